"""Printing text and tables."""

from rich import box
from rich.console import Console
from rich.measure import Measurement
from rich.table import Table as RichTable

from chainsim.report.parts.table import Table


def console() -> Console:
    """Markup is off, so that a user's names are printed as they are."""
    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_table(table: Table) -> None:
    """At its full width: a number that is cut short is worse than a line that wraps."""
    out = console()
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for heading, numeric in zip(table.columns, table.numeric, strict=True):
        grid.add_column(heading, justify="right" if numeric else "left")
    for row in table.rows:
        grid.add_row(*row)
    out.print(f"\n{table.title}", style="bold")
    out.width = Measurement.get(out, out.options.update_width(10_000), grid).maximum
    out.print(grid)
