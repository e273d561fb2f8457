"""The page that a plan leaves."""

from collections.abc import Callable

from chainsim.planning.recommendation import Recommendation
from chainsim.report.parts.page import Fact, Page, Section
from chainsim.report.parts.table import Table, number
from chainsim.report.plan import figures as plan_figures
from chainsim.report.plan import text as plan_text
from chainsim.report.plan.text import percent

DEFINITIONS = (
    "The order-up-to level is the forecast of the lead time plus the review period, plus safety "
    "stock. Order the level less the position: stock on hand and on order, less backlog.",
    "The hold-out is simulated: orders arrive after the lead time, a surplus stays until it is "
    "sold, and customers wait. Service is the share of review cycles that end without a backlog, "
    "and fill rate the share of units served from stock. Each is a mean over the items.",
    "Cost counts 1 for each unit on hand at the end of a period, and target ÷ (1 − target) for "
    "each unit of backlog, unless the item table gives costs. Each item is divided by its mean "
    "demand.",
    "The textbook rule is fitted exponential smoothing, plus z × one-step RMSE × √(lead time + "
    "review period).",
)
CHOICE = (
    "These pairs of a forecaster and a safety-stock method were tried before the hold-out, at a "
    "target of 95%. A group leaves the default, whose cost is 1 here, only for a pair that saves "
    "15% and three standard errors without losing service."
)


def plan_page(plan: Recommendation) -> Page:
    tested, sections = not plan.comparison.empty, []
    if tested:
        curves = plan_figures.service_against_stock(plan), plan_figures.service_against_target(plan)
        tables = plan_text.beside_the_textbook(plan), plan_text.by_group(plan)
        blocks = plan_text.holdout_in_words(plan), *curves, *tables
        sections.append(Section("Beside the textbook rule", blocks))
    sections += [
        Section("Demand and levels over time", list(plan_figures.histories(plan))),
        Section("Today's plan", [plan_text.flags_in_words(plan), _items(plan, tested)]),
        Section(
            "How the method was chosen", [CHOICE, _candidates(plan)] * (not plan.candidates.empty)
        ),
    ]
    return Page(
        "plan",
        plan.sales.name,
        plan_text.finding(plan),
        f"{plan_text.today(plan)} " * tested + plan_text.horizon_in_words(plan),
        _facts(plan) if tested else (),
        list(plan_text.cautions(plan)),
        sections,
        [*plan.remarks, *DEFINITIONS],
    )


def _facts(plan: Recommendation) -> list[Fact]:
    row = plan.comparison.iloc[0]
    shown: dict[str, tuple[str, Callable[[float], str]]] = {
        "simulated_service": ("Service", percent),
        "simulated_fill_rate": ("Fill rate", percent),
        "simulated_stock": ("Stock, in periods of demand", number),
        "simulated_cost": ("Holding and shortage cost", number),
    }
    return [
        Fact(text(row[key]), label, f"textbook {text(row[f'textbook_{key}'])}")
        for key, (label, text) in shown.items()
    ]


def _items(plan: Recommendation, tested: bool) -> Table:
    items = plan.items.sort_values("order_up_to", ascending=False, kind="stable")
    theirs = items["textbook_simulated_cost"]
    items["cost_ratio"] = items["simulated_cost"] / theirs.where(theirs > 0)
    varied = {"lead_time": "Lead time", "service_level": "Target"}
    more = {key: text for key, text in varied.items() if items[key].nunique() > 1}
    more |= {"simulated_service": "Service", "cost_ratio": "Cost ratio"} if tested else {}
    more |= {"group": "Group", "flags": "Flags"}
    return plan_text.item_table(items, "Every item, with the highest level first", more)


def _candidates(plan: Recommendation) -> Table:
    rows = plan.candidates.sort_values(["items", "cost_ratio"], ascending=[False, True])
    rows["chosen"] = rows["chosen"].map({True: "chosen", False: ""})
    headings = [
        "Group",
        "Items",
        "Forecaster",
        "Safety stock",
        "Service",
        "Cost",
        "Error",
        "Choice",
    ]
    formats = {"Service": ".1%", "Cost": ".2f", "Error": ".2f"}
    return Table.of(rows.set_axis(headings, axis=1), "The candidates", formats)
