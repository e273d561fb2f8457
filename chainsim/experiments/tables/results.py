"""The results of a study, in memory or in a folder."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa

from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.experiments.storage.manifest import Manifest
from chainsim.experiments.tables.comparison import Baseline, baseline_of, check_key, compare_cases
from chainsim.experiments.tables.rows import Rows, as_list
from chainsim.experiments.tables.statistics import summarise
from chainsim.experiments.tables.tiers import TAKEN, by_tier, network_of, tiers_of


class ResultTables:
    """The metrics of a study as tables. Files are read when a table is asked for.

    `chainsim.Results` describes its attributes, and adds the page that a notebook shows.
    """

    def __init__(
        self,
        manifest: Manifest,
        parts: Sequence[pa.Table | Path],
        where: Mapping[str, Any] | None = None,
        columns: Sequence[str] | None = None,
    ) -> None:
        self.manifest, self._rows = manifest, Rows(manifest, parts, where or {})
        self.remarks: list[str] = manifest["remarks"]
        self.cases = self._rows.cases
        self._keys = list(manifest["scenario"]["cases"][0]["labels"])
        for name in columns or ():
            check_key("columns", name, self._rows.metrics)
        self._metrics = list(columns or self._rows.metrics)

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """A row for each case, replication and node: the sweep keys, then the metrics."""
        table = self._rows.whole(self._metrics)
        if self.manifest["scenario"]["items"]:
            table.insert(2, "item", self._rows.items(table))
        return self._rows.labelled(table)

    @cached_property
    def notes(self) -> pd.DataFrame:
        """The runs in which demand was lifted or a forecaster fell back, each with its `note`."""
        return self._rows.labelled(self._rows.whole(["note"], noted=True))

    def note_counts(self) -> pd.DataFrame:
        """For each node and note, the number of `runs` that have it."""
        counts = [
            part.value_counts(["node", "note"]) for part in self._rows.read(["note"], noted=True)
        ]
        return pd.concat(counts).groupby(level=[0, 1]).sum().rename("runs").reset_index()

    def summary(self) -> pd.DataFrame:
        """A row for each case, node and metric.

        `mean` is over the `count` replications in which it is defined, `ci_low` and `ci_high`
        bound its 95% confidence interval, and `left_out` counts the undefined ones.
        """
        return self._summary.copy()

    def network(self, case: int = 0) -> "nx.DiGraph[str]":
        """Edges run from supplier to customer. A node's `tier` is the most links below it."""
        if not isinstance(case, int | np.integer) or case not in self._rows.all_cases.index:
            raise InputError(f"case is {case!r}; give one of {listed(self._rows.all_cases.index)}")
        return network_of(self.manifest["scenario"], case)

    def tiers(self) -> pd.DataFrame:
        """Like `summary`, for each tier as a whole. Tier 0 supplies no other node.

        Its `bwr` and `rfu` are those of its summed orders and errors. Costs and stocks are added
        up, the fill rate is weighted by demand, the cycle service level is the mean of its nodes,
        and the time to recover is that of the slowest.

        Where some tier has several nodes, `metrics` has the two ratios too, as `tier_bwr` and
        `tier_rfu`. A node with both its own customers and nodes below it also forecasts the former
        alone, for the denominator of RFU. With `supplied` forecasts it cannot, and RFU is NaN.
        """
        tiers = tiers_of(self.manifest["scenario"], list(self.cases.index))
        parts = (
            by_tier(part, tiers) for part in self._rows.read(self._rows.metrics, all_nodes=True)
        )
        table = summarise(parts, [name for name in TAKEN if name in self._metrics])
        return self._rows.labelled(table.rename(columns={"node": "tier"}))

    def compare(
        self,
        baseline: Baseline = 0,
        *,
        by: Sequence[str] | None = None,
        metrics: Sequence[str] = ("rfu", "total_cost"),
        nodes: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Ratios of geometric means to a baseline, paired by replication (thesis, eq. 4.4).

        Pooled cases are not independent, so the interval is Student's over replications. Unlike
        that of a report's finding, it is not widened for the number of cases.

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
        by = self._keys if by is None else [*as_list(by)]
        if isinstance(baseline, Mapping):
            by = [*by, *(key for key in baseline if key not in by)]
        metrics, nodes = as_list(metrics), as_list(self._rows.nodes if nodes is None else nodes)
        asked = {"by": (by, self._keys), "metrics": (metrics, self._metrics)}
        for argument, (names, known) in (asked | {"nodes": (nodes, self._rows.nodes)}).items():
            for name in names:
                check_key(argument, name, known)
        partners = baseline_of(self.cases, self._keys, baseline)
        if not self._rows.pairable(partners):
            raise InputError("cases with different items cannot be paired; compare within one file")
        if "uis_accounting" in self.cases:
            by = [*by, "uis_accounting"]
        subjects = [(node, metric) for node in nodes for metric in metrics]
        return compare_cases(self.cases, partners, by, subjects, self._rows.by_case_and_replication)

    def __repr__(self) -> str:
        return f"<Results of {self.manifest['name']}: {len(self.cases):,} case(s)>"

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return self._rows.labelled(summarise(self._rows.read(self._metrics), self._metrics))


def batches_of(results: ResultTables, metrics: list[str]) -> Iterator[pd.DataFrame]:
    """Their rows a batch at a time, for a report that must not hold them all."""
    return results._rows.read(metrics)
