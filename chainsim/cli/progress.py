"""Telling the user that something is happening."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn


class _CompileNotice(event.Listener):  # type: ignore[misc]
    told = False

    def on_start(self, _: object) -> None:
        if not self.told:
            print("Compiling kernels, which are kept for later runs...", file=sys.stderr)
            self.told = True

    def on_end(self, _: object) -> None:
        """Once is enough."""


@contextmanager
def compile_notice() -> Iterator[None]:
    with event.install_listener("numba:compile", _CompileNotice()):
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar with the time remaining; or, in a log file, a line for each tenth of a long run."""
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
