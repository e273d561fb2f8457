"""The exact solvers: beside stockpyl's, and on the 38 real chains of Willems (2008)."""

import json
import os
import time
from functools import partial
from pathlib import Path
from statistics import NormalDist

import networkx as nx
import numpy as np

import chainsim
from benchmarks import willems
from benchmarks.measuring import best_seconds
from benchmarks.optima import PIRHOOSHYARAN_AND_SNYDER
from benchmarks.peers import STOCKPYL_SOLVERS


def stockpyl(method: str, given: object) -> list:
    """Its answer, and its CPU seconds."""
    return json.loads(
        STOCKPYL_SOLVERS.run("stockpyl_optimizers.py", method, given=json.dumps(given))
    )


def serial() -> None:
    for number, chain in enumerate(PIRHOOSHYARAN_AND_SNYDER, 1):
        solve = partial(chainsim.optimal_base_stock, chain.scenario())
        cost, seconds = solve().cost, best_seconds(solve)
        theirs, their_seconds = stockpyl("exact", chain._asdict())
        print(
            f"serial case {number}: {cost:,.3f} in {1000 * seconds:.1f} ms; stockpyl's cost is "
            f"{theirs / cost - 1:+.3%}, and it takes {their_seconds / seconds:,.0f} times as long",
            flush=True,
        )


def random_tree(stages: int, seed: int = 0) -> "nx.DiGraph[int]":
    """Each further stage supplies an earlier one, or is supplied by it."""
    generator, tree = np.random.default_rng(seed), nx.DiGraph()
    for stage in range(2, stages + 1):
        other = int(generator.integers(1, stage))
        tree.add_edge(*((stage, other) if generator.random() < 0.5 else (other, stage)))
    for stage in nx.topological_sort(tree):
        parts = sum(tree.nodes[each]["holding_cost"] for each in tree.pred[stage])
        keys = {"time": int(generator.integers(1, 11)), "holding_cost": parts + generator.random()}
        tree.nodes[stage].update(
            keys, **{} if tree.succ[stage] else {"sigma": generator.uniform(5, 30)}
        )
    return tree


def tree() -> None:
    graph = random_tree(300)
    solve = partial(chainsim.guaranteed_service, graph)
    cost, seconds = solve().cost, best_seconds(solve)
    z = NormalDist().inv_cdf(0.95)
    given = {"edges": list(graph.edges), "stages": dict(graph.nodes(data=True)), "z": z}
    theirs, their_seconds = stockpyl("placement", given)
    print(
        f"A tree of 300 stages: {cost:,.3f} in {1000 * seconds:.0f} ms; stockpyl finds "
        f"{theirs:,.3f}, and takes {their_seconds / seconds:,.0f} times as long"
    )


def real_chains() -> None:
    folder = Path(os.environ.get("CHAINSIM_SHARED", "")) / "data" / "networks"
    if not folder.is_dir():
        print("Willems's chains are missing: set CHAINSIM_SHARED to a folder with data/networks/")
        return
    graphs, seconds, gaps = willems.stage_graphs(folder), [], []
    chainsim.guaranteed_service(graphs[5])  # Loads the kernels.
    for graph in graphs.values():
        started = time.process_time()
        placed = chainsim.guaranteed_service(graph)
        seconds.append(time.process_time() - started)
        gaps.append(1 - placed.lower_bound / placed.cost)
    print(
        f"All {len(graphs)} chains: {sum(seconds):.1f} s together and {max(seconds):.1f} s at "
        f"most; no cost is more than {max(gaps):.0e} of itself above its lower bound"
    )


def main() -> None:
    real_chains()
    if not STOCKPYL_SOLVERS.is_ready():
        print(STOCKPYL_SOLVERS.is_missing)
        return
    serial()
    tree()
