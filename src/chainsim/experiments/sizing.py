"""Rough models of the time and memory that a case takes, fitted to benchmarks on one core."""

from collections.abc import Sequence

from chainsim.scenario.case import Case
from chainsim.scenario.sites import Site
from chainsim.simulation.lanes import Lanes, identity

SECONDS_PER_NODE, SECONDS_PER_FORECAST, SECONDS_PER_LINK = 3e-5, 2e-5, 5e-6
"""For one period, however many lanes it has."""
SECONDS_PER_LANE, SECONDS_PER_LANE_STEP = 2e-8, 4e-9
"""For one node or link in one lane and period; and for each step that it forecasts."""
SECONDS_PER_FIT_STEP = 2e-8
"""For each period of a history that a fitted model is run over."""


def fit_seconds(site: Site) -> float:
    """For one replication."""
    node = site.node
    fitted = [node.forecaster] * site.uses_forecaster + [node.safety_stock] * node.forecasts
    return sum(float(getattr(component, "fit_seconds", 0.0)) for component in fitted)


def overhead_seconds(case: Case) -> float:
    """What an engine takes even with a single lane."""
    each = (
        SECONDS_PER_NODE + SECONDS_PER_FORECAST * n.forecasts + SECONDS_PER_LINK * len(n.links)
        for n in case.nodes.values()
    )
    return case.periods.end * sum(each)


def seconds_per_replication(cases: Sequence[Case], start: int) -> float:
    """Of cases that run together, and share the fits and forecasts of equal demand."""
    lanes, periods, seconds = Lanes(cases, [0], start), cases[0].periods.end, 0.0
    for name, demand_of in lanes.demand_of.items():
        sites = list(zip((case.sites[name] for case in cases), demand_of, strict=True))
        fits = {(identity(s.node.forecaster), demand): s for s, demand in sites}
        desks = {
            (*map(identity, (s.node.forecaster, s.node.sharing)), s.node.interval_key, demand): s
            for s, demand in sites
            if s.node.forecasts
        }
        steps = sum(SECONDS_PER_FIT_STEP + SECONDS_PER_LANE_STEP * s.steps for s in desks.values())
        flows = SECONDS_PER_LANE * len(cases) * len(sites[0][0].node.links)
        seconds += sum(map(fit_seconds, fits.values())) + periods * (steps + flows)
    return seconds


def bytes_per_lane(case: Case) -> float:
    """Training histories, forecasts and errors, and the forecasts and shipments under way."""
    sites, network = case.sites, case.network
    planners = {name for site in sites.values() for name in site.planners}
    widest = max(map(len, network.edges.values()))
    training = 6 + 4 * max(site.steps for site in sites.values()) + 2 * len(sites) + 3 * widest
    training += sum(sites[name].steps for name in planners)
    nodes = [site.node for site in sites.values()]
    running = sum(64 + node.forecasts * node.horizon * (node.horizon + 6) for node in nodes)
    running += sum(len(node.links) * (24 + node.horizon) for node in nodes)
    twin = 2 if case.disruptions else 1
    demand = len(network.stores) * 3 * min(case.periods.end, 512)
    return 8.0 * (case.periods.train * training + twin * (running + demand))
