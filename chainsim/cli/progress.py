"""Telling the user that something is happening."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from numba.core import event

from chainsim.cli.compile_ahead import compiling_ahead

SECONDS_BETWEEN_LINES = 10


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """What it starts lasts as long as the `stack`."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._told = False

    def on_start(self, _: object) -> None:
        if not self._told:
            print("Compiling kernels, which are kept for later runs...", file=sys.stderr)
            self._told = True
            self._stack.enter_context(compiling_ahead())

    def on_end(self, _: object) -> None:
        """Once is enough."""


@contextmanager
def compile_notice() -> Iterator[None]:
    with ExitStack() as stack, event.install_listener("numba:compile", _CompileNotice(stack)):
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar with the time remaining; or, in a log file, a line for each tenth of a long run."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), "runs,", TimeRemainingColumn(), "left"
    bar = Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        speed_estimate_period=300,
    )
    tenths = 0

    def update(done: int, total: int) -> None:
        nonlocal tenths
        if not bar.tasks:
            bar.add_task("", total=total, completed=done)
            if done:
                console.print(f"Resuming after {done:,} of {total:,} runs.", highlight=False)
        task = bar.tasks[0]
        bar.update(task.id, completed=done)
        long_run = (task.elapsed or 0) > 30 and task.time_remaining
        if bar.disable and long_run and 10 * done // total > tenths:
            tenths = 10 * done // total
            print(f"{done:,} of {total:,} runs, {task.time_remaining:.0f} s left", file=sys.stderr)

    with bar:
        yield update


@contextmanager
def search_progress() -> Iterator[Callable[[int, float], None]]:
    """A line that is kept up to date; or, in a log file, a new line every few seconds."""
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = SpinnerColumn(), "{task.description}", TimeElapsedColumn()
    line = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task, told = line.add_task("Starting"), -math.inf

    def update(tried: int, cost: float) -> None:
        nonlocal told
        if tried:
            text = f"{tried:,} candidates tried"
            text += f"; the least cost in tuning is {cost:,.6g}" * math.isfinite(cost)
            line.update(task, description=text)
            if line.disable and time.monotonic() - told > SECONDS_BETWEEN_LINES:
                print(text, file=sys.stderr, flush=True)
                told = time.monotonic()

    with line:
        yield update
