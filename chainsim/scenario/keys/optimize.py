"""The table `[optimize]`: what `chainsim optimize` may change, and what it must achieve."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, model_validator

from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Flag, Number, Spec, setting, shown

A_PATH = 'the path of a number, such as "nodes.shop.policy.level"'


class Range(Spec):
    """A key to vary, and the values that it may take.

    It can be any number of a node, a group, the defaults or a disruption, even one that the
    scenario leaves out. A key that changes neither cost nor service is refused, and values that
    make the scenario invalid are passed over. If the start lies outside the range, the result is
    inside it, even if that costs more.

    Keys such as `lead_time` stay whole, and so do amounts of stock where demand comes in whole
    units. When a `share` changes, the other suppliers divide the rest in their starting
    proportions.

    A path may lead into your own object, as `nodes.shop.policy.factor`. The attribute is set on a
    copy, so the object must read it in its methods, and not only in `__init__`. An `int` stays
    whole unless it is annotated as a `float`. A number that starts at 0 or more stays so unless you
    give `low`. Such a scenario has no `optimized.toml`.
    """

    path: str = setting(REQUIRED, "The key", give=A_PATH)
    low: Number | None = setting(None, "Its least value", give="a number", ge=-1e100, le=1e100)
    high: Number | None = setting(None, "Its greatest value", give="a number", ge=-1e100, le=1e100)
    whole: Flag | None = setting(
        None,
        "Whether it takes only whole values; if absent, the key and the demand decide",
        give="true or false",
    )

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if self.low is not None and self.high is not None and self.low >= self.high:
            problem = f"gives {self.path} an empty range, from {self.low:g} to {self.high:g}"
            raise SettingError("", f"{problem}; give a low that is below high")
        return self


class ServiceFloor(Spec):
    """The least service that the nodes which face customers must give.

    Over all of them, a fill rate is weighted by demand, and a cycle service level is a plain mean.
    With a file, a store's service is that of all its items together. A node that also supplies
    others is judged on all that it is asked for.

    With recorded demand, the search aims one standard error above the floor. With `each`, it aims
    higher the more stores have numbers of their own, because some would meet it by luck. With
    synthetic demand, a final miss within sampling error counts as met, and is stated. If no
    candidate reaches the floor, the result is the cheapest of those that came nearest.
    """

    measure: Literal["fill_rate", "cycle_service_level"] = setting(
        "fill_rate", "The metric", give='"fill_rate" or "cycle_service_level"'
    )
    at_least: Number = setting(REQUIRED, "The floor", give="a fraction, such as 0.98", gt=0, le=1)
    each: Flag = setting(
        False, "Whether each node must meet it, or only all of them together", give="true or false"
    )


def _as_ranges(entries: Any) -> tuple[Range, ...] | None:
    if entries is None:
        return None
    entries = [entries] if isinstance(entries, str) else entries
    if not isinstance(entries, list | tuple) or not entries:
        raise ValueError("not a list of paths")
    ranges = tuple(map(_as_range, entries))
    paths = [each.path for each in ranges]
    for path in (path for at, path in enumerate(paths) if path in paths[:at]):
        raise SettingError("", f"lists {path} twice; remove one")
    return ranges


def _as_range(entry: Any) -> Range:
    if isinstance(entry, Range):
        return entry
    if isinstance(entry, str):
        return Range(path=entry)
    if not isinstance(entry, Mapping):
        mend = f'give {A_PATH}, or a table such as {{ path = "…", low = 0, high = 50 }}'
        raise SettingError("", f"has {shown(entry)}; {mend}")
    return Range(**{str(key): value for key, value in entry.items()})


class Optimize(Spec):
    """What `chainsim optimize` may change, and what it must achieve. A run does not read it.

    Without `vary`, it varies these numbers of each node's policy:

    - `base_stock` and `echelon_base_stock`: `level`.
    - `r_q`: `quantity`, and `reorder_level` if it is given.
    - `s_s`: those of `reorder_level`, `level` and `gap` that are given.
    - `days_of_cover`: `days`. `sterman`: `target`.
    - `ewa` and the dual indices: their levels, and `weight` or `cap`.
    - Any that adds a safety stock to a forecast: `service_level`, or the `units` of a `fixed` one.
    - Your own: those that it lists in `tunable`.

    The nodes of a group share one value, apart from any that the scenario gives another. A target
    that an item table gives stays as it is. A `shortage_cost` that follows from `service_level` is
    held at its starting value, because a lower target would otherwise make shortages cheaper.
    """

    vary: Annotated[tuple[str | Range, ...] | None, PlainValidator(_as_ranges)] = setting(
        None,
        "The keys to vary; if absent, each policy's own numbers or its service target",
        give='a list of paths, such as ["nodes.shop.policy.level"], or of tables with path, low '
        "and high",
    )
    service: ServiceFloor | None = setting(
        None,
        "A floor on the customers' service",
        give='a table, such as { measure = "fill_rate", at_least = 0.98 }',
    )
    time_limit: Number | None = setting(
        None, "Seconds after which the search stops", give="a positive number of seconds", gt=0
    )
    exact_start: Flag = setting(
        True, "Whether to start from the exact answer, where there is one", give="true or false"
    )

    @property
    def ranges(self) -> list[Range]:
        return [_as_range(entry) for entry in self.vary or ()]
