"""The stored rows of a study, narrowed to those that were asked for and read a batch at a time."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed, plain
from chainsim.experiments.storage.manifest import Manifest
from chainsim.experiments.storage.store import read_part
from chainsim.experiments.tables.comparison import check_key
from chainsim.scenario.loading.sweep import label

IDENTIFIERS = ["case", "replication", "node"]


class Rows:
    """One for each case, replication and node.

    Attributes:
        metrics: The names of all that are stored.
        all_cases: The sweep's labels, indexed by the number of the case.
        cases, nodes: Those that `where` keeps.
    """

    def __init__(
        self, manifest: Manifest, parts: Sequence[pa.Table | Path], where: Mapping[str, Any]
    ) -> None:
        self._manifest, self._parts = manifest, parts
        described = manifest["scenario"]["cases"]
        self.nodes = list(dict.fromkeys(name for case in described for name in case["nodes"]))
        self.all_cases = pd.DataFrame([case["labels"] for case in described]).rename_axis("case")
        if any(accountings := [case["uis_accounting"] for case in described]):
            self.all_cases["uis_accounting"] = accountings
        stored = parts[0].schema if isinstance(parts[0], pa.Table) else pq.read_schema(parts[0])
        self.metrics = [name for name in stored.names if name not in (*IDENTIFIERS, "note")]
        self._kept: dict[str, list[Any]] = {}
        self.cases = self._select(where)

    def _select(self, where: Mapping[str, Any]) -> pd.DataFrame:
        if not isinstance(where, Mapping):
            raise InputError(f'where is {where!r}; give a dict, such as {{"case": [0, 1]}}')
        cases = self.all_cases.reset_index()
        known: dict[str, Sequence[Any]] = {key: list(cases[key].unique()) for key in cases.columns}
        known |= {"node": self.nodes, "replication": range(self._most_replications)}
        if items := self._manifest["scenario"]["items"]:
            known["item"] = [item for each in items for item in each]
        for key, given in where.items():
            check_key("where", key, list(known))
            wanted = [label(value) for value in as_list(given)]
            if unknown := [value for value in wanted if value not in known[key]]:
                choices = listed(known[key][:1000])
                raise InputError(f"where has {key} = {unknown[0]!r}; give one of {choices}")
            if key in cases:
                cases = cases[cases[key].isin(wanted)]
                self._kept["case"] = list(cases["case"])
            else:
                self._kept[key] = wanted
        self.nodes = self._kept.get("node", self.nodes)
        return cases.set_index("case")

    @property
    def _most_replications(self) -> int:
        scenario = self._manifest["scenario"]
        counts = [case["replications"] for case in scenario["cases"]]
        return int(max(counts + [len(items) for items in scenario["items"]]))

    def read(
        self, columns: list[str], noted: bool = False, all_nodes: bool = False
    ) -> Iterator[pd.DataFrame]:
        names = [*IDENTIFIERS, *columns]
        for part in self._parts:
            table = (
                read_part(part, self._manifest, names)
                if isinstance(part, Path)
                else part.select(names)
            )
            frame: pd.DataFrame = table.to_pandas()
            for key, wanted in self._kept.items():
                if all_nodes and key == "node":
                    continue
                values = pd.Series(self.items(frame), frame.index) if key == "item" else frame[key]
                frame = frame[values.isin(wanted)]
            yield frame[frame["note"] != ""] if noted else frame

    def whole(self, columns: list[str], noted: bool = False) -> pd.DataFrame:
        table = pd.concat(self.read(columns, noted), ignore_index=True)
        return table.sort_values(["case", "replication"], kind="stable", ignore_index=True)

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        labels = self.all_cases.take(table["case"].to_numpy()).reset_index()
        return pd.concat([labels, table.drop(columns="case")], axis=1)

    def items(self, table: pd.DataFrame) -> list[str | None]:
        """The item of each row, where demand is from a file."""
        scenario = self._manifest["scenario"]
        lists = [case["items"] for case in scenario["cases"]]
        return [
            None if lists[case] is None else scenario["items"][lists[case]][replication]
            for case, replication in zip(table["case"], table["replication"], strict=True)
        ]

    def by_case_and_replication(self, node: str, metric: str) -> tuple[Array, Mask]:
        values = np.full((len(self.all_cases), self._most_replications), np.nan)
        present = np.zeros(values.shape, dtype=bool)
        for part in self.read([metric]):
            rows = part[part["node"] == node]
            values[rows["case"], rows["replication"]] = rows[metric]
            present[rows["case"], rows["replication"]] = True
        return values, present

    def pairable(self, partners: "pd.Series[int]") -> bool:
        """Whether each case has the same items as its partner."""
        scenario = self._manifest["scenario"]
        numbers = np.array([-1 if c["items"] is None else c["items"] for c in scenario["cases"]])
        lists = [*scenario["items"], None]
        pairs = set(zip(numbers[partners.index], numbers[partners], strict=True))
        return all(lists[one] == lists[other] for one, other in pairs)


def as_list(value: Any) -> list[Any]:
    value = plain(value)
    return list(value) if isinstance(value, list | set) else [value]
