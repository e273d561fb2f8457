"""A scenario as `chainsim check` describes it: its network, size and likely run time."""

from collections.abc import Iterable

from chainsim.base.settings import kind_of, listed
from chainsim.experiments.running.batches import plan_batches, rough_costs
from chainsim.report.parts.table import Table
from chainsim.scenario.case import Case
from chainsim.scenario.keys.links import Link
from chainsim.scenario.loading.sweep import label
from chainsim.scenario.scenario import Scenario

MOST_ROWS = 30
PROGRAM_BYTES, BYTES_PER_ROW = 2.5e8, 130


def network_table(case: Case) -> Table:
    """A row for each node, or for alike nodes together; for each tier if that is too many."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for name in sorted(case.network.upstream_order, key=case.network.tier, reverse=True):
        alike.setdefault(_described(case, name), []).append(name)
    title = f"The network of case {case.index}. Goods flow from the top."
    if len(alike) > MOST_ROWS:
        return _by_tier(case, title)
    rows = [[tier, _names(names), *rest] for (tier, *rest), names in alike.items()]
    columns = ["tier", "node", "supplied by (lead time)", "H", "policy", "forecast", "demand"]
    return Table(title, columns, rows, labels=len(columns))


def size_and_time(scenario: Scenario) -> list[str]:
    cases, batches = scenario.cases, plan_batches(scenario.cases)
    runs = sum(batch.runs for batch in batches)
    rows = sum(batch.runs * len(batch.cases[0].nodes) for batch in batches)
    steps = sum(b.runs * len(b.cases[0].nodes) * b.cases[0].periods.end for b in batches)
    costs = list(rough_costs(batches))
    seconds, memory = sum(c.seconds for c in costs), PROGRAM_BYTES + max(c.bytes for c in costs)
    windows = ", ".join(f"{count:,} {name}" for name, count in cases[0].periods._asdict().items())
    return [
        f"{len(cases):,} case(s), {runs:,} run(s) in {len(batches):,} batch(es), "
        f"{steps:,} node-periods. Periods of case 0: {windows}.",
        f"Expect roughly {_duration(seconds)} on one core, {_size(memory)} of "
        f"memory for each worker, and {_size(rows * BYTES_PER_ROW)} of results.",
    ]


def _described(case: Case, name: str) -> tuple[str, ...]:
    node = case.nodes[name]
    forecast = kind_of(node.forecaster) if case.placements[name].uses_forecaster else ""
    sharing = kind_of(node.sharing) if node.forecasts and case.network.edges[name] else ""
    return (
        str(case.network.tier(name)),
        listed(map(_link, node.links), most=3),
        f"{node.interval.mean:.3g}",
        kind_of(node.policy),
        ", ".join(filter(None, (forecast, sharing))),
        "" if node.demand is None else kind_of(node.demand),
    )


def _link(link: Link) -> str:
    units = f"{link.units:g} × " if link.units != 1 else ""
    share = f"{link.share:.0%} " if link.share != 1 else ""
    delay = f" + {link.order_delay} to order" if link.order_delay else ""
    return f"{share}{units}{link.name or 'source'} ({label(link.lead_time)}{delay})"


def _names(names: list[str]) -> str:
    return listed(names) if len(names) < 3 else f"{names[0]} … {names[-1]} ({len(names):,})"


def _by_tier(case: Case, title: str) -> Table:
    tiers: dict[int, list[str]] = {}
    for name in case.network.upstream_order:
        tiers.setdefault(case.network.tier(name), []).append(name)
    rows = [
        [
            str(tier),
            _names(names),
            f"{sum(case.network.graph.in_degree(name) for name in names):,}",
            _span(case.nodes[name].interval.mean for name in names),
            f"{sum(case.nodes[name].demand is not None for name in names):,}",
        ]
        for tier, names in sorted(tiers.items(), reverse=True)
    ]
    return Table(title, ["tier", "nodes", "links in", "H", "with demand"], rows, labels=2)


def _span(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return "–".join(dict.fromkeys(f"{value:.3g}" for value in (ordered[0], ordered[-1])))


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{float(f'{seconds / length:.2g}'):,.0f} {unit}"
    return f"{float(f'{seconds:.1g}'):.0f} seconds" if seconds >= 1.5 else "a second"


def _size(count: float) -> str:
    unit, length = ("GB", 1e9) if count >= 1e9 else ("MB", 1e6) if count >= 1e6 else ("kB", 1e3)
    return f"{float(f'{count / length:.2g}'):,g} {unit}"
