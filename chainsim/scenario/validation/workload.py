"""Refusing a case that would take more memory or work than the limits allow."""

from collections.abc import Mapping

from chainsim.forecasting.base import ForecasterTraits
from chainsim.scenario import limits
from chainsim.scenario.case import Case
from chainsim.scenario.keys.node import Node
from chainsim.scenario.limits import check_size

SECONDS_PER_DAY = 86_400
SPLIT = "give fewer replications, or split it into several studies"


def check_workload(case: Case, cases: int) -> None:
    """Each of the study's `cases` counts as if it were as large as this one."""
    nodes, periods = len(case.nodes), case.periods.end
    replications = sum(map(len, case.starts.values()))
    runs, one = cases * replications, f"{nodes:,} node(s) and {periods:,} periods"
    what = f"is too long: a run of {one} has {{}} node-periods"
    check_size("periods", nodes * periods, limits.MOST_RUN_WORK, what, "shorten it")
    what = f"is {replications:,}, so {cases:,} case(s) make {{}} runs"
    check_size("replications", runs, limits.MOST_RUNS, what, SPLIT)
    what = f"is {replications:,}, so {cases:,} case(s) of {one} make {{}} node-periods"
    check_size("replications", runs * nodes * periods, limits.MOST_WORK, what, SPLIT)
    fitted = (
        placement.node.forecaster
        for placement in case.placements.values()
        if placement.uses_forecaster
    )
    days = (
        replications * sum(ForecasterTraits(each).fit_seconds for each in fitted) / SECONDS_PER_DAY
    )
    what = f"is {replications:,}, so the fits of one case would keep a core busy for {{}} days"
    check_size("replications", days, limits.MOST_FITTING_DAYS, what, "use a quicker forecaster")
    together = min(replications, case.pool_size or 1)
    _check_training(case, together)
    if (copies := together * (2 if case.disruptions else 1)) > 1:
        check_horizons(case.nodes, copies)


def check_horizons(nodes: Mapping[str, Node], copies: int = 1) -> None:
    """A node keeps each forecast until its horizon has passed, so this grows with the square."""
    horizons = {name: node.horizon for name, node in nodes.items() if node.forecasts}
    if horizons:
        longest = max(horizons, key=horizons.__getitem__)
        cause = f"makes a horizon of {horizons[longest]:,} periods, so that the forecasts"
        numbers = copies * sum(horizon**2 for horizon in horizons.values())
        mend = "give time in longer periods"
        _check_memory(f"nodes.{longest}.lead_time", cause, len(nodes), numbers, mend)


def _check_training(case: Case, together: int) -> None:
    placements = case.placements
    steps = max(placement.node.forecasts * placement.steps for placement in placements.values())
    planned = {name for placement in placements.values() for name in placement.planners}
    histories = (
        6 + 4 * steps + 2 * len(placements) + sum(placements[name].steps for name in planned)
    )
    who = "one run" if together == 1 else f"{together:,} pooled runs"
    cause, numbers = f"is {case.periods.train:,}, so that {who}", case.periods.train * histories
    mend = "shorten it, or the lead times"
    _check_memory("periods.train", cause, len(placements), together * numbers, mend)


def _check_memory(place: str, cause: str, nodes: int, numbers: int, mend: str) -> None:
    what = f"{cause} of {nodes:,} node(s) would take {{}} GB of memory"
    check_size(place, 8 * numbers / 1e9, limits.MOST_RUN_GIGABYTES, what, mend)
