"""The results of a study, in memory or in a folder."""

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from chainsim.arrays import Array, Mask
from chainsim.data.text import as_path
from chainsim.errors import InputError
from chainsim.experiments.comparison import Baseline, baseline_of, check_key, compare_cases
from chainsim.experiments.manifest import Manifest
from chainsim.experiments.statistics import summarise
from chainsim.experiments.store import finished_parts, part_path, read_manifest, read_part
from chainsim.experiments.tiers import TAKEN, by_tier, network_of, tiers_of
from chainsim.scenario.sweep import label
from chainsim.spec import listed, plain

IDENTIFIERS = ["case", "replication", "node"]


class Results:
    """What `run` returns and `load_results` reads. Files are read when a table is asked for.

    Attributes:
        manifest: The resolved scenario, seed, hashes of input data and library versions.
        cases: One row for each case, indexed by its number, with its value of each sweep key.
        remarks: How data was read, what was left out, and which UIS accounting was used.
    """

    def __init__(
        self,
        manifest: Manifest,
        parts: Sequence[pa.Table | Path],
        where: Mapping[str, Any] | None = None,
        columns: Sequence[str] | None = None,
    ) -> None:
        self.manifest, self._parts = manifest, parts
        self.remarks: list[str] = manifest["remarks"]
        described = manifest["scenario"]["cases"]
        self._keys = list(described[0]["labels"])
        self._nodes = list(dict.fromkeys(name for case in described for name in case["nodes"]))
        self._all_cases = pd.DataFrame([case["labels"] for case in described]).rename_axis("case")
        if any(accountings := [case["uis_accounting"] for case in described]):
            self._all_cases["uis_accounting"] = accountings
        stored = parts[0].schema if isinstance(parts[0], pa.Table) else pq.read_schema(parts[0])
        self._metrics = [name for name in stored.names if name not in (*IDENTIFIERS, "note")]
        self._stored = self._metrics
        for name in columns or ():
            check_key("columns", name, self._metrics)
        self._metrics = list(columns or self._metrics)
        self._kept: dict[str, list[Any]] = {}
        self.cases = self._select(where or {})

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """A row for each case, replication and node: the sweep keys, then the metrics."""
        table = self._whole(self._metrics)
        if self.manifest["scenario"]["items"]:
            table.insert(2, "item", self._items(table))
        return self._labelled(table)

    @cached_property
    def notes(self) -> pd.DataFrame:
        """The runs in which demand was lifted or a forecaster fell back, each with its `note`."""
        return self._labelled(self._whole(["note"], noted=True))

    def note_counts(self) -> pd.DataFrame:
        """For each node and note, the number of `runs` that have it."""
        counts = [part.value_counts(["node", "note"]) for part in self._read(["note"], noted=True)]
        return pd.concat(counts).groupby(level=[0, 1]).sum().rename("runs").reset_index()

    def summary(self) -> pd.DataFrame:
        """A row for each case, node and metric.

        `mean` is over the `count` replications in which it is defined, `ci_low` and `ci_high`
        bound its 95% confidence interval, and `left_out` counts the undefined ones.
        """
        return self._summary.copy()

    def network(self, case: int = 0) -> "nx.DiGraph[str]":
        """Edges run from supplier to customer. A node's `tier` is the most links below it."""
        if not isinstance(case, int | np.integer) or case not in self._all_cases.index:
            raise InputError(f"case is {case!r}; give one of {listed(self._all_cases.index)}")
        return network_of(self.manifest["scenario"], case)

    def tiers(self) -> pd.DataFrame:
        """Like `summary`, for each tier as a whole. Tier 0 supplies no other node.

        Its `bwr` and `rfu` are those of its summed orders and errors. Costs and stocks are added
        up, the fill rate is weighted by demand, the cycle service level is the mean of its nodes,
        and the time to recover is that of the slowest.
        """
        tiers = tiers_of(self.manifest["scenario"], list(self.cases.index))
        parts = (by_tier(part, tiers) for part in self._read(self._stored, all_nodes=True))
        table = summarise(parts, [name for name in TAKEN if name in self._metrics])
        return self._labelled(table.rename(columns={"node": "tier"}))

    def compare(
        self,
        baseline: Baseline = 0,
        *,
        by: Sequence[str] | None = None,
        metrics: Sequence[str] = ("rfu", "total_cost"),
        nodes: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Ratios of geometric means to a baseline, paired by replication (thesis, eq. 4.4).

        Args:
            baseline: A case's number; or values of sweep keys, such as
                `{"nodes.manufacturer.sharing": "nis"}`, to pair each case with the one that has
                those values and is otherwise the same.
            by: The sweep keys to keep apart; the others are pooled. By default none is pooled.
            metrics: The metrics to compare.
            nodes: The nodes to compare; by default all.

        Returns:
            A row for each group, node and metric, with the `ratio`, its 95% interval, the number
            of `pairs`, and the number `left_out` because a value was zero or undefined.
        """
        by = self._keys if by is None else [*_as_list(by)]
        if isinstance(baseline, Mapping):
            by = [*by, *(key for key in baseline if key not in by)]
        metrics, nodes = _as_list(metrics), _as_list(self._nodes if nodes is None else nodes)
        asked = {"by": (by, self._keys), "metrics": (metrics, self._metrics)}
        for argument, (names, known) in (asked | {"nodes": (nodes, self._nodes)}).items():
            for name in names:
                check_key(argument, name, known)
        partners = baseline_of(self.cases, self._keys, baseline)
        if not self._pairable(partners):
            raise InputError("cases with different items cannot be paired; compare within one file")
        if "uis_accounting" in self.cases:
            by = [*by, "uis_accounting"]
        subjects = [(node, metric) for node in nodes for metric in metrics]
        return compare_cases(self.cases, partners, by, subjects, self._by_case_and_replication)

    def _pairable(self, partners: "pd.Series[int]") -> bool:
        scenario = self.manifest["scenario"]
        numbers = np.array([-1 if c["items"] is None else c["items"] for c in scenario["cases"]])
        lists = [*scenario["items"], None]
        pairs = set(zip(numbers[partners.index], numbers[partners], strict=True))
        return all(lists[one] == lists[other] for one, other in pairs)

    def __repr__(self) -> str:
        return f"<Results of {self.manifest['name']}: {len(self.cases):,} case(s)>"

    def _repr_html_(self) -> str:
        from chainsim.report.html import results_page

        return results_page(self)._repr_html_()

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return self._labelled(summarise(self._read(self._metrics), self._metrics))

    def _select(self, where: Mapping[str, Any]) -> pd.DataFrame:
        if not isinstance(where, Mapping):
            raise InputError(f'where is {where!r}; give a dict, such as {{"case": [0, 1]}}')
        cases = self._all_cases.reset_index()
        known: dict[str, Sequence[Any]] = {key: list(cases[key].unique()) for key in cases.columns}
        known |= {"node": self._nodes, "replication": range(self._most_replications)}
        if items := self.manifest["scenario"]["items"]:
            known["item"] = [item for each in items for item in each]
        for key, given in where.items():
            check_key("where", key, list(known))
            wanted = [label(value) for value in _as_list(given)]
            if unknown := [value for value in wanted if value not in known[key]]:
                choices = listed(known[key][:1000])
                raise InputError(f"where has {key} = {unknown[0]!r}; give one of {choices}")
            if key in cases:
                cases = cases[cases[key].isin(wanted)]
                self._kept["case"] = list(cases["case"])
            else:
                self._kept[key] = wanted
        self._nodes = self._kept.get("node", self._nodes)
        return cases.set_index("case")

    @property
    def _most_replications(self) -> int:
        scenario = self.manifest["scenario"]
        counts = [case["replications"] for case in scenario["cases"]]
        return int(max(counts + [len(items) for items in scenario["items"]]))

    def _read(
        self, columns: list[str], noted: bool = False, all_nodes: bool = False
    ) -> Iterator[pd.DataFrame]:
        names = [*IDENTIFIERS, *columns]
        for part in self._parts:
            table = (
                read_part(part, self.manifest, names)
                if isinstance(part, Path)
                else part.select(names)
            )
            frame: pd.DataFrame = table.to_pandas()
            for key, wanted in self._kept.items():
                if all_nodes and key == "node":
                    continue
                values = pd.Series(self._items(frame), frame.index) if key == "item" else frame[key]
                frame = frame[values.isin(wanted)]
            yield frame[frame["note"] != ""] if noted else frame

    def _whole(self, columns: list[str], noted: bool = False) -> pd.DataFrame:
        table = pd.concat(self._read(columns, noted), ignore_index=True)
        return table.sort_values(["case", "replication"], kind="stable", ignore_index=True)

    def _labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        labels = self._all_cases.take(table["case"].to_numpy()).reset_index()
        return pd.concat([labels, table.drop(columns="case")], axis=1)

    def _items(self, table: pd.DataFrame) -> list[str | None]:
        scenario = self.manifest["scenario"]
        lists = [case["items"] for case in scenario["cases"]]
        return [
            None if lists[case] is None else scenario["items"][lists[case]][replication]
            for case, replication in zip(table["case"], table["replication"], strict=True)
        ]

    def _by_case_and_replication(self, node: str, metric: str) -> tuple[Array, Mask]:
        values = np.full((len(self._all_cases), self._most_replications), np.nan)
        present = np.zeros(values.shape, dtype=bool)
        for part in self._read([metric]):
            rows = part[part["node"] == node]
            values[rows["case"], rows["replication"]] = rows[metric]
            present[rows["case"], rows["replication"]] = True
        return values, present


def load_results(
    folder: str | os.PathLike[str],
    *,
    where: Mapping[str, Any] | None = None,
    columns: Sequence[str] | None = None,
    partial: bool = False,
) -> Results:
    """Open a folder that `run` wrote.

    Args:
        folder: The folder.
        where: Keep only these rows: a value, or a list of them, for `case`, `replication`, `item`,
            `node` or any sweep key.
        columns: Keep only these metrics.
        partial: Accept a run that has not finished.

    Raises:
        InputError: If the folder holds no finished study, or is of a newer format.
    """
    folder = as_path("folder", folder).absolute()
    manifest = read_manifest(folder)
    finished = finished_parts(folder, manifest)
    if len(finished) < manifest["batches"] and not (partial and finished):
        raise InputError(
            f"{folder} has {len(finished):,} of its {manifest['batches']:,} batches; run the study "
            "again to finish it" + (", or pass partial=True" if finished else "")
        )
    parts = [part_path(folder, number) for number in finished]
    return Results(manifest, parts, where, None if columns is None else _as_list(columns))


def _as_list(value: Any) -> list[Any]:
    value = plain(value)
    return list(value) if isinstance(value, list | set) else [value]
