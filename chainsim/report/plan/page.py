"""The page that a plan leaves."""

from collections.abc import Callable

from chainsim.planning.recommendation import Recommendation
from chainsim.report.parts.page import Fact, Page, Section
from chainsim.report.parts.table import Table, number
from chainsim.report.plan import actions, notes
from chainsim.report.plan import figures as plan_figures
from chainsim.report.plan import text as plan_text
from chainsim.report.plan.text import percent
from chainsim.report.plan.tradeoff import tradeoff

DEFINITIONS = (
    "The order-up-to level is the forecast of the lead time plus the review period, plus safety "
    "stock. The position is the stock on hand and on order, less backlog. Where customers wait, "
    "the order is the level less the position. Where sales are lost, it is less by what will be "
    "lost before it arrives. With an ERP's settings, order at or below the lower one.",
    "The hold-out is simulated: orders arrive after the lead time, and a surplus stays until it is "
    "sold or expires. Service is the share of review cycles with no backlog at their end and no "
    "lost sale, "
    "and fill rate the share of units served from stock. Each is a mean over the items.",
    "Cost counts 1 for each unit on hand at the end of a period, and target ÷ (1 − target) for "
    "each unit short, unless costs are given. Each item is divided by its mean "
    "demand.",
    "The textbook rule is fitted exponential smoothing, plus z × one-step RMSE × √(lead time + "
    "review period).",
)
CURRENT_SETTINGS = (
    "Both were simulated on the same demand, with the same lead times, packs and minimum orders. "
    "Today's settings stayed as they are throughout, and the recommended ones were set anew at "
    "each review. If today's were made with this demand in view, the comparison flatters them."
)
FREE_ORDERS = (
    "Orders are taken to cost nothing, so part of any saving comes from ordering more often. To "
    "weigh that, ask for the policy min_max or reorder_point, with an order cost."
)
CHOICE = (
    "These pairs of a forecaster and a safety-stock method were tried before the hold-out, at a "
    "target of 95%. A group leaves the default, whose cost is 1 here, only for a pair that saves "
    "15% and three standard errors without losing service."
)


def plan_page(plan: Recommendation) -> Page:
    tested, sections = not plan.comparison.empty, []
    if plan.stock is not None:
        sections.append(Section("Today", list(actions.tables(plan))))
    if tested and "current_cost" in plan.items:
        changes = actions.beside_current_settings(plan), actions.changes_of_settings(plan)
        told = [CURRENT_SETTINGS, *[FREE_ORDERS] * (not (plan.terms["order_cost"] > 0).any())]
        sections.append(Section("Beside today's settings", [*told, *changes]))
    if tested:
        curve = tradeoff(plan)
        curves = (
            plan_figures.service_against_stock(plan, curve),
            plan_figures.service_against_target(plan, curve),
        )
        tables = plan_text.beside_the_textbook(plan), plan_text.by_group(plan)
        blocks = plan_text.holdout_in_words(plan), *curves, *tables
        sections.append(Section("Beside the textbook rule", blocks))
    sections += [
        Section("Demand and levels over time", list(plan_figures.histories(plan))),
        Section("Every item", [plan_text.flags_in_words(plan), _items(plan, tested)]),
        Section(
            "How the method was chosen", [CHOICE, _candidates(plan)] * (not plan.candidates.empty)
        ),
    ]
    opening = [plan_text.finding(plan), *[plan_text.today(plan)] * tested]
    if plan.stock is not None:
        opening = [actions.in_words(plan), plan_text.finding(plan)]
    opening += [plan_text.horizon_in_words(plan), *plan_text.hidden_and_wasted(plan)]
    opening += [actions.NO_STOCK] if plan.stock is None else []
    return Page(
        "plan",
        plan.sales.name,
        opening[0],
        " ".join(opening[1:]),
        _facts(plan) if tested else (),
        list(plan_text.cautions(plan)),
        sections,
        [*notes.remarks(plan), *DEFINITIONS],
    )


def _facts(plan: Recommendation) -> list[Fact]:
    row, has_order_cost = plan.comparison.iloc[0], (plan.terms["order_cost"] > 0).any()
    costs = "Holding, order and shortage" if has_order_cost else "Holding and shortage"
    shown: dict[str, tuple[str, Callable[[float], str]]] = {
        "simulated_service": ("Service", percent),
        "simulated_fill_rate": ("Fill rate", percent),
        "simulated_stock": ("Stock, in periods of demand", number),
        "simulated_cost": (f"{costs} cost", number),
    }
    if plan.rules.service_scope == "range":
        shown = {"simulated_range_fill_rate": ("Fill rate over the range", percent)} | shown
        del shown["simulated_fill_rate"]
    if not plan_text.is_judged_by_cost(plan):
        del shown["simulated_cost"]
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
