"""Nodes and links that are given as tables, with a column for each key."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import choose_from, listed
from chainsim.data.cells.text import as_path, beside_scenario
from chainsim.scenario.limits import MOST_LINKS, MOST_NODES, check_size, check_values
from chainsim.scenario.loading.file import parse_toml
from chainsim.scenario.loading.layers import Layer

if TYPE_CHECKING:
    import pandas as pd

TEXT_KEYS = {"node", "supplier", "customer", "group", "part"}
FILE_KEYS = {"path", "sheet", "item", "period", "quantity", "where", "answers"}
NOTES = {"comment", "description", "notes", "remarks"}
NUMBER = re.compile(r"[-+−]?[0-9.,' \xa0]*[0-9][.,]?([eE][-+]?[0-9]+)?")


def read_rows(node_table: Any, link_table: Any) -> dict[str, list[Layer]]:
    """What the tables say of each node. A link makes its two ends nodes."""
    layers: dict[str, list[Layer]] = {}
    for place, keys in _rows("node_table", node_table, ["node"]):
        if (name := keys.pop("node")) in layers:
            raise SettingError(f"{place}node", f'is "{name}" again; keep one row for each node')
        layers[name] = [(place, keys)]
    listed_nodes, links = dict.fromkeys(layers), set()
    for place, keys in _rows("link_table", link_table, ["supplier", "customer"]):
        supplier, customer = link = keys.pop("supplier"), keys.pop("customer")
        if link in links:
            problem = f"{supplier} supplies {customer} again; keep one row for each link"
            raise SettingError(place.strip(), problem)
        links.add(link)
        if listed_nodes and customer not in listed_nodes:
            problem = f'is "{customer}", which the node table lacks; add it, or'
            raise SettingError(
                f"{place}customer", f"{problem} {choose_from(customer, listed_nodes)}"
            )
        layers.setdefault(customer, []).append((place, {"suppliers": {supplier: keys}}))
        if not listed_nodes:
            layers.setdefault(supplier, [])
    return layers


def _rows(key: str, source: Any, names: list[str]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row's place and keys. An empty cell sets nothing, and a dot leads into a table."""
    if source is None:
        return
    import pandas as pd

    from chainsim.data.tables import read_table

    try:
        is_frame = isinstance(source, pd.DataFrame)
        objects: dict[str, Any] = {}
        if is_frame:
            table = read_table(source.map(lambda cell: _set_aside(cell, objects)))
        else:
            table = read_table(beside_scenario(as_path(key, source)))
        table = table.rename(columns=as_key)
        file = key if is_frame else as_path(key, source).name
        if table.columns.has_duplicates:
            twice = table.columns[table.columns.duplicated()][0]
            raise InputError(f'{file}: two columns are called "{twice}"; remove one')
        if missing := [name for name in names if name not in table]:
            problem = f'has no column "{missing[0]}"; add it, or rename one of {listed(table)}'
            raise InputError(f"{file}: it {problem}")
        most = MOST_NODES if key == "node_table" else MOST_LINKS
        check_size(f"{file}: it", len(table), most, "has {} rows", "join alike nodes into one")
        columns = {
            column: values_of(table, column) for column in table.columns if column not in NOTES
        }
    except InputError as error:
        raise SettingError(key, f"reads {error}") from None
    for at, line in enumerate(table.index):
        place, keys = f"{file}, line {line}: ", dict[str, Any]()
        for column in sorted(columns, key=lambda column: column.count(".")):
            if (value := columns[column][at]) is not None:
                value = objects.get(value, value) if isinstance(value, str) else value
                check_values({column: value}, place)
                _set(keys, column.split("."), value, place)
        for name in names:
            if name not in keys:
                raise SettingError(place + name, "is empty; give a node's name in every row")
        yield place, keys


def as_key(heading: str) -> str:
    """Keys are in lower case with underscores. A name inside a path stays as it is."""
    words = heading.split(".")
    is_name = [False, *(word.lower() in ("suppliers", "where") for word in words)]
    keys = (
        w if named else w.lower().replace(" ", "_")
        for w, named in zip(words, is_name, strict=False)
    )
    return ".".join(keys)


def _set_aside(cell: Any, objects: dict[str, Any]) -> Any:
    """A DataFrame's cell may hold a dict, a list or a component, which text would not carry."""
    import pandas as pd

    if pd.api.types.is_scalar(cell):
        return cell
    objects[mark := f"(object {len(objects)})"] = cell
    return mark


def values_of(table: "pd.DataFrame", column: str) -> list[Any]:
    from chainsim.data.tables import numbers_in

    cells = table[column]
    first, *path = column.split(".")
    is_of_file = first != "policy" and path and path[0] in FILE_KEYS
    if (path or [first])[-1] in TEXT_KEYS or is_of_file:
        return [unicodedata.normalize("NFC", cell) or None for cell in cells]
    is_number = cells.map(lambda cell: bool(NUMBER.fullmatch(cell)))
    numbers = numbers_in(table.assign(**{column: cells.where(is_number, "")}), column)
    return [
        (int(number) if number.is_integer() else number) if is_one else value_of(cell)
        for cell, is_one, number in zip(cells, is_number, numbers.tolist(), strict=True)
    ]


def value_of(cell: str) -> Any:
    """TOML, such as a list or a table, or else a bare name."""
    with suppress(ValueError):
        text = cell.lower() if cell.lower() in ("true", "false") else cell
        return parse_toml(f"value = {text}")["value"]
    return cell or None


def _set(keys: dict[str, Any], path: list[str], value: Any, place: str) -> None:
    for key in path[:-1]:
        inner = keys.get(key, {})
        keys[key] = inner = {"kind": inner} if isinstance(inner, str) else inner
        if not isinstance(inner, dict):
            raise SettingError(place + ".".join(path), f"is set, and so is {key}; empty one cell")
        keys = inner
    keys[path[-1]] = value
