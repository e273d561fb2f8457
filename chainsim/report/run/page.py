"""The page of a study, which a run leaves beside its results."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from chainsim.allocation import ALLOCATIONS
from chainsim.base.settings import Role
from chainsim.data.questions import WARNING
from chainsim.experiments.tables.results import ResultTables
from chainsim.forecasting import FORECASTERS
from chainsim.policies import POLICIES
from chainsim.report.parts.figure import Figure
from chainsim.report.parts.page import Fact, Page, Section
from chainsim.report.parts.table import Table, number, times
from chainsim.report.run import digest
from chainsim.report.run import figures as run_figures
from chainsim.report.run.finding import SERVICE, best, change, finding, furthest_bwr, percentage
from chainsim.report.run.metric_tables import HEADINGS, by_case, cells
from chainsim.report.run.strategies import Strategies, strategies
from chainsim.report.run.study import Study, pivoted
from chainsim.report.trace.page import along_the_chain
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.simulation.debugging.trace import Replication

MOST_ROWS = 20_000
ROLES: dict[str, Role[Any]] = {
    "allocation": ALLOCATIONS,
    "safety_stock": SAFETY_STOCKS,
    "forecaster": FORECASTERS,
    "policy": POLICIES,
}
SHARED = {
    "nis": "No sharing: forecasts from the orders received.",
    "uis": "Forecasts from customers' sales in place of the orders.",
    "mis": "Forecasts from the orders and customers' sales.",
    "fis": "Forecasts from the orders, customers' sales, and forecasts of those sales.",
    "projected_orders": "Works out coming orders from the forecasts and stock downstream.",
    "inferred_orders": "Works out coming orders from the stock that orders and sales imply.",
}
DEFINITIONS = (
    "BWR, the bullwhip ratio, is the variance of a node's orders ÷ that of the customer demand "
    "that it serves. RFU is the same for its lead-time forecast errors. The service level is the "
    "share of review cycles without unmet demand, and the fill rate the share of demand shipped "
    "on time. Costs are per period. A tier's ratios are those of its nodes' summed orders."
)


def results_page(results: ResultTables, sample: Replication | None = None) -> Page:
    """`sample` is a replication of the first case, to show over time."""
    study = Study(results)
    choice = strategies(study) if study.is_whole else None
    sections, facts = [Section("Every case and node", _details(study))], []
    if study.is_whole:
        facts = list(_facts(study, choice))
        sections = [
            _options(study, choice),
            Section("The network", _network(study, choice)),
            Section("One run over time", _sample(study, sample)),
            Section("Items", _items(study)),
            *sections,
        ]
    remarks = digest.remarks(study)
    cautions = [text.removeprefix(WARNING) for text in remarks if text.startswith(WARNING)]
    notes = [f"{digest.size(study)}.", DEFINITIONS]
    notes += [text for text in remarks if not text.startswith(WARNING)]
    return Page(
        "run", results.manifest["name"], *finding(study, choice), facts, cautions, sections, notes
    )


def _facts(study: Study, choice: Strategies | None) -> Iterator[Fact]:
    """Of the option that the finding favours; or of the only case."""
    label = f"Customers' {SERVICE[study.service]}"
    if choice is not None:
        pick, base = best(choice), next(choice.options.itertuples())
        against = f"{pick.Index} against {base.Index}"
        unclear = "; within chance" if pick.low < 1 < pick.high else ""
        yield Fact(change(pick.cost), "Cost of the chain", against + unclear)
        yield Fact(change(pick.stock), "Stock in the chain", against)
        then = f"{percentage(float(choice.options['service'].iloc[0]))} with {base.Index}"
        yield Fact(percentage(pick.service), label, then)
    elif len(study.cases) == 1:
        target = study.target(study.cases)
        each = ", for the average item" if study.items(study.cases[0]) else ""
        aim = "" if target is None else f"target {100 * target:g}%"
        yield Fact(percentage(study.means("service").iloc[0]), label, aim)
        yield Fact(times(furthest_bwr(study).iloc[0]), "Bullwhip ratio", "furthest upstream")
        yield Fact(number(study.means("stock").iloc[0]), "Stock in the chain", f"mean units{each}")
        yield Fact(number(study.means("cost").iloc[0]), "Cost of the chain", f"per period{each}")


def _options(study: Study, choice: Strategies | None) -> Section:
    if choice is None:
        return Section("Cases", list(run_figures.of_cases(study)))
    figures = run_figures.of_strategies(study, choice)
    table = digest.options(choice)
    meanings = [_meaning(choice.name, option) for option in choice.options.index]
    if any(meanings):
        rows = [[*row, meaning] for row, meaning in zip(table.rows, meanings, strict=True)]
        table = Table(table.title, [*table.columns, "What it is"], rows, 1, (len(table.columns),))
    return Section(f"The choice of {choice.name.replace('_', ' ')}", [*figures, table])


def _meaning(key: str, option: str) -> str:
    if key == "sharing":
        return SHARED.get(option, "")
    kind = ROLES[key].kinds.get(option) if key in ROLES else None
    return (kind.__doc__ or "").split("\n")[0].replace("`", "") if kind else ""


def _network(study: Study, choice: Strategies | None) -> list[Figure | Table]:
    blocks: list[Figure | Table] = list(run_figures.of_network(study, choice))
    if len(study.nodes) > digest.MOST_NODES:
        first = pivoted(study.summary[study.summary["case"] == study.cases[0]], "node")
        if len(shops := first.droplevel("case").reindex(list(study.shops))) > digest.MOST_NODES:
            blocks += run_figures.of_shops(study, shops, "customer-facing node")
        blocks.append(digest.tier_table(study, MOST_ROWS // (study.tiers["tier"].max() + 1)))
    return blocks


def _first_case(study: Study) -> str:
    return f", with {study.named(study.cases[0])}" if study.keys else ""


def _sample(study: Study, sample: Replication | None) -> list[Any]:
    if sample is None:
        return []
    items = sample.case.items
    which = f"Item {items[sample.replication]}" if items else f"Replication {sample.replication}"
    history = sample.history()
    history = history[history["stage"] == "test"]
    return [f"{which}{_first_case(study)}.", *along_the_chain(history, sample.case.network.graph)]


def _items(study: Study) -> list[Figure | Table]:
    case = study.cases[0]
    if not (items := study.items(case)):
        return []
    runs = study.shop_runs(case)
    numbers = runs.index.to_numpy()
    runs.index = pd.Index([items[replication] for replication in numbers])
    columns = {
        "Item": runs.index,
        "Mean demand": runs["mean_demand"],
        "BWR": runs["bwr"],
        "Service %": 100 * runs["cycle_service_level"],
        "Fill rate %": 100 * runs["fill_rate"],
        "Chain's stock": study.chain["stock"][case, numbers],
        "Chain's cost": study.chain["cost"][case, numbers],
    }
    table = pd.DataFrame(columns).sort_values("Chain's cost", ascending=False, kind="stable")
    title = f"Where customers are served, the costliest first{_first_case(study)}"
    formats = dict.fromkeys(("Service %", "Fill rate %"), ".1f")
    return [*run_figures.of_shops(study, runs, "item"), Table.of(table, title, formats)]


def _details(study: Study) -> list[str | Table]:
    if not study.cases:
        return []
    cases = study.cases[: max(MOST_ROWS // len(study.nodes), 1)]
    headings = HEADINGS | {"mean_on_hand": "Stock"}
    if len(study.nodes) == 1 and study.is_whole:
        del headings["rfu"]
    if not set(study.metrics) >= {"bwr", "total_cost"}:
        headings = {name: HEADINGS.get(name, name) for name in study.metrics}
    texts = cells(study.summary[study.summary["case"].isin(cases)], "node", headings)
    cut = f"These are the first {len(cases):,} cases; summary.csv has them all."
    table = by_case(study, "", texts, "node" if len(study.nodes) > 1 else None)
    return [*([cut] if cases != study.cases else []), table, *digest.comparisons(study)]
