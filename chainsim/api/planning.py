"""From a planner's sales to order-up-to levels, from end to end."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from chainsim.base.errors import InputError
from chainsim.data.cells.sources import Source
from chainsim.data.cells.text import as_path
from chainsim.data.keys import argument
from chainsim.planning.arguments import checked
from chainsim.planning.items import item_terms
from chainsim.planning.recommendation import Recommendation
from chainsim.planning.sales import read_sales
from chainsim.report.plan.files import check_folder, write_plan
from chainsim.report.plan.page import plan_page
from chainsim.report.plan.text import cautions, finding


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
        self.remarks, self.cautions = recommendation.remarks, list(cautions(recommendation))

    def __repr__(self) -> str:
        return f"<Plan: {finding(self._recommendation)}>"

    def _repr_html_(self) -> str:
        return plan_page(self._recommendation)._repr_html_()


def recommendation_of(planned: Plan) -> Recommendation:
    """The workings behind it, which the command prints."""
    return planned._recommendation


def plan(
    sales: Source,
    lead_time: int | None = None,
    service_level: float = 0.95,
    *,
    review_period: int = 1,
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
        lead_time: In the demand's periods, which for single sales are days unless `frequency` is
            given. It may be left out if the item table has one for every item.
        service_level: The share of review cycles that should end with no unmet demand.
        review_period: Periods between orders. A level covers this plus the lead time.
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
    given = {"service_level": service_level, "review_period": review_period}
    given |= {} if lead_time is None else {"lead_time": lead_time}
    defaults = {name: checked(name, value) for name, value in given.items()}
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
    read = read_sales(sales, reading, {key: each for key, each in known.items() if each}, season)
    terms = item_terms(read, item_table, defaults, reading.get("answers"))
    planned = Recommendation(read, terms, forecaster, safety_stock)
    if folder is not None:
        write_plan(planned, folder)
    return Plan(planned)
