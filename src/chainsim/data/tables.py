"""Plain side tables, such as those of items, nodes and links."""

import os
from pathlib import Path

import pandas as pd

from chainsim.arrays import Array
from chainsim.data.numbers import parse_quantities
from chainsim.data.text import as_path, cells, decode, has_commas, read_bytes
from chainsim.errors import InputError

Source = str | os.PathLike[str] | pd.DataFrame


def read_table(source: Source) -> pd.DataFrame:
    """Trimmed text cells under their header, "" if empty, indexed by their line in the file.

    `attrs["name"]` names the source for messages, and `attrs["sha256"]` is its hash.
    """
    import hashlib

    if isinstance(source, pd.DataFrame):
        path, raw = Path("the table"), source.to_csv(index=False).encode()
    else:
        raw = read_bytes(path := as_path("path", source))
    table = cells(decode(raw, path)[0], path)
    table.attrs |= {"name": str(path), "sha256": hashlib.sha256(raw).hexdigest()}
    return table


def numbers_in(table: pd.DataFrame, column: str, decimal: str | None = None) -> Array:
    """A column of `read_table`'s result as numbers, with NaN for an empty cell.

    Raises:
        InputError: With the file and the line of a cell that is no number, or could be two.
    """
    try:
        return parse_quantities(table[column], decimal, has_commas(table))
    except InputError as error:
        raise InputError(f"{table.attrs['name']}: {error}") from None
