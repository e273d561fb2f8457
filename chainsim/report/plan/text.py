"""What a plan says, in words and tables, for the terminal and the page alike."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainsim.data.keys import set_to
from chainsim.planning.recommendation import Recommendation
from chainsim.report.parts.table import Table, counted, number
from chainsim.report.parts.terminal import console, print_table
from chainsim.report.plan import actions, notes
from chainsim.report.plan.tradeoff import unit_values

OFF_TARGET = 0.02
ITEMS_PRINTED = 10
HEADINGS = {
    "item": "Item",
    "forecast": "Forecast",
    "safety_stock": "Safety stock",
    "order_up_to": "Order up to",
    "reorder_point": "Reorder point",
    "order_quantity": "Quantity",
    "min_stock": "Minimum",
    "max_stock": "Maximum",
    "position": "Position",
    "order": "Order",
}


def percent(share: float) -> str:
    return number(share, ".1%")


def measure_of(plan: Recommendation) -> tuple[str, str]:
    """The column of the comparison that the target is for, and its name."""
    if plan.rules.service_scope == "range":
        return "simulated_range_fill_rate", "fill rate over the range"
    if plan.rules.is_fill_rate:
        return "simulated_fill_rate", "fill rate"
    return "simulated_service", "service"


def target_of(plan: Recommendation) -> str:
    targets = plan.terms["target"]
    if plan.rules.loses_sales and plan.terms["by_costs"].all():
        return f"the {percent(plan.comparison['target'].iloc[0])} at which cost should be least"
    if targets.nunique() == 1:
        return f"a target of {100 * targets.iloc[0]:.6g}%"
    return f"a mean target of {percent(plan.comparison['target'].iloc[0])}"


def finding(plan: Recommendation) -> str:
    if plan.comparison.empty:
        return f"{today(plan)[:-1]}, though the history is too short to test that."
    overall, (key, measure) = plan.comparison.iloc[0], measure_of(plan)
    service, cost = percent(overall[key]), overall[_cost_ratio(plan)]
    is_plain = not (plan.rules.has_settings or plan.rules.loses_sales)
    rule = "ordering up to these levels" if is_plain else "ordering in this way"
    served = f"{rule} gave {service} {measure} against {target_of(plan)}"
    beside = _cost_in_words(cost)
    if beside and notes.has_lot_sizes(plan):
        beside += ", before packs and minimum orders"
    if not is_judged_by_cost(plan):
        beside = f". The textbook rule gave {percent(overall[f'textbook_{key}'])}"
        beside += _stock_in_words(plan)
    return f"On the last quarter of the history, {served}{beside}."


def _cost_ratio(plan: Recommendation) -> str:
    """One slow item's minimum order would swamp both rules' costs, and hide their difference."""
    return "cost_ratio" if notes.has_lot_sizes(plan) else "simulated_cost_ratio"


def is_judged_by_cost(plan: Recommendation) -> bool:
    """A cycle service level implies what a shortage costs, and a fill rate does not.

    At target ÷ (1 − target) a unit, a rule would look cheaper the more it overshot its fill rate.
    """
    return not plan.rules.is_fill_rate or bool(plan.terms["has_shortage_cost"].all())


def _stock_in_words(plan: Recommendation) -> str:
    values = unit_values(plan.terms).to_numpy()
    ours, theirs = (
        np.nansum(each.metrics["stock"] * values) for each in (plan.ours, plan.textbook)
    )
    if not ours > 0:
        return ""
    stock = "stock by value" if plan.terms["unit_cost"].notna().any() else "stock in units"
    if abs(more := theirs / ours - 1) < 0.005:
        return f", with as much {stock}"
    return f", with {abs(more):.0%} {'more' if more > 0 else 'less'} {stock}"


def hidden_and_wasted(plan: Recommendation) -> Iterator[str]:
    if (stockouts := plan.sales.stockouts) is not None:
        lost, demand = stockouts.lost.sum(), stockouts.lost.sum() + stockouts.sold
        yield (
            f"Stock ran out in {stockouts.share_of_periods:.1%} of the periods, and sales there "
            f"are taken as lower bounds. About {lost:,.0f} units of demand were probably lost, "
            f"which is {lost / max(demand, 1e-300):.1%} of it. The hold-out counts that demand too."
        )
    if "simulated_waste" in plan.items:
        waste = plan.items["simulated_waste"]
        demand = np.nansum(plan.ours.demand[waste.notna()])
        share = f", which is {percent(waste.sum() / demand)} of their demand" if demand > 0 else ""
        yield (
            f"In the hold-out, the {counted(waste.count(), 'item')} with a shelf life threw away "
            f"{number(waste.sum())} units a period{share}."
        )


def _cost_in_words(share: float) -> str:
    if math.isnan(share):
        return ""
    if abs(share - 1) < 0.005:
        return ", at the same cost as the textbook rule"
    return (
        f", at {abs(share - 1):.0%} {'less' if share < 1 else 'more'} cost than the textbook rule"
    )


def today(plan: Recommendation) -> str:
    items = plan.items
    if plan.rules.has_settings:
        return f"Load the new settings of {counted(len(items), 'item')} into the ERP."
    value = items.get("safety_stock_value")
    worth = "" if value is None or value.isna().any() else f", worth {number(value.sum())},"
    text = f"Hold {number(items['safety_stock'].sum())} units of safety stock{worth} "
    return f"{text}in {counted(len(items), 'item')}."


def horizon_in_words(plan: Recommendation) -> str:
    """In the file's own periods, because a lead time in the wrong unit spoils every level."""
    calendar = plan.sales.calendar

    def span(periods: pd.Series) -> str:
        least, most = (round(float(each), 2) for each in (periods.min(), periods.max()))
        longest = (
            calendar.span(2).replace("2", f"{most:g}", 1) if most % 1 else calendar.span(int(most))
        )
        return f"{least:g} to " * (least < most) + longest

    leads, reviews = plan.terms["stated_lead_time"], plan.terms["review_period"]
    text = (
        f"The lead time is {span(leads)}, and an order is placed every "
        f"{span(reviews).removeprefix('1 ') if reviews.max() == 1 else span(reviews)}, so a level "
        f"covers {span(leads + reviews)} of demand."
    )
    if (spreads := plan.terms["lead_time_sd"].dropna()).any():
        text += f" The lead time varies, with a standard deviation of {span(spreads)}."
    if plan.rules.loses_sales:
        text += " Demand that cannot be met is lost."
    if plan.sales.by_day_unasked:
        text += f" Sales were added up by day; to count in weeks, {set_to('frequency', 'week')}."
    return text


def cautions(plan: Recommendation) -> Iterator[str]:
    """Where the plan lost or missed its target, and then its own cautions."""
    rows, (key, measure) = plan.comparison.to_dict("records"), measure_of(plan)
    for row in rows if len(rows) > 2 else rows[:1]:
        whose = "Overall" if row["group"] == "all" else f"For the {row['group']} items"
        if is_judged_by_cost(plan) and (share := row[_cost_ratio(plan)]) >= 1.005:
            yield f"{whose}, the plan cost {share - 1:.0%} more than the textbook rule."
        is_promised = row["group"] == "all" or plan.rules.service_scope == "item"
        if is_promised and row[key] < row["target"] - OFF_TARGET:
            points = 100 * (row["target"] - row[key])
            yield f"{whose}, {measure} fell {points:.1f} points short of the target."
    yield from plan.cautions
    yield from notes.doubts(plan)


def holdout_in_words(plan: Recommendation) -> str:
    calendar, overall = plan.sales.calendar, plan.comparison.iloc[0]
    span = " to ".join(calendar.text(at) for at in (plan.sales.first, len(plan.periods) - 1))
    error = overall["simulated_cost_ratio_error"]
    share, worse = number(overall["simulated_cost_ratio"], ".2f"), overall["simulated_items_worse"]
    doubt = "" if math.isnan(error) else f", with a standard error of {error:.2f}"
    text = (
        f"The hold-out is {span}: {counted(overall['decisions'], 'decision')}, which played no "
        "part in choosing the method."
    )
    if not is_judged_by_cost(plan):
        return f"{text} No shortage cost was given, so go by fill rate and stock, not by cost."
    return (
        f"{text} Cost was {share} of the textbook rule's{doubt}. That rule was cheaper for "
        f"{worse:,} of {counted(overall['items'], 'item')}."
    )


def beside_the_textbook(plan: Recommendation) -> Table:
    overall = plan.comparison.iloc[0]
    rows = [
        [
            rule,
            *(percent(overall[prefix + key]) for key in ("service", "fill_rate")),
            *(number(overall[prefix + key]) for key in ("stock", "cost")),
        ]
        for rule, prefix in (("Recommended", "simulated_"), ("Textbook", "textbook_simulated_"))
    ]
    columns = ["Rule", "Service", "Fill rate", "Stock", "Cost"]
    return Table("The hold-out, with stock and cost in periods of mean demand", columns, rows, 1)


def by_group(plan: Recommendation) -> Table:
    numbers = pd.Series(plan.choices).groupby(plan.items["group"].to_numpy()).max()
    methods = {group: plan.methods[number] for group, number in numbers.items()}
    services = "simulated_service", "textbook_simulated_service"
    scores = plan.comparison.set_index("group") if len(plan.comparison) else pd.DataFrame()
    scores = scores.reindex(index=list(methods), columns=[*services, "simulated_cost_ratio"])
    rows = [
        [
            str(group),
            str(methods[group]),
            f"{count:,}",
            *(percent(scores[key][str(group)]) for key in services),
            number(scores["simulated_cost_ratio"][str(group)], ".2f"),
        ]
        for group, count in plan.items["group"].value_counts().items()
    ]
    columns = ["Group", "Method", "Items", "Service", "Textbook", "Cost ratio"]
    return Table("The method for each group of like items", columns, rows, 2)


def flags_in_words(plan: Recommendation) -> str:
    counts = [f"{mask.sum():,} {name}" for name, mask in plan.flags.items() if mask.any()]
    return f"Flagged: {', '.join(counts)}." if counts else "No item is flagged."


def item_table(items: pd.DataFrame, title: str, more: dict[str, str]) -> Table:
    headings = {key: text for key, text in HEADINGS.items() if key in items} | more
    if "order_up_to" not in actions.levels_of(items):
        del headings["order_up_to"], headings["safety_stock"]
    shares = [text for key, text in headings.items() if "service" in key]
    units = [key for key in (*actions.levels_of(items), "position", "order") if key in items]
    formats = dict.fromkeys(shares, ".1%") | {"Cost ratio": ".2f"}
    formats |= {headings[key]: ",.0f" for key in units if not (items[key] % 1 > 0).any()}
    return Table.of(items[list(headings)].rename(columns=headings), title, formats)


def print_plan(plan: Recommendation) -> None:
    out = console()
    for remark in notes.remarks(plan):
        out.print(remark)
    out.print(f"\n{horizon_in_words(plan)}")
    if plan.stock is not None:
        out.print(f"\n{actions.in_words(plan)}", style="bold")
        for table in actions.tables(plan, ITEMS_PRINTED):
            print_table(table)
    out.print(f"\n{finding(plan)}", style="bold")
    if len(plan.comparison):
        out.print(holdout_in_words(plan))
        print_table(beside_the_textbook(plan))
        if "current_cost" in plan.items:
            print_table(actions.beside_current_settings(plan))
    for sentence in hidden_and_wasted(plan):
        out.print(sentence)
    print_table(by_group(plan))
    which = f"the {ITEMS_PRINTED} largest items" if len(plan.items) > ITEMS_PRINTED else "each item"
    largest = plan.items.nlargest(ITEMS_PRINTED, "order_up_to")
    title = f"After {plan.sales.calendar.text(len(plan.periods) - 1)}, for {which}"
    print_table(item_table(largest, title, {"flags": "Flags"}))
    out.print(f"\n{today(plan)} {flags_in_words(plan)}")
    for caution in cautions(plan):
        out.print(caution)
