"""The results of a study, in memory or in a folder."""

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from chainsim.arrays import Array, Mask
from chainsim.errors import InputError
from chainsim.experiments.comparison import Baseline, baseline_of, check_key, compare_cases
from chainsim.experiments.manifest import Manifest
from chainsim.experiments.statistics import summarise
from chainsim.experiments.store import finished_parts, part_path, read_manifest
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

        `mean` is over the `replications` in which the metric is defined, `ci_low` and `ci_high`
        bound its 95% confidence interval, and `left_out` counts the undefined ones.
        """
        return self._summary.copy()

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
        if "uis_accounting" in self.cases:
            by = [*by, "uis_accounting"]
        subjects = [(node, metric) for node in nodes for metric in metrics]
        return compare_cases(self.cases, partners, by, subjects, self._by_case_and_replication)

    def __repr__(self) -> str:
        return f"<Results of {self.manifest['name']}: {len(self.cases):,} case(s)>"

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return self._labelled(summarise(self._read(self._metrics), self._metrics))

    def _select(self, where: Mapping[str, Any]) -> pd.DataFrame:
        cases = self._all_cases
        for key, wanted in where.items():
            check_key("where", key, [*IDENTIFIERS, *cases.columns])
            self._kept[key] = wanted = _as_list(wanted)
            if key == "replication":
                continue
            known = self._nodes if key == "node" else self._all_cases.reset_index()[key].unique()
            if unknown := [value for value in wanted if value not in list(known)]:
                raise InputError(f"where has {key} = {unknown[0]!r}; give one of {listed(known)}")
            if key == "node":
                self._nodes = wanted
            else:
                cases = cases[cases.reset_index()[key].isin(wanted).to_numpy()]
        self._kept = {key: self._kept[key] for key in IDENTIFIERS if key in self._kept}
        if len(cases) < len(self._all_cases):
            self._kept["case"] = list(cases.index)
        return cases

    def _read(self, columns: list[str], noted: bool = False) -> Iterator[pd.DataFrame]:
        names = [*IDENTIFIERS, *columns]
        for part in self._parts:
            try:
                in_memory = isinstance(part, pa.Table)
                table = part.select(names) if in_memory else pq.ParquetFile(part).read(names)  # type: ignore[union-attr]
            except (OSError, pa.ArrowException) as error:
                mend = "delete it, and run the study again to replace it"
                raise InputError(f"{part} cannot be read ({error}); {mend}") from None
            frame: pd.DataFrame = table.to_pandas()
            for key, wanted in self._kept.items():
                frame = frame[frame[key].isin(wanted)]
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
        scenario = self.manifest["scenario"]
        sizes = [
            *(case["replications"] for case in scenario["cases"]),
            *map(len, scenario["items"]),
        ]
        values = np.full((len(self._all_cases), max(sizes)), np.nan)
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
        where: Keep only these rows: a value, or a list of them, for `case`, `replication`, `node`
            or any sweep key.
        columns: Keep only these metrics.
        partial: Accept a run that has not finished.

    Raises:
        InputError: If the folder holds no finished study, or is of a newer format.
    """
    folder = Path(folder).absolute()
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
