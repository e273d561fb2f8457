"""Rough models of the time and memory that a case takes, fitted to benchmarks on one core."""

from collections.abc import Sequence
from typing import NamedTuple

from chainsim.base.random_streams import BLOCK
from chainsim.forecasting.base import ForecasterTraits
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.case import Case
from chainsim.scenario.structure.placement import Placement
from chainsim.simulation.lanes.components import identity
from chainsim.simulation.lanes.runs import Runs

SECONDS_PER_NODE, SECONDS_PER_FORECAST, SECONDS_PER_LINK = 4e-5, 5e-5, 1.5e-5
"""For one period, however many lanes it has."""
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
    each = (
        SECONDS_PER_NODE + SECONDS_PER_FORECAST * n.forecasts + SECONDS_PER_LINK * len(n.links)
        for n in case.nodes.values()
    )
    return case.periods.end * sum(each) * (2 if case.disruptions else 1)


class Footprint(NamedTuple):
    """What one more replication of some cases adds to their batch."""

    seconds: float
    bytes: float


def footprint(cases: Sequence[Case]) -> Footprint:
    """Cases that give a node the same demand share its fits and forecasts."""
    first, lanes = cases[0], Runs(cases, [0], min(cases[0].starts))
    train, periods = first.periods.train, first.periods.end
    seconds = running = kept = busiest = 0.0
    for name, demand_of in lanes.demand_numbers.items():
        placements = [case.placements[name] for case in cases]
        fits, rows = {}, {}
        for placement, demand in {
            (id(s.node), d): (s, d) for s, d in zip(placements, demand_of, strict=True)
        }.values():
            if (node := placement.node).forecasts:
                fits[identity(node.forecaster), demand] = fit_seconds(placement)
                methods = map(identity, (node.forecaster, node.sharing, node.safety_stock))
                rows[*methods, node.interval.signature, demand] = placement.steps
        links, customers = len(placements[0].node.links), len(first.network.edges[name])
        horizon, steps = max(placement.node.horizon for placement in placements), sum(rows.values())
        seconds += sum(fits.values()) + periods * (
            SECONDS_PER_LANE * len(cases) * links
            + SECONDS_PER_ROW * len(rows)
            + SECONDS_PER_STEP * steps
        )
        running += len(cases) * (64 + links * (24 + horizon)) + steps * (horizon + 6)
        kept += train * (2 * len(cases) + steps * (name in lanes.planners))
        in_sample = 3 * horizon * min(len(cases), 3 * len(set(demand_of))) * bool(rows)
        busiest = max(busiest, train * (len(cases) * (3 + 3 * customers) + 2 * steps + in_sample))
    markets = sum(len(set(lanes.market_numbers(name))) for name in first.network.stores)
    running += markets * 3 * min(periods, BLOCK)
    twins = 2 if first.disruptions else 1
    return Footprint(twins * seconds, 8 * (twins * running + kept + busiest))
