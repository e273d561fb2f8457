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
    sales: Annotated[Path, typer.Argument(help="Your sales: text, a workbook or Parquet.")],
    reading: dict[str, Any],
    lead_time: Annotated[
        str | None,
        typer.Option(
            metavar="L",
            help="In the file's periods: days for single sales, unless --frequency says otherwise. "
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
    review_period: Annotated[int, typer.Option(metavar="R", help="Periods between orders.")] = 1,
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
    from chainsim.report.plan.text import print_plan

    if in_table and item_table is None:
        raise InputError("--in-table is set, but there is no item table; add --item-table FILE")
    table = item_table and as_options("--in-table", in_table or []) | {"path": item_table}
    with compile_notice():
        planned = planning.plan(
            sales,
            None if lead_time is None else _number(lead_time),
            _number(service_level),
            review_period=review_period,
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


def _number(text: str) -> Any:
    """Also `95%` and `0,95`. Anything else is left for `plan` to refuse, with the mend."""
    try:
        number = Decimal(re.sub(r",(?=[0-9]{1,2}%?$)|(?<=^0),", ".", text).removesuffix("%"))
        return float(number / 100 if text.endswith("%") else number)
    except (ArithmeticError, ValueError):
        return text
