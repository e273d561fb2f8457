"""From a scenario's keys back to a file that loads from another folder."""

import os
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from chainsim.base.errors import SettingError
from chainsim.base.settings import is_built_in, kind_of, plain
from chainsim.data.cells.text import as_path
from chainsim.scenario.loading.changes import changed
from chainsim.scenario.loading.layers import Origins, merged

WITH_FILES = ("demand", "forecaster")
FILE_KEYS = ("path", "answers")


def scenario_files(
    keys: Mapping[str, Any], origins: Origins, source: Path, target: Path
) -> dict[Path, str]:
    """The text of `target`, and of a CSV file beside it for each table that is a DataFrame.

    Paths that were relative to the folder `source` become relative to that of `target`.

    Raises:
        SettingError: If a key holds a Python object, which a file cannot.
    """
    keys, files = changed(keys, dict(_paths_in_tables(origins))), {}
    for key in [key for key in keys if key.endswith("_table")]:
        if isinstance(table := keys[key], pd.DataFrame):
            path = target.with_name(f"{target.stem}_{key}.csv")
            files[path] = _as_csv(key, table)
            keys[key] = path.name
        elif table is not None:
            keys[key] = _moved(table, source, target.parent)
    written = _as_toml(keys, "")
    for component in _components_with_files(written):
        for key in component.keys() & FILE_KEYS:
            component[key] = _moved(component[key], source, target.parent)
    return files | {target: tomli_w.dumps(written)}


def _paths_in_tables(origins: Origins) -> Iterator[tuple[str, Any]]:
    """A node table stays as it is, so each file that it names is given again on the node."""
    for name, layers in origins.layers.items():
        node = merged(layers)
        for role, key in product(WITH_FILES, FILE_KEYS):
            is_given = isinstance(node.get(role), Mapping) and key in node[role]
            if is_given and ", line " in origins.of(name, f"{role}.{key}"):
                yield f"nodes.{name}.{role}.{key}", node[role][key]


def _components_with_files(table: Any, is_component: bool = False) -> Iterator[dict[str, Any]]:
    if isinstance(table, dict):
        if is_component:
            yield table
        for key, inner in table.items():
            if key != "where":
                yield from _components_with_files(inner, is_component or key in WITH_FILES)


def _moved(path: Any, source: Path, folder: Path) -> str:
    whole = (source / as_path("path", path)).resolve()
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return whole.as_posix()


def _as_toml(value: Any, place: str) -> Any:
    value = value.given() if is_built_in(value) else value
    if isinstance(value, Mapping):
        entries = ((str(key), entry) for key, entry in value.items() if entry is not None)
        return {key: _as_toml(entry, f"{place}.{key}".lstrip(".")) for key, entry in entries}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value := plain(value), list):
        return [_as_toml(entry, place) for entry in value]
    try:
        tomli_w.dumps({"value": value})
    except TypeError:
        raise SettingError(place, f"is a Python object, {kind_of(value)}") from None
    return value


def _as_csv(key: str, table: pd.DataFrame) -> str:
    def text(cell: Any) -> Any:
        return cell if pd.api.types.is_scalar(cell) else _inline(_as_toml(cell, key))

    has_names = any(name is not None for name in table.index.names)
    return table.map(text).to_csv(index=has_names, lineterminator="\n")


def _inline(value: Any) -> str:
    """A value as TOML on one line."""
    if isinstance(value, dict):
        pairs = (f"{_inline(key)} = {_inline(entry)}" for key, entry in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()
