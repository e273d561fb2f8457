"""Sweeps: from lists of values to the changes that make each case."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from chainsim.base.errors import SettingError
from chainsim.base.settings import Spec, choose_from, plain, shown
from chainsim.scenario.keys.settings import Settings, refuse_newer_format
from chainsim.scenario.limits import MOST_CASES, check_values
from chainsim.scenario.loading.changes import changed

ROW_COLUMNS = ("case", "replication", "item", "node", "note", "uis_accounting")
OTHER_COLUMNS = ("metric", "mean", "ratio", "ci_low", "ci_high", "count", "pairs", "left_out")
Label = bool | int | float | str


class Level(NamedTuple):
    """One value of a sweep key: what it is called in the results, and the keys that it sets."""

    label: Label
    changes: dict[str, Any]


def parse_sweep(sweep: Any) -> dict[str, list[Level]]:
    """A key is the path of a setting, or a name for a list of tables that each set several."""
    axes: dict[str, list[Level]] = {}
    swept_by: dict[str, str] = {}
    cases = 1
    for key, values in _flattened(sweep).items():
        place, values = f'sweep."{key}"', plain(values)
        if not isinstance(values, list) or not values:
            raise SettingError(place, f"is {shown(values)}; give a list of one or more values")
        cases *= len(values)
        if cases > MOST_CASES:
            problem = f"makes {cases:,} cases or more; keep it under {MOST_CASES:,}"
            raise SettingError("sweep", problem)
        if key in (*ROW_COLUMNS, *OTHER_COLUMNS):
            raise SettingError(place, "has the name of a column of the results; rename it")
        if key.split(".")[0] == "optimize":
            raise SettingError(place, "changes nothing in a run; set it under [optimize]")
        if _is_path(key):
            levels = [Level(label(value), {key: value}) for value in values]
        else:
            levels = [_linked(key, value) for value in values]
        axes[key] = _distinctly_labelled(place, levels)
        for path in {path for level in levels for path in _set_by(level.changes)}:
            if swept_by.setdefault(path, key) != key:
                raise SettingError(place, f'sets {path}, as "{swept_by[path]}" does; keep one')
    return axes


def combinations(
    axes: dict[str, list[Level]],
) -> Iterator[tuple[int, dict[str, Label], dict[str, Any]]]:
    """The number, labels and changes of each case. In the numbers, the last key varies fastest.

    Those that differ from case 0 in one key come first, so that a wrong value shows at once.
    """
    sizes = [len(levels) for levels in axes.values()]
    strides = [math.prod(sizes[at + 1 :]) for at in range(len(sizes))]
    early = {at * stride for size, stride in zip(sizes, strides, strict=True) for at in range(size)}
    later = (number for number in range(math.prod(sizes)) if number not in early)
    for number in itertools.chain(sorted(early), later):
        levels = [
            each[number // stride % len(each)]
            for each, stride in zip(axes.values(), strides, strict=True)
        ]
        labels = {key: level.label for key, level in zip(axes, levels, strict=True)}
        changes = {path: value for level in levels for path, value in level.changes.items()}
        yield number, labels, changes


def with_changes(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's keys with some set, refusing a change that its sweep would undo."""
    refuse_newer_format({**keys, **changes})
    check_values(keys)
    check_values(changes)
    direct = {path: value for path, value in changes.items() if not path.startswith("sweep.")}
    result = changed(keys, direct)
    for path in [path for path in changes if path not in direct]:
        sweep, key = _flattened(result.get("sweep", {})), path.removeprefix("sweep.")
        values = plain(changes[path])
        if key in sweep and not _is_path(key) and isinstance(values, list):
            values = [_by_label(key, sweep[key], value) for value in values]
        result["sweep"] = {k: v for k, v in (sweep | {key: values}).items() if v is not None}
    for key, levels in parse_sweep(result.get("sweep", {})).items() if direct else ():
        swept = tuple(f"{path}." for level in levels for path in level.changes)
        for path in _set_by(direct):
            if f"{path}.".startswith(swept):
                problem = f'would be replaced by the sweep; give "sweep.{key}" a new list instead'
                raise SettingError(path, problem)
    return result


def _by_label(key: str, tables: Any, wanted: Any) -> Any:
    if not isinstance(wanted, Label) or not isinstance(tables, list):
        return wanted
    known = {str(_linked(key, table).label): table for table in tables}
    if str(wanted) not in known:
        raise SettingError(
            f"sweep.{key}", f"has no label {shown(wanted)}; {choose_from(wanted, known)}"
        )
    return known[str(wanted)]


def _is_path(key: str) -> bool:
    return key.split(".")[0] in Settings.model_fields


def _set_by(changes: Mapping[str, Any]) -> Iterator[str]:
    """Each path, and the paths of all that its value holds."""
    for path, value in changes.items():
        yield path
        if isinstance(value, Mapping):
            yield from _set_by({f"{path}.{key}": entry for key, entry in value.items()})


def _flattened(table: Any, prefix: str = "") -> dict[str, Any]:
    """TOML reads an unquoted dotted key as nested tables. One with a `kind` is a component."""
    if not isinstance(table, Mapping):
        raise SettingError("sweep", f'is {shown(table)}; give a table, as "seed" = [1, 2]')
    paths: dict[str, Any] = {}
    for key, value in table.items():
        nested = isinstance(value, Mapping) and value and not isinstance(value.get("kind"), str)
        found = _flattened(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
        if twice := found.keys() & paths.keys():
            raise SettingError("sweep", f"gives {min(twice)} twice; keep one")
        paths |= found
    return paths


def _linked(key: str, table: Any) -> Level:
    if "." in key or not isinstance(table, Mapping):
        mend = choose_from(key.split(".")[0], Settings.model_fields)
        raise SettingError(
            f'sweep."{key}"',
            f'is no path of a setting, such as "nodes.retailer.lead_time". For its start, {mend}',
        )
    if not isinstance(table.get("label"), Label):
        problem = 'has a table without a label; add one to each, as label = "short lead times"'
        raise SettingError(f"sweep.{key}", problem)
    if not isinstance(table["label"], str) and not abs(table["label"]) < 2**63:
        raise SettingError(
            f"sweep.{key}", f"has the label {shown(table['label'])}; put it in quotes"
        )
    changes = _flattened(table)
    return Level(changes.pop("label"), changes)


def _distinctly_labelled(place: str, levels: list[Level]) -> list[Level]:
    """A column of the results holds one type, and tells the levels apart."""
    if len({isinstance(level.label, str) for level in levels}) > 1:
        levels = [level._replace(label=str(level.label)) for level in levels]
    seen: dict[Label, Level] = {}
    for position, level in enumerate(levels):
        if level.label in seen and level.changes == seen[level.label].changes:
            raise SettingError(place, f"lists {shown(level.label)} twice; remove one")
        if level.label in seen:
            level = level._replace(label=f"{level.label} #{position + 1}")
        seen[level.label] = level
    return list(seen.values())


def label(value: Any) -> Label:
    """A value as a column of the results shows it, such as ses(alpha=0.3)."""
    if isinstance(value, Label):
        return value
    if isinstance(value, Spec):
        value = value.given()
    if isinstance(value, Mapping):
        keys = ", ".join(f"{key}={label(entry)}" for key, entry in value.items() if key != "kind")
        return f"{value.get('kind', '')}({keys})".removesuffix("()") or "default"
    if isinstance(value, list | tuple):
        more = ", …" if len(value) > 8 else ""
        return f"[{', '.join(str(label(entry)) for entry in value[:8])}{more}]"
    return type(value).__name__ if " at 0x" in str(value) else str(value)
