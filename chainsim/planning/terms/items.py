"""Each item's lead time, target, costs and stock, from the item table and the arguments."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.sources import Source
from chainsim.data.history.weekdays import in_open_days, in_weeks_of_demand
from chainsim.data.keys import argument
from chainsim.data.side_tables.headings import HEADINGS, in_table
from chainsim.data.side_tables.item_table import read_item_table
from chainsim.data.side_tables.receipts import past_lead_times
from chainsim.data.values.durations import periods_in, unit_in
from chainsim.planning.sales import Sales
from chainsim.planning.terms.arguments import USUAL_TARGET
from chainsim.planning.terms.rules import Rules
from chainsim.policies.projected_stock import cheapest_target

YEARLY_HOLDING = 0.25
"""The share of its cost that holding a unit for a year costs, where only an order size needs it."""


class Terms(NamedTuple):
    """`table` has a row for each item, with NaN for what nobody gave.

    Its `target` is what was asked for, and `service_level` what the item's node is given. Likewise,
    `stated_lead_time` is in periods of the calendar, and `lead_time` in periods of demand. Today's
    order takes `lead_time_today`, which differs from that only around closed days.
    """

    table: pd.DataFrame
    rules: Rules
    remarks: list[str]
    cautions: list[str]


def item_terms(
    sales: Sales,
    source: Source | Mapping[str, Any] | None,
    defaults: dict[str, float],
    *,
    rules: Rules,
    receipts: Source | None = None,
    answers: Any = None,
) -> Terms:
    """`defaults` has a `service_level` only if the user gave one."""
    terms = pd.DataFrame(np.nan, sales.ids.index, list(HEADINGS))
    remarks, cautions, spare = list[str](), list[str](), list[str]()
    if source is not None:
        table = read_item_table(source, sales.panel, answers)
        terms[list(table.terms.columns)] = table.terms
        remarks, cautions, spare = [table.remark], table.cautions, table.spare
        if defaults.get("lead_time") and len(zero := terms.index[terms["lead_time"] == 0]):
            cautions.append(
                f"{len(zero):,} item(s) have a lead time of 0 in the item table; empty the cell if "
                f"that means that none is maintained: {listed(zero, most=8)}."
            )
    if receipts is not None:
        past, remark = past_lead_times(receipts, sales.panel)
        terms[list(past.columns)] = past.fillna(terms[past.columns])
        remarks.append(remark)
    terms = terms.fillna({key: each for key, each in defaults.items() if key != "service_level"})
    if (lacking := terms["lead_time"].isna()).any():
        which = "" if lacking.all() else f" for {listed(terms.index[lacking], most=5)}"
        hint = _about_spare_columns(spare) if lacking.all() else ""
        raise InputError(
            f"there is no lead time{which}; give {argument('lead_time')}, where 2 means "
            f"{sales.calendar.span(2)}, or a lead_time column in the item table{hint}"
        )
    terms["stated_lead_time"] = terms["lead_time"]
    remarks += _count_days_by_demand(terms, sales)
    terms["lead_time_today"] = terms["lead_time"]
    remarks += _count_open_days(terms, sales)
    cautions += _about_settings_today(terms)
    _refuse_contradictions(terms, defaults, rules)
    cautions += _about_order_cost(terms, rules)
    remarks += _set_holding_cost(terms, sales, rules)
    _set_targets(terms, defaults, rules)
    cautions += _about_unused_arguments(terms, defaults)
    spans = "lead_time", "stated_lead_time", "review_period"
    whole = {key: int for key in spans if not (terms[key] % 1).any()}
    return Terms(terms.astype(whole), rules, remarks, cautions)


def _about_spare_columns(spare: list[str]) -> str:
    if not spare:
        return ""
    example = in_table({"lead_time": next(filter(unit_in, spare), spare[0])})
    return f". If it is one of {listed(spare, most=8)}, say so, as in {example}"


def _count_days_by_demand(terms: pd.DataFrame, sales: Sales) -> Iterator[str]:
    """A week's first three days may sell far more than three sevenths of it."""
    if sales.by_weekday is None:
        return
    stated = terms["stated_lead_time"]
    counted = in_weeks_of_demand(stated.to_numpy(), sales.by_weekday[: sales.first])
    terms["lead_time"] = counted
    if (differs := counted != stated.to_numpy()).any():
        days, weeks = 7 * stated.iloc[differs.argmax()], counted[differs.argmax()]
        yield (
            f"Orders are placed at a week's end, and its days do not sell alike, so a lead time of "
            f"{days:.0f} day(s) counts as {weeks:g} weeks of demand."
        )


def _count_open_days(terms: pd.DataFrame, sales: Sales) -> Iterator[str]:
    """Today's level must last until the next review's order arrives, so that order's days count."""
    if not (closed := sales.calendar.closed):
        return
    stated = terms["stated_lead_time"].to_numpy()
    today = np.full(len(terms), len(sales.demand) - 1)
    next_review = today + terms["review_period"].to_numpy()
    terms["lead_time_today"] = in_open_days(stated, sales.calendar, today)
    counted = terms["lead_time"] = in_open_days(stated, sales.calendar, next_review)
    if (differs := counted != stated).any():
        days = stated[differs.argmax()] * 7 / (7 - len(closed))
        yield (
            f"From the next review, a lead time of {days:.0f} day(s) holds "
            f"{counted[differs.argmax()]:.0f} working day(s). On another day of the week that may "
            "differ, so plan on the day that you order."
        )


def _about_settings_today(terms: pd.DataFrame) -> Iterator[str]:
    """They are only replayed for comparison, so a fault in them does not stop the plan."""
    if (wrong := terms["min_stock"] > terms["max_stock"]).any():
        terms.loc[wrong, ["min_stock", "max_stock"]] = np.nan
        names = listed(terms.index[wrong], most=5)
        yield f"min_stock is above max_stock for {names}, so those settings are not replayed."


def _refuse_contradictions(terms: pd.DataFrame, given: Mapping[str, float], rules: Rules) -> None:
    if "order_cost" in given and not rules.has_settings:
        raise InputError(
            f"{argument('order_cost')} is set, but {argument('policy')} is order_up_to, which "
            "orders at every review; give min_max or reorder_point, or remove the cost"
        )
    if (terms["shortage_cost"].notna() & terms["holding_cost"].isna()).any():
        raise InputError(
            f"a shortage_cost needs a holding_cost beside it; give {argument('holding_cost')}"
        )
    if rules.service_scope == "range" and terms["service_level"].notna().any():
        raise InputError(
            f"{argument('service_scope')} is range, but the item table gives items their own "
            "service_level; remove one of the two"
        )


def _about_order_cost(terms: pd.DataFrame, rules: Rules) -> Iterator[str]:
    if not rules.has_settings and (terms["order_cost"] > 0).any():
        terms["order_cost"] = np.nan
        yield (
            "The orders take no account of the item table's order cost. For that, set "
            f"{argument('policy')} to min_max or reorder_point."
        )


def _about_unused_arguments(terms: pd.DataFrame, given: Mapping[str, float]) -> Iterator[str]:
    if "service_level" in given and (count := terms["by_costs"].sum()):
        yield (
            f"{count:,} item(s) take their target from the item table's costs, and not from "
            f"{argument('service_level')}. To use that, give {in_table({'shortage_cost': 'none'})}."
        )
    for key, value in given.items():
        is_told = key == "service_level" and terms["by_costs"].any()
        used = terms["stated_lead_time" if key == "lead_time" else key]
        if not (is_told or (key, value) == ("review_period", 1) or (used == value).any()):
            yield f"{argument(key)} is not used, because your tables give every item its own."


def _set_holding_cost(terms: pd.DataFrame, sales: Sales, rules: Rules) -> Iterator[str]:
    """An order cost is weighed against a holding cost in the same money."""
    lacking = (terms["order_cost"] > 0) & terms["holding_cost"].isna()
    if not lacking.any():
        return
    has_dates = sales.calendar.unit != "number" or sales.calendar.frequency is not None
    if terms["unit_cost"][lacking].isna().any() or not has_dates:
        raise InputError(
            f"an order_cost needs a holding_cost beside it; give {argument('holding_cost')}, for "
            "one unit and period, or a column of the item table"
        )
    rate = YEARLY_HOLDING / periods_in("year", sales.calendar, "the holding cost")
    terms["holding_cost"] = terms["holding_cost"].fillna(terms["unit_cost"] * rate)
    yield f"Holding a unit for a year is taken to cost {YEARLY_HOLDING:.0%} of its unit cost."


def _set_targets(terms: pd.DataFrame, defaults: Mapping[str, float], rules: Rules) -> None:
    """An item's own target comes first. Its costs set one where no other was asked for.

    Where customers wait, the item table's costs also come before the command's cycle service level.
    """
    given = defaults.get("service_level")
    holding, shortage = terms["holding_cost"].fillna(1.0), terms["shortage_cost"]
    cheapest = (shortage / (shortage + holding)).clip(1e-6, 1 - 1e-6)
    if rules.loses_sales:
        lead, review = terms["lead_time"].to_numpy(), terms["review_period"].to_numpy()
        cheapest[:] = cheapest_target(holding.to_numpy(), shortage.to_numpy(), lead, review)
    if rules.is_fill_rate or (
        given is not None and (rules.loses_sales or "shortage_cost" in defaults)
    ):
        cheapest[:] = np.nan
    terms["has_shortage_cost"] = shortage.notna()
    terms["by_costs"] = terms["service_level"].isna() & cheapest.notna()
    target = terms["service_level"].fillna(cheapest).fillna(given or float(USUAL_TARGET))
    terms["service_level"] = terms["target"] = target
    terms["shortage_ratio"] = (shortage / holding).fillna(target / (1 - target))
