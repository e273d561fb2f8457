"""`chainsim inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from chainsim.cli.reading import reads_demand


@reads_demand
def inspect(
    file: Annotated[Path, typer.Argument(help="Your sales: text, a workbook or Parquet.")],
    reading: dict[str, Any],
) -> None:
    """Show how a file of demand would be read, without planning."""
    from chainsim.data.reader import read
    from chainsim.report.inspection import print_inspection

    print_inspection(read(file, reading))
