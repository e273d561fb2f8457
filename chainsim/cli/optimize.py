"""`chainsim optimize`."""

import sys
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from chainsim.base.errors import InputError, SettingError
from chainsim.cli.options import Changes, Scheduler, Study, Workers, parse_changes


def optimize(
    study: Study,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="For optimized.toml and report.html; a search cut short resumes."
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH[=LOW:HIGH]", help="A key to vary, and its range; repeat it for several."
        ),
    ] = None,
    service: Annotated[
        str | None,
        typer.Option(
            metavar="MEASURE=P[,each]", help="A floor on service, such as fill_rate=0.98."
        ),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop the search after so long.")
    ] = None,
    exact_start: Annotated[
        bool | None, typer.Option(help="Start from the exact answer, where there is one.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    changes: Changes = None,
) -> None:
    """Search for the stock levels and targets with the least cost to the whole chain."""
    from chainsim.api import optimizing
    from chainsim.cli.progress import compile_notice, search_progress
    from chainsim.report.optimize.text import print_outcome
    from chainsim.scenario.scenario import load

    started = time.perf_counter()
    try:
        with compile_notice(), search_progress() as progress:
            best = optimizing.optimize(
                load(study, parse_changes(changes)),
                out,
                vary=[_range(text) for text in vary] if vary else None,
                service=None if service is None else _floor(service),
                time_limit=time_limit,
                exact_start=exact_start,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
            )
    except SettingError as error:
        raise InputError(f"{study}: {error}") from None
    except KeyboardInterrupt:
        resume = f" What is finished is in {out}; the same command resumes." if out else ""
        print(f"Interrupted.{resume}", file=sys.stderr)
        raise typer.Exit(130) from None
    print_outcome(optimizing.outcome_of(best))
    kept = "Add --out DIR to keep optimized.toml and the report."
    if out is not None:
        names = [name for name in ("optimized.toml", "levels.csv") if (out / name).exists()]
        kept = f"{', '.join([*names, 'nodes.csv'])} and report.html are in {out}."
        kept += " The same command resumes the search." * bool(best.stopped)
    print(f"Took {time.perf_counter() - started:.1f} s. {kept}")
    if best.stopped == "interrupted":
        raise typer.Exit(130)


def _range(text: str) -> dict[str, Any]:
    path, has_range, ends = text.partition("=")
    low, colon, high = ends.partition(":")
    try:
        bounds = {key: float(end) for key, end in (("low", low), ("high", high)) if end.strip()}
    except ValueError:
        colon = ""
    if has_range and not colon:
        raise InputError(f"--vary is {text}; give a range as LOW:HIGH, such as {path}=0:50")
    return {"path": path.strip(), **bounds}


def _floor(text: str) -> dict[str, Any]:
    floor, _, each = text.partition(",")
    measure, _, number = floor.rpartition("=")
    try:
        at_least = float(number)
    except ValueError:
        each = "?"
    if each.strip() not in ("", "each"):
        mend = "give fill_rate=0.98 for all stores together, or fill_rate=0.98,each"
        raise InputError(f"--service is {text}; {mend}")
    return {"measure": measure.strip() or "fill_rate", "at_least": at_least, "each": bool(each)}
