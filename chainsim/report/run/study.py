"""A study's results as a reader thinks of them: the whole chain, its tiers, and its customers."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.experiments.tables.results import ResultTables, batches_of

NEEDED = ("bwr", "cycle_service_level", "fill_rate", "total_cost", "mean_on_hand", "mean_demand")
CHAIN = ("cost", "stock", "service")


class Study:
    """Results may hold only some of their study's cases, nodes or metrics."""

    def __init__(self, results: ResultTables) -> None:
        self.results, self.summary = results, results.summary()
        self._scenario = results.manifest["scenario"]
        labels = [case["labels"] for case in self._scenario["cases"]]
        varied = [key for key, first in labels[0].items() if any(c[key] != first for c in labels)]
        self.keys: list[str] = varied or list(labels[0])
        """The sweep keys that tell cases apart. The others are `fixed`, and get no column."""
        self.fixed = {key: value for key, value in labels[0].items() if key not in self.keys}
        self.cases: list[int] = self.summary["case"].unique().tolist()
        self.nodes: list[str] = self.summary["node"].unique().tolist()
        self.metrics: list[str] = self.summary["metric"].unique().tolist()
        last = [key.rsplit(".", 1)[-1] for key in self.keys]
        if len(set(last)) < len(last):
            last = [key.removeprefix("nodes.") for key in self.keys]
        self.short = dict(zip(self.keys, last, strict=True))
        """The last word of each sweep key, unless two would then be alike."""

    @property
    def is_whole(self) -> bool:
        """Whether it has every node, and the metrics that describe the chain."""
        named = {name for case in self.cases for name in self.described(case)["nodes"]}
        return set(NEEDED) <= set(self.metrics) and named == set(self.nodes)

    def described(self, case: int) -> dict[str, Any]:
        return dict(self._scenario["cases"][case])

    def settings(self, case: int) -> dict[str, dict[str, Any]]:
        numbers = self._scenario["cases"][case]["nodes"]
        return {name: self._scenario["nodes"][number] for name, number in numbers.items()}

    def items(self, case: int) -> list[str] | None:
        number = self._scenario["cases"][case]["items"]
        return None if number is None else list(self._scenario["items"][number])

    def labels(self, case: int) -> list[str]:
        return [str(self._scenario["cases"][case]["labels"][key]) for key in self.keys]

    def named(self, case: int) -> str:
        pairs = zip(self.short.values(), self.labels(case), strict=True)
        return ", ".join(f"{key} = {value}" for key, value in pairs)

    @cached_property
    def tiers(self) -> pd.DataFrame:
        return self.results.tiers()

    @cached_property
    def shops(self) -> dict[str, dict[str, Any]]:
        """The settings of the nodes that have customer demand, in the first case with each."""
        found = (each for case in reversed(self.cases) for each in self.settings(case).items())
        return {name: node for name, node in found if node["demand"]}

    @cached_property
    def service(self) -> str:
        """The metric that customers are served by."""
        measures = {node["service_measure"] for node in self.shops.values()}
        return "fill_rate" if measures == {"fill_rate"} else "cycle_service_level"

    def target(self, cases: list[int]) -> float | None:
        """The service target, if all customers have the same one in these cases."""
        nodes = [n for case in cases for n in self.settings(case).values() if n["demand"]]
        targets = {(node["service_measure"], node["service_level"]) for node in nodes}
        measure, level = targets.pop()
        return float(level) if not targets and measure == self.service else None

    @cached_property
    def chain(self) -> dict[str, Array]:
        """`(cases, replications)`: the cost and stock of all nodes, and the shops' mean service."""
        counts = [self._scenario["cases"][case]["replications"] for case in self.cases]
        shape = max(self.cases) + 1, max(*counts, *map(len, self._scenario["items"]), 0)
        tables = {name: np.full(shape, np.nan) for name in CHAIN}
        for part in batches_of(self.results, ["total_cost", "mean_on_hand", self.service]):
            served = part[self.service].where(part["node"].isin(list(self.shops)))
            runs = part.assign(served=served).groupby(["case", "replication"], sort=False)
            totals = runs["total_cost"].sum(), runs["mean_on_hand"].sum(), runs["served"].mean()
            for name, values in zip(CHAIN, totals, strict=True):
                at = tuple(values.index.get_level_values(level).to_numpy() for level in (0, 1))
                tables[name][at] = values.where(np.isfinite(values))
        return tables

    def means(self, name: str) -> "pd.Series[float]":
        """Of a table of `chain`, by case."""
        return pd.DataFrame(self.chain[name]).mean(axis=1).loc[self.cases]

    def shop_runs(self, case: int) -> pd.DataFrame:
        """For each replication of one case, the mean over its shops of the metrics in `NEEDED`."""
        parts = batches_of(self.results, list(NEEDED))
        runs = pd.concat(p[(p["case"] == case) & p["node"].isin(list(self.shops))] for p in parts)
        return runs.groupby("replication")[list(NEEDED)].mean()


def pivoted(summary: pd.DataFrame, by: str, value: str = "mean") -> pd.DataFrame:
    """A row for each case and node or tier, in their order, and a column for each metric."""
    table = summary.pivot(index=["case", by], columns="metric", values=value)
    return table.reindex(pd.MultiIndex.from_frame(summary[["case", by]].drop_duplicates()))
