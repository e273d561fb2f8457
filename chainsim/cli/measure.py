"""`chainsim measure`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from chainsim.base.errors import InputError
from chainsim.cli.options import parse_changes
from chainsim.cli.reading import as_options, reads_demand

EACH = "once for all tiers, or once for each"


@reads_demand
def measure(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Customer demand, then the orders of each tier, going upstream."
        ),
    ],
    reading: dict[str, Any],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write measure.csv and report.html here.")
    ] = None,
    lead_time: Annotated[
        list[int] | None, typer.Option(metavar="L", help=f"In periods, 0 by default; {EACH}.")
    ] = None,
    review_period: Annotated[
        list[int] | None, typer.Option(metavar="R", help=f"In periods, 1 by default; {EACH}.")
    ] = None,
    forecaster: Annotated[
        str, typer.Option(metavar="KIND", help="Whose errors RFU compares, as in a scenario.")
    ] = "auto_arima",
    season_length: Annotated[
        int | None,
        typer.Option(metavar="N", help="Periods in a season; by default what the dates suggest."),
    ] = None,
    name: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="What to call a tier; once for each.")
    ] = None,
    quantity: Annotated[
        list[str] | None,
        typer.Option(metavar="C", help=f"The column of quantities; {EACH}, also of a single file."),
    ] = None,
    tier: Annotated[
        str | None, typer.Option(metavar="C", help="The column whose values are the tiers.")
    ] = None,
    tiers: Annotated[
        list[str] | None,
        typer.Option(metavar="VALUE", help="A value of it; once for each tier, going upstream."),
    ] = None,
    stock: Annotated[
        list[str] | None,
        typer.Option(metavar="C", help="Closing stock: orders are then sales plus its change."),
    ] = None,
    adjust: Annotated[
        str,
        typer.Option(
            metavar="WHAT", help="What the verdicts leave out: auto, none, pattern, volume or both."
        ),
    ] = "auto",
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N:KEY=VALUE", help="A reading flag for file N alone, as in 2:period=Ordered."
        ),
    ] = None,
) -> None:
    """Measure the bullwhip in your own records of demand and orders."""
    from chainsim.api import measuring
    from chainsim.cli.progress import compile_notice
    from chainsim.report.measure.page import print_measurement

    with compile_notice():
        measured = measuring.measure(
            *_with_own_options(files, only or []),
            quantity=quantity,
            tier=tier,
            tiers=tiers,
            stock=stock,
            adjust=adjust,
            names=name,
            lead_time=lead_time or 0,
            review_period=review_period or 1,
            forecaster=parse_changes([f"forecaster={forecaster}"])["forecaster"],
            season_length=season_length,
            out=out,
            **reading,
        )
    print_measurement(measured)
    if out is not None:
        print(f"{measuring.TABLE} and {measuring.PAGE} are in {out}.")
    else:
        print("For a page with a chart of the orders of each tier, add --out DIR.")


def _with_own_options(files: list[Path], options: list[str]) -> list[dict[str, Any]]:
    own: dict[str, list[str]] = {str(n + 1): [] for n in range(len(files))}
    for option in options:
        number, _, setting = option.partition(":")
        if number not in own or "=" not in setting[1:]:
            raise InputError(
                f"--only is {option}; give N:KEY=VALUE with N from 1 to {len(files)}, such as "
                "1:period=Date"
            )
        own[number].append(setting)
    return [
        as_options("--only", settings) | {"path": path}
        for path, settings in zip(files, own.values(), strict=True)
    ]
