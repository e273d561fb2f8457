"""Rough models of the time and memory that a case takes, fitted to benchmarks on one core."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from chainsim.base.random_streams import BLOCK
from chainsim.forecasting.base import ForecasterTraits
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.case import Case
from chainsim.scenario.structure.placement import Placement
from chainsim.simulation.lanes.components import identity
from chainsim.simulation.lanes.groups import alike_nodes
from chainsim.simulation.lanes.runs import Runs

SECONDS_PER_NODE = 4e-4
"""To set up."""
SECONDS_PER_AGENT, SECONDS_PER_FORECAST = 5.5e-5, 5e-5
"""For one period of a node group, and of a forecast group, however many lanes it has."""
SECONDS_PER_LANE, SECONDS_PER_ROW, SECONDS_PER_STEP = 2.5e-8, 3e-8, 1e-8
"""In one period: for each link of each lane, each distinct forecast, and each step of it."""


def fit_seconds(placement: Placement) -> float:
    """For one replication."""
    node = placement.node
    seconds = ForecasterTraits(node.forecaster).fit_seconds if placement.uses_forecaster else 0.0
    if node.forecasts:
        seconds += SafetyStockTraits(node.safety_stock).fit_seconds
    return float(seconds)


def overhead_seconds(case: Case) -> float:
    """What an engine takes even with a single lane."""
    groups = alike_nodes(case)
    forecast_groups = {
        (number, type(node.forecaster), type(node.safety_stock), node.interval.signature)
        for number, names in enumerate(groups)
        for node in (case.nodes[name] for name in names)
        if node.forecasts
    }
    period = SECONDS_PER_AGENT * len(groups) + SECONDS_PER_FORECAST * len(forecast_groups)
    engine = SECONDS_PER_NODE * len(case.nodes) + case.periods.end * period
    return engine * _engines(case)


class Footprint(NamedTuple):
    """What one more replication of some cases adds to their batch."""

    seconds: float
    bytes: float


class _Forecasts(NamedTuple):
    """What one node forecasts for one replication, in all cases of a batch."""

    fit_seconds: float
    rows: int
    steps: int
    horizon: int


def footprint(cases: Sequence[Case]) -> Footprint:
    """Memory is counted in numbers: those of the run, and those that training needs besides."""
    runs = Runs(cases, [0], min(cases[0].starts))
    network, train, periods = runs.network, runs.periods.train, runs.periods.end
    seconds = in_run = in_busiest_group = 0.0
    in_record = 2 * train * len(cases) * len(cases[0].nodes)
    for names in alike_nodes(cases[0]):
        forecasts = {name: _forecasts_of(runs, name) for name in names}
        longest = max(each.horizon for each in forecasts.values())
        in_group = 0
        errors_by_horizon: Counter[int] = Counter()
        for name, own in forecasts.items():
            links, customers = len(cases[0].nodes[name].links), len(network.edges[name])
            period = SECONDS_PER_LANE * len(cases) * links
            period += SECONDS_PER_ROW * own.rows + SECONDS_PER_STEP * own.steps
            seconds += own.fit_seconds + periods * period
            in_run += len(cases) * (64 + links * (24 + longest)) + own.steps * (own.horizon + 6)
            in_run += len(cases) * runs.ages * (8 + longest)
            in_record += train * own.steps * (name in runs.planners)
            in_record += train * len(cases) * links * runs.tracks_echelons
            in_group += train * (len(cases) * (3 + 3 * bool(customers)) + 2 * own.steps)
            stock_rows = min(len(cases), 3 * len(set(runs.demand_numbers[name])))
            errors_by_horizon[own.horizon] += 3 * own.horizon * stock_rows * bool(own.rows)
        in_busiest_group = max(in_busiest_group, in_group + train * max(errors_by_horizon.values()))
    markets = sum(len(set(runs.market_numbers(name))) for name in network.stores)
    in_run += markets * min(periods, BLOCK) * (3 if markets == 1 else 1.5)
    engines = _engines(cases[0])
    return Footprint(engines * seconds, 8 * (engines * in_run + in_record + in_busiest_group))


def _forecasts_of(runs: Runs, name: str) -> _Forecasts:
    """Cases that give a node the same demand share its fits and forecasts."""
    placements = [case.placements[name] for case in runs.cases]
    pairs = zip(placements, runs.demand_numbers[name], strict=True)
    unlike = {(id(placement.node), demand): placement for placement, demand in pairs}
    fits: dict[Hashable, float] = {}
    steps: dict[Hashable, int] = {}
    for (_, demand), placement in unlike.items():
        if (node := placement.node).forecasts:
            fits[identity(node.forecaster), demand] = fit_seconds(placement)
            methods = map(identity, (node.forecaster, node.sharing, node.safety_stock))
            steps[*methods, node.interval.signature, demand] = placement.steps
    horizon = max(placement.node.horizon for placement in unlike.values())
    return _Forecasts(sum(fits.values()), len(steps), sum(steps.values()), horizon)


def _engines(case: Case) -> int:
    """Disruptions are measured beside a second engine without them."""
    return 2 if case.disruptions else 1
