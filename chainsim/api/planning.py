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

    H is the lead time plus the review period. These are the columns of `items`:

    - `forecast` is the demand of the next H periods. `order_up_to` is the level, a whole number if
      the item's demand always was. `safety_stock` is their difference, which can be negative for an
      item that seldom sells.
    - `position` and `order` need `on_hand` in the item table. The order is the level less the
      position, or less under lost sales or a shelf life. `excess` is the position above the level,
      or above the maximum.
    - `runs_out_in` and `short_before_delivery` say when stock runs out, and by how much, if demand
      is as forecast and that happens before today's order arrives.
    - `min_stock` and `max_stock`, or `reorder_point` and `order_quantity`, are the settings of
      `policy`. Order when the position is at or below the first. Both are 0 for an item that is not
      to be stocked. `current_…` has today's settings, and how they fared in the hold-out.
    - `lost_demand` is what stock-outs probably hid over the whole history.
    - `expected_waste` is what will expire of today's stock, open orders and order, if demand is as
      forecast. `simulated_waste` is what expired in a period of the hold-out.
    - `safety_stock_value`, `order_value` and `excess_value` need `unit_cost`.
    - `group` is the item's class before the hold-out. `forecaster` and `method` are what it uses.
      Here `blend` knows no promotions, and `supplied` is your forecast column as it is.
    - `simulated_…` are the simulated store's `cycle_service_level`, `fill_rate`, `mean_on_hand` and
      `total_cost`. The report shows these, as means over the items.
    - `holdout_…` and `textbook_…` judge each level alone, as if the position were at the level
      after each order. Stock and cost are for each decision.

    `flags` may hold these words:

    - `short`: fewer than 12 records, or than 4 H, since the first sale.
    - `intermittent`: at least 1.32 periods for each sale.
    - `discontinued`: as `blend` judges it. The level is 0.
    - `lapsed`: no record for 3 periods (10 days, or 63 hours), or zeros for as long, whose chance
      is below 1 in 100. The item still gets stock.
    - `out_of_stock`: stock ran out in the last period, or sales have stopped and the item table
      shows no stock. Such an item is never called discontinued.
    - `stale`: the last period has no record.
    - `no_sales`, `returns`: demand was never above zero, or was at times below it.
    - `no_outlook`: today's horizon lacks its promotions or forecasts. Today's level then comes from
      the same study without those columns, so a trace does not end with it.

    A row of `backtest` is a level set at the end of `period`, and the `lead_time_demand` of the H
    periods after it. Every period counts as a possible review. Its cost is what is left, or
    `shortage_ratio` times what is short, divided by `mean_demand`. That ratio is shortage cost ÷
    holding cost, by default target ÷ (1 − target). The fill rate is the share that was served of
    `review_demand`, the demand of the horizon's last review period. `simulated_net_stock` is the
    simulated store's stock less backlog when the horizon ends. In `comparison`,
    `cost_without_returns` keeps a surplus until it is sold.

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

    To choose, it groups the items as smooth, erratic, intermittent, lumpy or new, and tries some
    rivals of the default on the later half of the training periods. That is done on at most 300
    items, at the commonest horizon, and always at 95%, so that no level falls as the target rises.
    A group of five or more leaves the default only for a rival that saves 15% of the cost and three
    standard errors, without losing a point of service. Every level keeps to the limits of
    `bounded`. Gaps are passed over and never scored, unless they are known to be zeros. For
    numbered periods, seasons of 4, 7, 12 and 52 are tried.

    The item table has a column `item`, or the demand's own id columns, and any of those below.
    Other usual headings are in brackets, and may be written as in `Qty on hand` or `Unit cost
    (EUR)`. An empty cell takes the argument's value. An item that is listed twice is an error.

    - `lead_time` (`lt`), `review_period` and `shelf_life` are in the demand's periods, or in the
      unit of the heading or the cell. A review period must come to whole periods. `lead_time_sd`
      (`lead_time_std`) has its own unit, or else that of the lead time's heading.
    - `service_level` (`service`, `target`) is written as `0.95` or `95%`. Without it,
      `holding_cost` and `shortage_cost` set the target: shortage ÷ (shortage + holding) if
      customers wait.
    - `unit_cost` (`cost`) values stock and orders. With an `order_cost` (`setup_cost`) and no
      holding cost, a year's holding is taken to cost 25% of it.
    - `on_hand` (`stock`, `current_stock`) is as at the end of the last period. An item without it
      gets no order. `on_order` (`in_transit`, `open_po`) and `backlog` (`backorders`) are 0 if
      empty.
    - `due_1`, `due_2`, … are what arrives at the start of the next period, the one after, and so
      on. Or `due_date` (`eta`) says on which day `on_order` does. The rest of it is spread over the
      lead time. `read_demand` says how the days of a week follow from its date.
    - `min_stock` and `max_stock` (`min`, `max`), or `reorder_point` and `order_quantity` (`rop`,
      `lot_size`), are today's settings.
    - An order that is needed at all is at least `min_order` (`moq`), in whole packs of `pack_size`
      (`pack`, `case_size`).

    A promotion column is yes or no, or a number such as a discount, and an empty cell is 0. One
    that is positive and mostly filled in, such as a price, acts by its logarithm. Where rows are
    added up, it is averaged, or is yes if any row is. Invoice lines have it only where something
    sold, which flatters the hold-out.

    Args:
        sales: A file or DataFrame, in any layout that `read_demand` takes.
        lead_time: A time such as "10 days", or a number of the demand's periods, which for single
            sales are days unless `frequency` is given. The item table may have it instead.
        service_level: The share of review cycles that should end with no unmet demand.
        review_period: Periods between orders. A level covers this plus the lead time.
        lead_time_sd: The standard deviation of the lead time, given in the same way. Whole
            periods cannot vary very little around a mean such as 1.5. For so small a spread, the
            lead time is taken as fixed, and longer by one standard deviation.
        receipts: A table of past deliveries, with the item and the dates `ordered` and `received`.
            It gives each item its lead time and standard deviation, rounded to days, in place of
            the item table's. The spread leans on that of all items while an item has few.
        shortage: "backorder" if customers wait, or "lost_sales" if they do not.
        in_stock: The column of `sales` that is false or 0 where stock ran out; or a table of such
            values that is laid out like the sales. Sales there are taken as lower bounds. Values
            that are never above 1 count as flags, and others as closing stock. Where rows are
            added up, a period ran out if any of its rows did.
        service_measure: "fill_rate" makes `service_level` the share of units served from stock.
        service_scope: "range" meets that fill rate over all items, at the least value of stock.
            Each item gets its own fill rate, from about 50 to 99.9%, by its unit cost and its
            forecast errors just before the hold-out.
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
