"""The 38 real supply chains of Willems (2008), M&SOM 10(1), 19–23, as scenarios.

A period is a day. A stage needs one unit from each of its suppliers, and its stage time is its lead
time + 1, rounded. Its holding cost is a fifth a year of all the cost that has been added so far.
Every stage forecasts with `ses` and orders up to a level; demand is gamma.
"""

import math
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats

import chainsim

HOLDING_RATE = 0.2 / 365


def graphs(folder: Path) -> dict[int, "nx.DiGraph[str]"]:
    return {number: _graph(*tables) for number, tables in _tables(folder).items()}


def stage_graphs(folder: Path) -> dict[int, "nx.DiGraph[str]"]:
    """For `guaranteed_service`. Times are rounded up, and stock costs its whole value."""
    return {number: _stage_graph(*tables) for number, tables in _tables(folder).items()}


def scenario_of(graph: "nx.DiGraph[str]", replications: int, test: int) -> chainsim.Scenario:
    """Training is as long as the slowest stage needs, and 50 periods more."""
    longest = max(chainsim.Node(lead_time=time).horizon for _, time in graph.nodes("lead_time"))
    return chainsim.Scenario.from_graph(
        graph,
        replications=replications,
        periods={"train": longest + 50, "burn_in": 0, "test": test},
        defaults={"forecaster": "ses"},
    )


def _tables(folder: Path) -> dict[int, tuple[pd.DataFrame, pd.DataFrame]]:
    stages = pd.read_csv(folder / "willems_stages.csv")
    arcs = pd.read_csv(folder / "willems_arcs.csv")
    return {n: (rows, arcs[arcs["chain"] == n]) for n, rows in stages.groupby("chain")}


def _with_values(stages: pd.DataFrame, arcs: pd.DataFrame) -> tuple["nx.DiGraph[str]", dict]:
    """The links, and each stage's row with the `value` that has been added up to it."""
    graph = nx.DiGraph()
    graph.add_edges_from(zip(arcs["sourceStage"], arcs["destinationStage"], strict=True), units=1)
    rows = stages.set_index("Stage Name").to_dict("index")
    for name in nx.topological_sort(graph):
        parts = sum(rows[part]["value"] for part in graph.predecessors(name))
        rows[name]["value"] = rows[name]["stageCost"] + parts
    return graph, rows


def _stage_graph(stages: pd.DataFrame, arcs: pd.DataFrame) -> "nx.DiGraph[str]":
    graph, rows = _with_values(stages, arcs)
    for name, keys in graph.nodes(data=True):
        row = rows[name]
        keys.update(time=math.ceil(row["stageTime"]), holding_cost=row["value"])
        if not np.isnan(row["avgDemand"]):
            keys.update(mean=row["avgDemand"], sigma=row["stdDevDemand"])
            keys.update(service_level=row["serviceLevel"], service_time=int(row["maxServiceTime"]))
    return graph


def _graph(stages: pd.DataFrame, arcs: pd.DataFrame) -> "nx.DiGraph[str]":
    graph, rows = _with_values(stages, arcs)
    for name, keys in graph.nodes(data=True):
        row = rows[name]
        keys.update(lead_time=_lead_time(row), holding_cost=HOLDING_RATE * row["value"])
        if not np.isnan(mean := row["avgDemand"]):
            kind = "gamma" if mean > 0 and row["stdDevDemand"] > 0 else "normal"
            keys["demand"] = {"kind": kind, "mean": mean, "sigma": row["stdDevDemand"]}
            keys["service_level"] = row["serviceLevel"]
    return graph


def _lead_time(row: dict[str, Any]) -> Any:
    """A time with only a standard deviation is normal, cut off at three of them."""
    mean, sigma = row["stageTime"], row["stdDev stageTime"]
    times, chances = np.array(
        [(row[f"stageTime_{k}"], row[f"stageTime_%_{k}"]) for k in "123456"]
    ).T
    if not (chances > 0).any():
        if not sigma > 0:
            return max(round(mean) - 1, 0)
        times = np.arange(round(mean - 3 * sigma), round(mean + 3 * sigma) + 1)
        chances = stats.norm.cdf(times + 0.5, mean, sigma) - stats.norm.cdf(
            times - 0.5, mean, sigma
        )
    values = np.maximum(np.rint(times[chances > 0]) - 1, 0)
    return {"kind": "discrete", "values": values.tolist(), "weights": chances[chances > 0].tolist()}
