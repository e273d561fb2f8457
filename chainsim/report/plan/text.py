"""What a plan says, in words and tables, for the terminal and the page alike."""

import math
from collections.abc import Iterator

import pandas as pd

from chainsim.data.keys import set_to
from chainsim.planning.recommendation import Recommendation
from chainsim.report.parts.table import Table, counted, number
from chainsim.report.parts.terminal import console, print_table

OFF_TARGET = 0.02
ITEMS_PRINTED = 10
HEADINGS = {
    "item": "Item",
    "forecast": "Forecast",
    "safety_stock": "Safety stock",
    "order_up_to": "Order up to",
    "position": "Position",
    "order": "Order",
}


def percent(share: float) -> str:
    return number(share, ".1%")


def target_of(plan: Recommendation) -> str:
    targets = plan.items["service_level"]
    if targets.nunique() == 1:
        return f"a target of {100 * targets.iloc[0]:.6g}%"
    return f"a mean target of {percent(plan.comparison['target'].iloc[0])}"


def finding(plan: Recommendation) -> str:
    if plan.comparison.empty:
        return f"{today(plan)[:-1]}, though the history is too short to test that."
    overall = plan.comparison.iloc[0]
    service, cost = percent(overall["simulated_service"]), overall["simulated_cost_ratio"]
    served = f"ordering up to these levels gave {service} service against {target_of(plan)}"
    return f"On the last quarter of the history, {served}{_cost_in_words(cost)}."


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
    value = items.get("safety_stock_value")
    worth = "" if value is None or value.isna().any() else f", worth {number(value.sum())},"
    text = f"Hold {number(items['safety_stock'].sum())} units of safety stock{worth} "
    text += f"in {counted(len(items), 'item')}"
    if "order" in items:
        ordered = counted(int((items["order"] > 0).sum()), "item")
        text += f", and order {number(items['order'].sum())} units of {ordered} today"
    return f"{text}."


def horizon_in_words(plan: Recommendation) -> str:
    """In the file's own periods, because a lead time in the wrong unit spoils every level."""
    calendar = plan.sales.calendar

    def span(periods: pd.Series) -> str:
        least, most = int(periods.min()), int(periods.max())
        return f"{least:,} to " * (least < most) + calendar.span(most)

    leads, reviews = plan.terms["lead_time"], plan.terms["review_period"]
    text = (
        f"The lead time is {span(leads)}, and an order is placed every "
        f"{span(reviews).removeprefix('1 ') if reviews.max() == 1 else span(reviews)}, so a level "
        f"covers {span(leads + reviews)} of demand."
    )
    if plan.sales.by_day_unasked:
        text += f" Sales were added up by day; to count in weeks, {set_to('frequency', 'week')}."
    return text


def cautions(plan: Recommendation) -> Iterator[str]:
    """Where the plan lost or missed its target, and then its own cautions."""
    rows = plan.comparison.to_dict("records")
    for row in rows if len(rows) > 2 else rows[:1]:
        whose = "Overall" if row["group"] == "all" else f"For the {row['group']} items"
        if (share := row["simulated_cost_ratio"]) >= 1.005:
            yield f"{whose}, the plan cost {share - 1:.0%} more than the textbook rule."
        if row["simulated_service"] < row["target"] - OFF_TARGET:
            points = 100 * (row["target"] - row["simulated_service"])
            yield f"{whose}, service fell {points:.1f} points short of the target."
    yield from plan.cautions


def holdout_in_words(plan: Recommendation) -> str:
    calendar, overall = plan.sales.calendar, plan.comparison.iloc[0]
    span = " to ".join(calendar.text(at) for at in (plan.sales.first, len(plan.periods) - 1))
    error = overall["simulated_cost_ratio_error"]
    share, worse = number(overall["simulated_cost_ratio"], ".2f"), overall["simulated_items_worse"]
    doubt = "" if math.isnan(error) else f", with a standard error of {error:.2f}"
    return (
        f"The hold-out is {span}: {counted(overall['decisions'], 'decision')}, which played no "
        f"part in choosing the method. Cost was {share} of the "
        f"textbook rule's{doubt}. That rule was cheaper for {worse:,} of "
        f"{counted(overall['items'], 'item')}."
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
    shares = [text for key, text in headings.items() if "service" in key]
    units = [key for key in ("order_up_to", "position", "order") if key in items]
    formats = dict.fromkeys(shares, ".1%") | {"Cost ratio": ".2f"}
    formats |= {headings[key]: ",.0f" for key in units if not (items[key] % 1 > 0).any()}
    return Table.of(items[list(headings)].rename(columns=headings), title, formats)


def print_plan(plan: Recommendation) -> None:
    out = console()
    for remark in plan.remarks:
        out.print(remark)
    out.print(f"\n{horizon_in_words(plan)}")
    out.print(f"\n{finding(plan)}", style="bold")
    if len(plan.comparison):
        out.print(holdout_in_words(plan))
        print_table(beside_the_textbook(plan))
    print_table(by_group(plan))
    which = f"the {ITEMS_PRINTED} largest items" if len(plan.items) > ITEMS_PRINTED else "each item"
    largest = plan.items.nlargest(ITEMS_PRINTED, "order_up_to")
    title = f"After {plan.sales.calendar.text(len(plan.periods) - 1)}, for {which}"
    print_table(item_table(largest, title, {"flags": "Flags"}))
    out.print(f"\n{today(plan)} {flags_in_words(plan)}")
    for caution in cautions(plan):
        out.print(caution)
