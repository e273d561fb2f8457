"""From text to quantities, without guessing between a decimal mark and a thousands mark."""

import numpy as np
import pandas as pd

from chainsim.arrays import Array
from chainsim.data.text import first_line
from chainsim.errors import InputError

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none"}


def parse_quantities(cells: "pd.Series[str]", decimal: str | None, commas_about: bool) -> Array:
    """Numbers, with NaN for an empty cell. The index gives each cell's line.

    A column of values such as 1.234 has decimal points, unless there is a sign of thousands
    points: short whole numbers among them, or `commas_about`, for decimal commas in the file.
    """
    text = cells.str.replace("[\u00a0\u202f'’]", " ", regex=True).str.replace("−", "-")
    text = text[~text.str.lower().isin(MISSING)]
    fits = {mark: text.str.fullmatch(_pattern(mark)) for mark in decimal or ".,"}
    marks = [mark for mark, fit in fits.items() if fit.all()]
    if not marks:
        best = max(fits, key=lambda mark: fits[mark].sum())
        line = first_line(~fits[best])
        raise InputError(
            f'line {line}: {cells.name} is "{cells[line]}"; give a number such as 12{best}5, '
            "or leave the cell empty if it is not known"
        )
    marked = text.str.contains("[.,]")
    doubt = commas_about or text.str.contains(",").any() or not marked.all()
    if len(marks) == 2 and marked.any() and doubt:
        line = first_line(marked)
        raise InputError(
            f'line {line}: {cells.name} is "{cells[line]}", which could have a decimal mark or a '
            'thousands mark; set decimal to "." or ","'
        )
    digits = text.str.replace(f"[ {_other(marks[0])}]", "", regex=True).str.replace(",", ".")
    values = digits.astype(float).reindex(cells.index)
    if (too_large := values.abs() > 1e100).any():
        line = first_line(too_large)
        raise InputError(f'line {line}: {cells.name} is "{cells[line]}"; give a smaller number')
    return np.asarray(values, dtype=float)


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _pattern(mark: str) -> str:
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[ {_other(mark)}][0-9]{{3}})+)"
    return f"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
