"""The `chainsim` command: thin wrappers over the Python API.

Each command imports what it needs when it runs, so that `--help` stays quick.
"""

import atexit
import gc
import sys
from typing import Annotated

import typer

from chainsim.base.errors import InputError, RunError
from chainsim.cli.check import check
from chainsim.cli.demo import demo
from chainsim.cli.inspect import inspect
from chainsim.cli.measure import measure
from chainsim.cli.new import new
from chainsim.cli.optimize import optimize
from chainsim.cli.plan import plan
from chainsim.cli.reading import show_warnings_plainly
from chainsim.cli.run import run
from chainsim.cli.trace import trace

app = typer.Typer(
    help="Simulate forecasting, ordering and information sharing in supply chains.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (demo, new, check, run, trace, optimize, inspect, plan, measure):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"chainsim {version('chainsim')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Bad input exits with status 2, and a run that could not go on with 1."""
    # A short command would spend a quarter of its time looking for garbage among its imports.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):  # A console that cannot show "±" must not fail on it.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    show_warnings_plainly()
    try:
        app(arguments, prog_name="chainsim")
    except (InputError, RunError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
