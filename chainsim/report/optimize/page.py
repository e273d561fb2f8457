"""The page of a search."""

import math
from collections.abc import Iterator

from chainsim.optimizing.outcome import Outcome
from chainsim.report.optimize import figures, tables, text
from chainsim.report.parts.figure import Figure
from chainsim.report.parts.page import Fact, Page, Section
from chainsim.report.parts.table import Table

DEFINITIONS = [
    "Cost is that of holding, shortages, transit and orders at all nodes, as a mean over periods. "
    "With a file of items, stock and cost are also means over the items.",
    "The fill rate is the share of the customers' demand that is shipped on time. The cycle "
    "service level is the share of review cycles that end without a shortage.",
]


def optimize_page(outcome: Outcome) -> Page:
    return Page(
        "optimize",
        outcome.problem.scenario.name,
        text.finding(outcome),
        text.lead(outcome),
        list(_facts(outcome)),
        list(text.cautions(outcome)),
        [
            Section("What to set", [tables.settings_table(outcome)]),
            Section("Where the stock sits", list(_stock(outcome))),
            Section("Cost against service", [figures.cost_against_service(outcome)]),
            Section("Levels after the last period", list(_levels(outcome))),
        ],
        [*text.method(outcome), *DEFINITIONS],
    )


def _facts(outcome: Outcome) -> Iterator[Fact]:
    before, after = outcome.start.score, outcome.kept.score
    share, low, high = outcome.saving
    if outcome.improved and math.isfinite(low):
        ends = sorted(end if share >= 0 else -end for end in (low, high))
        label = "Saving" if share >= 0 else "Extra cost"
        yield Fact(f"{abs(share):.1%}", label, f"95% interval {ends[0]:z.1%} to {ends[1]:z.1%}")
    label = f"Cost per {tables.cost_unit(outcome)}"
    yield Fact(text.cost(after.cost), label, f"{text.cost(before.cost)} at the start")
    was, now = (tables.percent(outcome.service(score)) for score in (before, after))
    yield Fact(now, f"Customers' {text.measure(outcome)}", f"{was} at the start")
    if exact := outcome.exact:
        yield Fact(text.cost(exact.cost), "Least cost of any policy", exact.method)


def _stock(outcome: Outcome) -> Iterator[Figure | Table]:
    yield figures.before_and_after(outcome, "mean_on_hand", "Stock on hand", "Units")
    yield figures.before_and_after(
        outcome, "total_cost", "Cost", f"Per {tables.cost_unit(outcome)}"
    )
    yield tables.stock_table(outcome)
    if len(outcome.nodes) > len(tables.by_place(outcome)):
        yield tables.nodes_table(outcome)


def _levels(outcome: Outcome) -> Iterator[str | Table]:
    if (levels := outcome.levels) is not None:
        yield (
            f"Under the best settings, after period {levels['period'].iloc[0]}. A node orders up "
            "to its level, which is its forecast of the protection interval plus its safety stock, "
            "unless its policy has a rule of its own."
        )
        yield tables.levels_table(levels)
