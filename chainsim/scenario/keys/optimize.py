"""The table `[optimize]`: what `chainsim optimize` may change, and what it must achieve."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, model_validator

from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Flag, Number, Spec, setting, shown

A_PATH = 'the path of a number, such as "nodes.shop.policy.level"'


class Range(Spec):
    """A key to vary, and the values that it may take."""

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
    """The least service that the nodes which face customers must give."""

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
    """What `chainsim optimize` may change, and what it must achieve. A run does not read it."""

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
