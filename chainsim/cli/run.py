"""`chainsim run`."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from chainsim.cli.options import Changes, Out, Scheduler, Study, Workers, parse_changes

if TYPE_CHECKING:
    from chainsim.scenario.scenario import Scenario


def run(
    study: Study,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    changes: Changes = None,
) -> None:
    """Run every case of a scenario, and print a summary."""
    from chainsim.cli.progress import compile_notice
    from chainsim.scenario.scenario import load

    with compile_notice():
        run_and_print(load(study, parse_changes(changes)), out, workers, scheduler)


def run_and_print(
    scenario: "Scenario", out: Path | None, workers: int | None = None, scheduler: str | None = None
) -> None:
    from chainsim.api import running
    from chainsim.cli.progress import progress_bar
    from chainsim.report.run.terminal import print_summary

    started = time.perf_counter()
    try:
        with progress_bar() as bar:
            results = running.run(scenario, out, workers=workers, scheduler=scheduler, progress=bar)
    except KeyboardInterrupt:
        resume = f" What is finished is in {out}; the same command resumes." if out else ""
        print(f"Interrupted.{resume}", file=sys.stderr)
        raise typer.Exit(130) from None
    print_summary(results)
    kept = f" Results, summary.csv and report.html are in {out}." if out else ""
    print(f"Took {time.perf_counter() - started:.1f} s.{kept}")
