"""What to do today: what to order, what will run out, and where stock is in excess."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainsim.planning.recommendation import Recommendation
from chainsim.report.parts.table import Table, counted, number
from chainsim.report.plan.tradeoff import unit_values

HEADINGS = {
    "item": "Item",
    "order": "Order",
    "order_value": "Value",
    "position": "Position",
    "forecast": "Forecast",
    "order_up_to": "Order up to",
    "reorder_point": "Reorder point",
    "order_quantity": "Quantity",
    "min_stock": "Minimum",
    "max_stock": "Maximum",
    "runs_out_in": "Periods left",
    "short_before_delivery": "Units short",
    "excess": "Excess",
    "excess_value": "Value",
    "expected_waste": "Will expire",
}
NO_STOCK = (
    "For today's orders, and to see what will run out and what is in excess, the plan needs each "
    "item's stock on hand, as a column on_hand of an item table."
)


def levels_of(items: pd.DataFrame) -> list[str]:
    """The ERP's two settings, if the plan gives them, or else the level."""
    settings = ("reorder_point", "order_quantity", "min_stock", "max_stock")
    return [key for key in settings if key in items] or ["order_up_to"]


def to_order(plan: Recommendation) -> pd.DataFrame:
    return _largest_first(plan.items[plan.items["order"] > 0], "order")


def running_out(plan: Recommendation) -> pd.DataFrame:
    """A shortage of under half a unit is not likely."""
    least = np.where(plan.sales.in_whole_units, 0.5, 1e-300)
    short = plan.items[plan.items["short_before_delivery"] >= least]
    return short.sort_values(["runs_out_in", "short_before_delivery"], ascending=[True, False])


def in_excess(plan: Recommendation) -> pd.DataFrame:
    """Levels move a little at every review, so a small excess is no news."""
    items = plan.items
    return _largest_first(items[items["excess"] > items["forecast"].clip(lower=0)], "excess")


def in_words(plan: Recommendation) -> str:
    """One sentence for each of the three, and one on waste."""
    ordered, short, excess = to_order(plan), running_out(plan), in_excess(plan)
    sentences = ["Nothing needs ordering today."]
    if len(ordered):
        sentences = [f"Order {_units(ordered, 'order')} of {counted(len(ordered), 'item')} today."]
    if len(short):
        verb = "is" if len(short) == 1 else "are"
        sentences.append(
            f"{counted(len(short), 'item')} {verb} likely to run out before a new order arrives."
        )
    if len(excess):
        verb = "has" if len(excess) == 1 else "have"
        sentences.append(
            f"{counted(len(excess), 'item')} {verb} {_units(excess, 'excess')} in excess."
        )
    if "expected_waste" in plan.items and (waste := plan.items["expected_waste"].sum()) >= 0.5:
        sentences.append(f"About {waste:,.0f} units will expire.")
    return " ".join(sentences)


def tables(plan: Recommendation, most: int | None = None) -> Iterator[Table]:
    """Each with at `most` so many rows."""
    levels = levels_of(plan.items)
    parts = {
        "To order today": (
            to_order(plan),
            ["order", "order_value", "position", *levels, "expected_waste"],
        ),
        "Likely to run out before a new order arrives, if demand is as forecast": (
            running_out(plan),
            ["runs_out_in", "short_before_delivery", "position", "order"],
        ),
        "In excess: above the level by more than the forecast": (
            in_excess(plan),
            ["excess", "excess_value", "position", *levels, "forecast", "expected_waste"],
        ),
    }
    for title, (rows, keys) in parts.items():
        if len(rows):
            title += f" (the first {most} of {len(rows):,})" if most and len(rows) > most else ""
            shown = rows[["item", *(key for key in keys if key in rows)]].iloc[:most]
            whole = [key for key in shown.columns[1:] if not (shown[key] % 1 > 0).any()]
            formats = {HEADINGS[key]: ",.0f" for key in whole}
            yield Table.of(shown.rename(columns=HEADINGS), title, formats)


def beside_current_settings(plan: Recommendation) -> Table:
    """Over the items that have settings today."""
    has_settings = plan.items["current_cost"].notna().to_numpy()
    items, values = plan.items[has_settings], unit_values(plan.terms).to_numpy()[has_settings]
    rows = [
        [
            rule,
            *(number(items[f"{prefix}_{key}"].mean(), ".1%") for key in ("service", "fill_rate")),
            number((items[f"{prefix}_stock"] * values).sum()),
            number(items[f"{prefix}_cost"].sum()),
        ]
        for rule, prefix in (("Today's settings", "current"), ("Recommended", "simulated"))
    ]
    stock = "Stock value" if plan.terms["unit_cost"].notna().any() else "Stock, units"
    title = f"The hold-out of the {counted(len(items), 'item')} with settings today"
    return Table(title, ["Settings", "Service", "Fill rate", stock, "Cost a period"], rows, 1)


def changes_of_settings(plan: Recommendation) -> Table:
    items = plan.items[plan.items["current_cost"].notna()]
    items = items.iloc[np.argsort(items["simulated_cost"] - items["current_cost"], kind="stable")]
    today = [key for key in HEADINGS if f"current_{key}" in items]
    headings = {"item": "Item"} | {f"current_{key}": f"{HEADINGS[key]} today" for key in today}
    headings |= {key: HEADINGS[key] for key in levels_of(items)}
    for key in ("service", "stock"):
        headings |= {f"current_{key}": f"{key.title()} today", f"simulated_{key}": key.title()}
    formats = {
        text: ",.0f" for key, text in list(headings.items())[1:] if not (items[key] % 1 > 0).any()
    }
    formats |= {"Service today": ".1%", "Service": ".1%"}
    title = "Each item, with the largest saving first"
    return Table.of(items[list(headings)].rename(columns=headings), title, formats)


def _largest_first(items: pd.DataFrame, key: str) -> pd.DataFrame:
    keys = [each for each in (f"{key}_value", key) if each in items]
    return items.sort_values(keys, ascending=False, kind="stable")


def _units(items: pd.DataFrame, key: str) -> str:
    total, value = items[key].sum(), items.get(f"{key}_value")
    units = f"{number(total, '' if total % 1 else ',.0f')} unit{'s' * bool(total != 1)}"
    return (
        units if value is None or value.isna().any() else f"{units} (worth {number(value.sum())})"
    )
