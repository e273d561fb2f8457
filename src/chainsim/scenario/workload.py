"""Refusing a case that would take more memory or work than the limits allow."""

from chainsim.scenario import limits
from chainsim.scenario.case import POOL, Case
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
    fitted = (site.node.forecaster for site in case.sites.values() if site.uses_forecaster)
    days = replications * sum(getattr(each, "fit_seconds", 0) for each in fitted) / SECONDS_PER_DAY
    what = f"is {replications:,}, so the fits of one case would keep a core busy for {{}} days"
    check_size("replications", days, limits.MOST_FITTING_DAYS, what, "use a quicker forecaster")
    _check_memory(case, min(replications, POOL) if case.pools else 1)


def _check_memory(case: Case, together: int) -> None:
    """Of the two things that can outgrow a machine in a single run. The larger is blamed."""
    sites = case.sites
    furthest = max(sites, key=lambda name: sites[name].node.forecasts * sites[name].steps)
    steps = sites[furthest].node.forecasts * sites[furthest].steps
    planned = {name for site in sites.values() for name in site.planners}
    histories = 6 + 4 * steps + 2 * len(sites) + sum(sites[name].steps for name in planned)
    training = case.periods.train * histories
    tracking = sum(site.node.forecasts * site.node.horizon**2 for site in sites.values())
    gigabytes = 8 * together * (training + tracking * (2 if case.disruptions else 1)) / 1e9
    who = "one run" if together == 1 else f"{together:,} pooled runs"
    if training >= tracking:
        place, cause = "periods.train", f"is {case.periods.train:,}, so that {who}"
        mend = "shorten it, or the lead times"
    else:
        place, mend = f"nodes.{furthest}.lead_time", "give time in longer periods"
        cause = f"needs forecasts of {steps:,} periods, so that {who}"
    what = f"{cause} of {len(sites):,} node(s) would take {{}} GB of memory"
    check_size(place, gigabytes, limits.MOST_RUN_GIGABYTES, what, mend)
