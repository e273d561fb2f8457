"""From a planner's sales to order-up-to levels, from end to end."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from chainsim.base.errors import InputError
from chainsim.data.cells.sources import Source
from chainsim.data.cells.text import as_path
from chainsim.data.keys import argument
from chainsim.data.values.durations import as_periods
from chainsim.planning.recommendation import Recommendation
from chainsim.planning.sales import read_sales
from chainsim.planning.terms.arguments import USUAL_TARGET, check_arguments, checked
from chainsim.planning.terms.items import item_terms
from chainsim.planning.terms.rules import Rules
from chainsim.report.plan.files import check_folder, write_plan
from chainsim.report.plan.notes import remarks
from chainsim.report.plan.page import plan_page
from chainsim.report.plan.text import cautions, finding, hidden_and_wasted


class Plan:
    """Today's order-up-to levels, and how the same method fared on the last quarter of the history.

    Attributes:
        items: A row for each item, as in `plan.csv`.
        backtest: A row for each scored decision of the hold-out, as in `backtest.csv`.
        comparison: Service, fill rate, stock and cost beside the textbook rule's, for all items
            and for each group. Empty if the history is too short for a hold-out.
        candidates: How each method fared in each group before the hold-out, and which was chosen.
        remarks: How the files were read, and what was assumed.
        cautions: What to know before acting on the plan.
        scenario: The study that the plan ran, for `run`, `trace` and `Scenario.replace`.
    """

    def __init__(self, recommendation: Recommendation) -> None:
        self._recommendation = recommendation
        self.scenario = recommendation.scenario
        self.items, self.backtest = recommendation.items, recommendation.backtest
        self.comparison, self.candidates = recommendation.comparison, recommendation.candidates
        self.remarks = [*remarks(recommendation), *hidden_and_wasted(recommendation)]
        self.cautions = list(cautions(recommendation))

    def __repr__(self) -> str:
        return f"<Plan: {finding(self._recommendation)}>"

    def _repr_html_(self) -> str:
        return plan_page(self._recommendation)._repr_html_()


def recommendation_of(planned: Plan) -> Recommendation:
    """The workings behind it, which the command prints."""
    return planned._recommendation


def plan(
    sales: Source,
    lead_time: float | str | None = None,
    service_level: float = USUAL_TARGET,
    *,
    review_period: int | str = 1,
    lead_time_sd: float | str | None = None,
    receipts: Source | None = None,
    shortage: str = "backorder",
    in_stock: Source | None = None,
    service_measure: str = "cycle_service_level",
    service_scope: str = "item",
    policy: str = "order_up_to",
    holding_cost: float | None = None,
    shortage_cost: float | None = None,
    order_cost: float | None = None,
    shelf_life: int | str | None = None,
    item_table: Source | Mapping[str, Any] | None = None,
    promotion: str | Sequence[str] | None = None,
    forecast: str | None = None,
    holidays: str | None = None,
    season_length: int | None = None,
    forecaster: Any = None,
    safety_stock: Any = None,
    out: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> Plan:
    """Recommend a safety stock and an order-up-to level for every item.

    Methods are chosen on the first three quarters of the history. A store that uses them is then
    simulated through the last quarter, beside one that uses the textbook rule.

    Args:
        sales: A file or DataFrame, in any layout that `read_demand` takes.
        lead_time: A time such as "10 days", or a number of the demand's periods, which for single
            sales are days unless `frequency` is given. The item table may have it instead.
        service_level: The share of review cycles that should end with no unmet demand.
        review_period: Periods between orders. A level covers this plus the lead time.
        lead_time_sd: The standard deviation of the lead time, given in the same way.
        receipts: A table of past deliveries, with the item and the dates `ordered` and `received`.
            It gives each item its lead time and standard deviation.
        shortage: "backorder" if customers wait, or "lost_sales" if they do not.
        in_stock: The column of `sales` that is false or 0 where stock ran out; or a table of such
            values that is laid out like the sales. Sales there are taken as lower bounds.
        service_measure: "fill_rate" makes `service_level` the share of units served from stock.
        service_scope: "range" meets that fill rate over all items, at the least value of stock.
        policy: "order_up_to"; or "min_max" or "reorder_point", for the settings of an ERP. Any
            that the item table has are replayed for comparison, under every policy.
        holding_cost, shortage_cost, order_cost, shelf_life: For items that the item table gives
            none. With the first two and no `service_level`, the orders minimise cost.
        item_table: A file or DataFrame of lead times, targets, costs, pack sizes and stock. To
            say which column is which, give a dict, as `{"path": …, "on_hand": "Bestand"}`.
        promotion: Columns of `sales` that are known in advance, such as a deal flag or the price.
        forecast: The column of `sales` with your own forecast of each period.
        holidays: The country whose public holidays apply, as "DE", or the region, as "DE-BY".
        season_length: Periods in a season, or 1 for none; by default what the dates suggest.
        forecaster, safety_stock: Any that a node can have: a name, a dict with `kind`, or an object
            of your own. If neither is given, the plan chooses.
        out: A folder for `plan.csv`, `plan.xlsx`, `backtest.csv`, `report.html` and `study.toml`.
        reading: The options of `read_demand`. With `frequency`, `partial` is "drop" by default.

    Raises:
        InputError: If a file or an argument is wrong, or a file in `out` is not chainsim's own.

    Example:
        >>> import pandas as pd
        >>> steady = pd.DataFrame({"week": range(40), "sales": 10})
        >>> plan(steady, lead_time=2).items["order_up_to"].tolist()
        [30.0]
    """
    rules = Rules.checked(
        shortage=shortage,
        service_measure=service_measure,
        service_scope=service_scope,
        policy=policy,
    )
    given: dict[str, Any] = {
        "lead_time": lead_time,
        "lead_time_sd": lead_time_sd,
        "shelf_life": shelf_life,
    }
    given |= {
        "holding_cost": holding_cost,
        "shortage_cost": shortage_cost,
        "order_cost": order_cost,
    }
    given["service_level"] = None if service_level is USUAL_TARGET else service_level
    given = {name: value for name, value in given.items() if value is not None}
    given["review_period"] = review_period
    check_arguments(given, has_receipts=receipts is not None)
    season = None if season_length is None else int(checked("season_length", season_length))
    named: Any = () if promotion is None else promotion
    promotions = list(named) if isinstance(named, list | tuple) else [named]
    for name, column in [("forecast", forecast or ""), *(("promotion", p) for p in promotions)]:
        if not isinstance(column, str):
            raise InputError(f"{argument(name)} is not a column's name; give one of the sales file")
    if not isinstance(holidays, str | None):
        raise InputError(f'{argument("holidays")} is not a code; give one such as "DE"')
    folder = None if out is None else as_path("out", out)
    if folder is not None:
        check_folder(folder)
    known = {"promotion": tuple(promotions), "forecast": forecast, "holidays": holidays}
    read = read_sales(
        sales, reading, {key: each for key, each in known.items() if each}, season, in_stock
    )
    defaults = {
        name: checked(name, as_periods(name, each, read.calendar)) for name, each in given.items()
    }
    terms = item_terms(
        read, item_table, defaults, rules=rules, receipts=receipts, answers=reading.get("answers")
    )
    planned = Recommendation(read, terms, forecaster, safety_stock)
    if folder is not None:
        write_plan(planned, folder)
    return Plan(planned)
