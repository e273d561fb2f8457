"""Printing text and tables."""

import sys
from typing import TYPE_CHECKING

import typer
from rich.cells import cell_len

from chainsim.report.parts.table import Table

if TYPE_CHECKING:
    from rich.console import Console


def console() -> "Console":
    """Markup is off, so that a user's names are printed as they are."""
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_table(table: Table) -> None:
    """At its full width: a number that is cut short is worse than a line that wraps.

    It pads the cells itself, as rich's tables would add a tenth to the time of a short trace.
    """
    rows = [[_on_one_line(cell) for cell in row] for row in (table.columns, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    headings, *lines = ("  ".join(map(_padded, row, widths, table.numeric)) for row in rows)
    is_unicode = (sys.stdout.encoding or "utf-8").lower().startswith("utf")
    typer.secho(f"\n{table.title}\n{headings}", bold=True)
    print(("─" if is_unicode else "-") * cell_len(headings), *lines, sep="\n")


def _on_one_line(cell: str) -> str:
    return cell if cell.isprintable() else "".join(c if c.isprintable() else " " for c in cell)


def _padded(cell: str, width: int, is_number: bool) -> str:
    spaces = " " * (width - cell_len(cell))
    return spaces + cell if is_number else cell + spaces
