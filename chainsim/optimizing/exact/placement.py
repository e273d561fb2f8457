"""Guaranteed-service placement, for a scenario or for a graph of stages."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import REQUIRED, Number, Spec, Whole, listed, setting
from chainsim.demand.base import Correlated
from chainsim.optimizing.exact.assumptions import distribution_of
from chainsim.optimizing.variables.flows import own_demand
from chainsim.scenario.case import Case
from chainsim.scenario.keys.links import joint_interval
from chainsim.theory.optimal.service_times import QuotingStage, solve_service_times

LONGEST_PATH = 5000
"""Periods. The solver's tables grow with the square of the longest path."""
A_TIME = "a whole number of periods, 0 or more"
AN_AMOUNT = "a number, 0 or more"


class Stage(Spec):
    """The attributes of a graph's node. One with a `sigma` faces customers."""

    time: Whole = setting(REQUIRED, "Its own lead time", give=A_TIME, ge=0)
    holding_cost: Number = setting(1.0, "Per unit", give=AN_AMOUNT, ge=0, le=1e100)
    mean: Number = setting(0.0, "Of its customers' demand", give=AN_AMOUNT, ge=0, le=1e100)
    sigma: Number | None = setting(None, "Likewise", give=AN_AMOUNT, ge=0, le=1e100)
    correlation: Number = setting(0.0, "As in a scenario", give="a fraction", ge=0, le=1)
    service_level: Number = setting(
        0.95, "Sets their safety factor", give="a fraction from 0.5, such as 0.95", ge=0.5, lt=1
    )
    service_time: Whole | None = setting(
        None, "The most that it may quote; if absent, 0 to customers", give=A_TIME, ge=0
    )


class Placed(NamedTuple):
    """A row for each stage, the holding cost of all safety stock, and a cost that none can beat."""

    stages: pd.DataFrame
    cost: float
    lower_bound: float


def place(graph: "nx.DiGraph[Any]") -> Placed:
    """Its nodes have the attributes of a `Stage`, and its edges may have `units`."""
    stages = _checked(graph)
    means, spreads = _demand_served(graph, stages)
    number = {name: at for at, name in enumerate(stages)}
    quoting = [
        QuotingStage(
            stage.time,
            stage.holding_cost * spreads[name],
            [number[supplier] for supplier in graph.pred[name]],
            stage.service_time if stage.sigma is None else stage.service_time or 0,
        )
        for name, stage in stages.items()
    ]
    solved = solve_service_times(quoting)
    table = pd.DataFrame({"node": list(stages), "service_time": solved.quoted})
    table["inbound_service_time"], table["net_time"] = solved.inbound, solved.net
    table["safety_stock"] = np.sqrt(solved.net) * [spreads[name] for name in stages]
    table["level"] = table["safety_stock"] + table["net_time"] * [means[name] for name in stages]
    table["cost"] = table["safety_stock"] * [stage.holding_cost for stage in stages.values()]
    return Placed(table, solved.cost, solved.lower_bound)


def graph_of_stages(case: Case) -> "nx.DiGraph[str]":
    """A node's time is its protection interval, rounded up if the lead time is random."""
    if case.items is not None and sum(map(len, case.starts.values())) > 1:
        problem = "are a file's items, and one placement cannot fit them all"
        raise SettingError("replications", f"{problem}; give the demand of one item")
    graph: nx.DiGraph[str] = nx.DiGraph()
    for name, node in case.nodes.items():
        keys: dict[str, Any] = {"holding_cost": node.holding_cost}
        keys["time"] = math.ceil(joint_interval(node.links, node.review_period).mean - 1e-9)
        if "service_time" in node.model_fields_set:
            keys["service_time"] = node.service_time
        if node.demand is not None:
            keys["mean"], keys["sigma"] = _moments(case, name)
            keys["service_level"] = node.service_level
            if isinstance(node.demand, Correlated):
                keys["correlation"] = node.demand.correlation
        graph.add_node(name, **keys)
    for name, edges in case.network.edges.items():
        graph.add_edges_from((name, e.customer, {"units": e.factor}) for e in edges if e.factor)
    return graph


def _moments(case: Case, name: str) -> tuple[float, float]:
    """The mean and standard deviation of a store's demand: as declared, or else of a sample."""
    if (distribution := distribution_of(case.nodes[name].demand)) is not None:
        return float(distribution.mean()), float(distribution.std())
    sample = own_demand(case, name)
    return float(sample.mean()), math.sqrt(sample.var(axis=1).mean())


def _checked(graph: "nx.DiGraph[Any]") -> dict[Any, Stage]:
    """Each stage, after its suppliers."""
    if not nx.is_directed_acyclic_graph(graph):
        names = listed(edge[0] for edge in nx.find_cycle(graph))
        raise InputError(f"network has a cycle, through {names}; remove one of its links")
    stages, longest = {}, dict[Any, int]()
    for name in nx.topological_sort(graph):
        keys = {
            key: value for key, value in graph.nodes[name].items() if key not in ("tier", "pos")
        }
        try:
            stages[name] = stage = Stage(**keys)
        except SettingError as error:
            raise error.within(f"nodes.{name}") from None
        if stage.sigma is None and not graph.succ[name]:
            raise SettingError(f"nodes.{name}", "supplies no stage; give its demand's sigma")
        longest[name] = stage.time + max((longest[each] for each in graph.pred[name]), default=0)
        if longest[name] > LONGEST_PATH:
            problem = f"ends a path of {longest[name]:,} periods, and the limit is {LONGEST_PATH:,}"
            raise SettingError(f"nodes.{name}", f"{problem}; give time in longer periods")
    return stages


def _demand_served(
    graph: "nx.DiGraph[Any]", stages: Mapping[Any, Stage]
) -> tuple[dict[Any, float], dict[Any, float]]:
    """For each stage, the mean demand of a period, and the safety stock that covers one period."""
    stores = {name: stage for name, stage in stages.items() if stage.sigma is not None}
    means = np.array([stage.mean for stage in stores.values()])
    common = np.array([stage.correlation for stage in stores.values()])
    bounds = np.array(
        [NormalDist().inv_cdf(s.service_level) * (s.sigma or 0) for s in stores.values()]
    )
    number = {name: at for at, name in enumerate(stores)}
    units, mean, spread = {}, {}, {}
    for name in reversed(list(stages)):
        units[name] = np.zeros(len(stores))
        if name in stores:
            units[name][number[name]] = 1.0
        for customer, link in graph.succ[name].items():
            units[name] += _units(name, customer, link) * units[customer]
        each = units[name] * bounds
        mean[name] = float(units[name] @ means)
        spread[name] = math.sqrt((1 - common) @ each**2 + (np.sqrt(common) @ each) ** 2)
    return mean, spread


def _units(supplier: Any, customer: Any, link: Mapping[str, Any]) -> float:
    units = link.get("units", 1)
    if link.keys() - {"units"} or not isinstance(units, int | float | np.number) or not units > 0:
        problem = f"network has {dict(link)} on the link from {supplier} to {customer}"
        raise InputError(f"{problem}; give it only units, a positive number")
    return float(units)
