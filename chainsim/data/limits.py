"""How large a file may be. Each limit is well above 100,000 items of three years of weeks."""

from chainsim.base.errors import InputError

MOST_BYTES = 2_000_000_000
MOST_LINE_BYTES = 20_000_000
MOST_FILE_CELLS = 200_000_000
MOST_COLUMNS = 1_000_000
MOST_SHEET_CELLS = 20_000_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_COMPRESSION = 200
"""Of a workbook that unpacks to over 50 MB. Spreadsheets reach about 20."""
MOST_CELLS = 500_000_000
"""Of the full table of items by periods."""


def check_limit(size: int, most: int, what: str, mend: str = "split it into smaller files") -> None:
    if size > most:
        raise InputError(f"it has {size:,} {what}, and the limit is {most:,}; {mend}")
