"""Keys that differ between the items of a demand file, given as a table with a row for each."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import frozen, is_built_in, listed, shown
from chainsim.data.cells.text import as_path, beside_scenario
from chainsim.scenario.keys.node import Node
from chainsim.scenario.loading.tables import NOTES, as_key, value_of, values_of

NUMBERS_BY_LANE = ("service_level", "holding_cost", "shortage_cost", "min_order")
"""Items that differ only in these keys still run together."""
POLICY_NUMBERS = ("batch_size", "quantity", "reorder_level", "level", "gap")
"""So do those that differ in these keys of a policy, if the node's own policy has them too."""
SAME_FOR_ALL_ITEMS = ("demand", "supplier", "suppliers", "group")


@dataclass(frozen=True, eq=False)
class ItemKeys:
    """What an item table says of one case's items.

    Attributes:
        numbers: By node and key of `NUMBERS_BY_LANE`, a value for each item; NaN for the node's.
        variants: The dotted paths that some items set, with the positions of those items.
        sha256: Of the table's contents.
    """

    numbers: Mapping[tuple[str, str], Array]
    variants: Sequence[tuple[dict[str, Any], list[int]]]
    sha256: str


class ItemTable:
    """A column is a key of the stores, as `lead_time`, or of one node, as `nodes.depot.lead_time`.

    An empty cell, or an item that is not listed, keeps the node's own value.
    """

    def __init__(self, source: Any) -> None:
        import pandas as pd

        try:
            self._columns = _columns_of(source)
        except InputError as error:
            raise SettingError("item_table", f"reads {error}") from None
        if "item" not in self._columns:
            problem = f'has no column "item"; add it, or rename one of {listed(self._columns)}'
            raise SettingError("item_table", problem)
        self._items = pd.Index(map(str, self._columns.pop("item")))
        if self._items.has_duplicates:
            twice = self._items[self._items.duplicated()][0]
            raise SettingError("item_table", f'has "{twice}" twice; keep one row for each item')

    def keys_of(
        self, items: Sequence[str] | None, stores: Sequence[str], all_nodes: Mapping[str, Node]
    ) -> ItemKeys:
        import pandas as pd

        if items is None:
            raise SettingError("item_table", "needs demand from a file, which names the items")
        positions = pd.Index(items).get_indexer(self._items)
        if (positions < 0).any():
            unknown = listed(self._items[positions < 0], most=5)
            problem = f"lists {unknown}, which the demand lacks; write them alike, or remove them"
            raise SettingError("item_table", problem)
        numbers: dict[tuple[str, str], Array] = {}
        others: dict[str, list[Any]] = {}
        for column, cells in self._columns.items():
            nodes, key = _nodes_and_key(column, stores)
            if key in NUMBERS_BY_LANE or self._suits_lanes(key, cells, nodes, all_nodes):
                values = np.full(len(items), np.nan)
                values[positions] = self._numbers(key, cells) if key in NUMBERS_BY_LANE else cells
                numbers |= {(node, key): values for node in nodes}
            else:
                others |= {f"nodes.{node}.{key}": cells for node in nodes}
        variants: dict[Any, tuple[dict[str, Any], list[int]]] = {}
        for position, *cells in zip(positions.tolist(), *others.values(), strict=True):
            given = zip(others, cells, strict=True)
            if changes := {path: cell for path, cell in given if cell is not None}:
                variants.setdefault(frozen(changes), (changes, []))[1].append(position)
        contents = repr((self._items.tolist(), self._columns)).encode(errors="replace")
        return ItemKeys(numbers, list(variants.values()), hashlib.sha256(contents).hexdigest())

    def _suits_lanes(
        self, key: str, cells: list[Any], names: Sequence[str], nodes: Mapping[str, Node]
    ) -> bool:
        """Whether a column is a number that these nodes' policies can take for each lane."""
        role, _, name = key.partition(".")
        given = [cell for cell in cells if cell is not None]
        if role != "policy" or name not in POLICY_NUMBERS or not set(names) <= nodes.keys():
            return False
        may_be_zero = name not in ("batch_size", "quantity")
        if not all(
            type(c) in (int, float) and (0 < c < 1e100 or (c == 0 and may_be_zero)) for c in given
        ):
            return False
        policies: list[Any] = [nodes[each].policy for each in names]
        return all(
            is_built_in(policy) and name in policy.per_lane and getattr(policy, name) is not None
            for policy in policies
        )

    def _numbers(self, key: str, cells: list[Any]) -> Array:
        """The node's own rule checks the least and the greatest, and whatever is no number."""
        given = [cell for cell in cells if cell is not None]
        odd = [
            cell for cell in given if isinstance(cell, bool) or not isinstance(cell, int | float)
        ]
        for cell in odd[:1] or ([min(given), max(given)] if given else []):
            try:
                Node(**{key: cell})
            except SettingError:
                item = self._items[cells.index(cell)]
                problem = f'has {shown(cell)} as the {key} of "{item}"; give {Node.mend(key)}'
                raise SettingError("item_table", problem) from None
        return np.array(cells, dtype=float)


def _columns_of(source: Any) -> dict[str, list[Any]]:
    """Each column's values, with None for an empty cell."""
    import pandas as pd

    from chainsim.data.tables import read_table

    if isinstance(source, pd.DataFrame):
        table = source.rename(columns=lambda heading: as_key(str(heading)))
    else:
        table = read_table(beside_scenario(as_path("item_table", source))).rename(columns=as_key)
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise InputError(f'two columns called "{twice}"; remove one')
    columns = {}
    for name in table.columns.drop(list(NOTES), errors="ignore"):
        if name == "item":
            columns[name] = table[name].tolist()
        elif isinstance(source, pd.DataFrame):
            cells = table[name].astype(object).where(table[name].notna(), None).tolist()
            texts = {cell: value_of(cell) for cell in {c for c in cells if isinstance(c, str)}}
            columns[name] = [texts[cell] if isinstance(cell, str) else cell for cell in cells]
        else:
            columns[name] = values_of(table, name)
    return columns


def _nodes_and_key(column: str, stores: Sequence[str]) -> tuple[Sequence[str], str]:
    nodes, key = stores, column
    if column.startswith("nodes.") and column.count(".") > 1:
        _, name, key = column.split(".", 2)
        nodes = [name]
    if key.partition(".")[0] in SAME_FOR_ALL_ITEMS:
        raise SettingError("item_table", f"has {column}, which all items must share; remove it")
    return nodes, key
