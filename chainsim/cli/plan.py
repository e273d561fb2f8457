"""`chainsim plan`."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from chainsim.base.errors import InputError
from chainsim.cli.options import parse_value
from chainsim.cli.reading import as_options, reads_demand


@reads_demand
def plan(
    context: typer.Context,
    sales: Annotated[Path, typer.Argument(help="Your sales: text, a workbook or Parquet.")],
    reading: dict[str, Any],
    lead_time: Annotated[
        str | None,
        typer.Option(
            metavar="L",
            help="A time such as '10 days', or a number of the file's periods: days for single "
            "sales, unless --frequency says otherwise. "
            "Needed unless it is in the item table.",
        ),
    ] = None,
    service_level: Annotated[
        str, typer.Option(metavar="P", help="The share of cycles that end without a shortage.")
    ] = "0.95",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the plan, its report, and study.toml."),
    ] = None,
    review_period: Annotated[
        str, typer.Option(metavar="R", help="Periods between orders, or a time.")
    ] = "1",
    lead_time_sd: Annotated[
        str | None, typer.Option(metavar="SD", help="The lead time's standard deviation.")
    ] = None,
    receipts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Past deliveries: item, ordered, received.")
    ] = None,
    shortage: Annotated[
        str, typer.Option(metavar="KIND", help="backorder, or lost_sales if customers do not wait.")
    ] = "backorder",
    in_stock: Annotated[
        str | None,
        typer.Option(metavar="C", help="The column, or file, that is 0 where stock ran out."),
    ] = None,
    service_measure: Annotated[
        str, typer.Option(metavar="KIND", help="cycle_service_level or fill_rate.")
    ] = "cycle_service_level",
    service_scope: Annotated[
        str, typer.Option(metavar="KIND", help="item, or range: one fill rate for all items.")
    ] = "item",
    policy: Annotated[
        str, typer.Option(metavar="KIND", help="order_up_to, min_max or reorder_point.")
    ] = "order_up_to",
    holding_cost: Annotated[
        str | None, typer.Option(metavar="H", help="For a unit and period.")
    ] = None,
    shortage_cost: Annotated[
        str | None,
        typer.Option(metavar="P", help="For a lost sale, or a unit of backlog and period."),
    ] = None,
    order_cost: Annotated[str | None, typer.Option(metavar="K", help="For each order.")] = None,
    shelf_life: Annotated[
        str | None,
        typer.Option(metavar="N", help="Periods in which a unit can be sold, or a time."),
    ] = None,
    item_table: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Lead time, target, cost, pack size and stock by item."),
    ] = None,
    in_table: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="Which column of the item table is which, as in on_hand=Bestand or item=Artikel; "
            "or its sheet, header_line, decimal, separator or encoding.",
        ),
    ] = None,
    promotion: Annotated[
        list[str] | None,
        typer.Option(metavar="C", help="A column known in advance; repeat it for several."),
    ] = None,
    forecast: Annotated[
        str | None, typer.Option(metavar="C", help="The column of your own forecasts.")
    ] = None,
    holidays: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="The country's public holidays, as DE, or DE-BY."),
    ] = None,
    forecaster: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="Any that a node can have; chosen if left out."),
    ] = None,
    safety_stock: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="Any that a node can have; chosen if left out."),
    ] = None,
    season_length: Annotated[
        int | None,
        typer.Option(metavar="N", help="Periods in a season, or 1; found if left out."),
    ] = None,
) -> None:
    """Recommend safety stocks from your own sales, and test them on the last quarter."""
    from chainsim.api import planning
    from chainsim.cli.progress import compile_notice
    from chainsim.planning.terms.arguments import USUAL_TARGET
    from chainsim.report.plan.text import print_plan

    if in_table and item_table is None:
        raise InputError("--in-table is set, but there is no item table; add --item-table FILE")
    table = item_table and as_options("--in-table", in_table or []) | {"path": item_table}
    source = context.get_parameter_source("service_level")
    has_target = source is not None and source.name != "DEFAULT"
    with compile_notice():
        planned = planning.plan(
            sales,
            _number(lead_time),
            _number(service_level) if has_target else USUAL_TARGET,
            review_period=_number(review_period),
            lead_time_sd=_number(lead_time_sd),
            receipts=receipts,
            shortage=shortage,
            in_stock=in_stock,
            service_measure=service_measure,
            service_scope=service_scope,
            policy=policy,
            holding_cost=_number(holding_cost),
            shortage_cost=_number(shortage_cost),
            order_cost=_number(order_cost),
            shelf_life=_number(shelf_life),
            item_table=table,
            promotion=promotion,
            forecast=forecast,
            holidays=holidays,
            forecaster=forecaster and parse_value("--forecaster", forecaster),
            safety_stock=safety_stock and parse_value("--safety-stock", safety_stock),
            season_length=season_length,
            out=out,
            **reading,
        )
    print_plan(planning.recommendation_of(planned))
    if out is None:
        print("Add --out DIR to keep the plan of every item, and the report.")
    else:
        print(f"plan.csv, plan.xlsx, backtest.csv, report.html and study.toml are in {out}.")


def _number(text: str | None) -> Any:
    """Also `95%` and `0,95`. Anything else is left for `plan` to refuse, with the mend."""
    if text is None:
        return None
    try:
        number = Decimal(re.sub(r",(?=[0-9]{1,2}%?$)|(?<=^0),", ".", text).removesuffix("%"))
        return float(number / 100 if text.endswith("%") else number)
    except (ArithmeticError, ValueError):
        return text
