"""From text to quantities, without guessing between a decimal mark and a thousands mark."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed, shown
from chainsim.data.cells.grid import Grid, Kind, matches
from chainsim.data.cells.shapes import DASH, UNIT
from chainsim.data.keys import set_to
from chainsim.data.questions import Choice, Question, assume, one_of

YES, NO = "yes|y|true|t|x|ja|wahr|oui|vrai|si|sí|sim", "no|n|false|f|nein|falsch|non|faux|não"
REWRITES = {
    "[\u00a0\u2009\u202f'’]": " ",
    "−": "-",
    f"(?i) ?(?:{UNIT}) ?": "",
    "^ +": "",
    r"^\(([^-+]*)\)$": r"-\1",  # An accountant's minus.
    "^([^-+]+)-$": r"-\1",  # SAP's.
}


class Numbers(NamedTuple):
    """`values` is `(rows, columns)`, with NaN for an empty cell."""

    values: Array
    remark: str
    mark: str


def parse_numbers(
    table: Grid, columns: Sequence[int], decimal: str | None, *, flags: bool = False
) -> Numbers:
    """The cells of some columns, all with one decimal mark. With `flags`, yes is 1 and no is 0."""
    cells = table.codes[:, list(columns)]
    used = np.zeros(len(table.texts), bool)
    used[cells] = True
    codes = np.flatnonzero(used & (table.kinds != Kind.EMPTY))
    texts, stored = table.texts.take(codes), table.stored[codes]

    def first(wrong: Mask) -> str:
        row, at = divmod(int(np.argmax(np.isin(cells, codes[wrong]))), len(columns))
        cell = f"{table.name(columns[at])} is {shown(table.row(row)[columns[at]])}"
        return f"line {table.lines[row]}: {cell}"

    def refuse(wrong: Mask, problem: str) -> NoReturn:
        raise InputError(first(wrong) + problem)

    if flags:
        texts = pc.if_else(matches(texts, YES), "1", pc.if_else(matches(texts, NO), "0", texts))
    if (odd := ~matches(texts, "[-+]?[0-9.,]+") & ~stored).any():
        if (other := _other_units(texts, odd)).any():
            refuse(other, ", in another unit than the rows before; give all in one unit")
        for pattern, plain in REWRITES.items():
            texts = pc.replace_substring_regex(texts, pattern, plain)
    fits = {mark: matches(texts, _pattern(mark)) | stored for mark in decimal or ".,"}
    marks = [mark for mark, fit in fits.items() if fit.all()]
    if not marks:
        best = max(fits, key=lambda mark: fits[mark].sum())
        mend = f"give a number such as 12{best}5, or leave the cell empty if it is not known"
        refuse(~fits[best], f"; {mend}")
    mark, remarks = marks[0], []
    if len(marks) == 2 and (marked := matches(texts, ".*[.,].*") & ~stored).any():
        if not (mark := _likely_mark(table, texts, marked)):
            doubt = "which could have a decimal mark or a thousands mark"
            message = f"{first(marked)}, {doubt}; {set_to('decimal', '.', ',')}"
            raise Question(message, one_of("decimal", ".", ","))
        example = texts[int(marked.argmax())].as_py()
        if marked.all() and mark in example and not any(_marks_elsewhere(table)):
            totals = {each: total_of(table, columns, each) for each in ".,"}
            assume(
                f"every value of {listed(map(table.name, columns), most=3)} is like {example}, "
                "whose point could be a decimal mark or a thousands mark",
                [
                    Choice({"decimal": m}, f"a total of {total:,.13g}")
                    for m, total in totals.items()
                ],
            )
        taken = "decimal" if mark in example else "thousands"
        otherwise = set_to("decimal", _other(mark))
        remarks.append(f"{example} taken to have a {taken} mark (if not, {otherwise})")
    numbers = np.full(len(table.texts), np.nan)
    numbers[codes] = pc.if_else(stored, texts, _digits(texts, mark)).cast(pa.float64()).to_numpy()
    if (too_large := np.abs(numbers[codes]) > 1e100).any():
        refuse(too_large, "; give a smaller number")
    blanks = np.flatnonzero(used & (table.kinds == Kind.EMPTY))
    if len(dashes := blanks[matches(table.texts.take(blanks), DASH)]):
        # An accounting format writes every zero as a dash, so beside zeros it is something else.
        has_zeros = (numbers == 0).any()
        numbers[dashes] = np.nan if has_zeros else 0
        remarks.append(f"a dash read as {'missing' if has_zeros else 0}")
    return Numbers(numbers[cells], "; ".join(remarks), mark)


def total_of(table: Grid, columns: Sequence[int], mark: str) -> float:
    """For a message: the sum of some columns, or NaN if a cell is no number."""
    try:
        return float(np.nansum(parse_numbers(table, columns, mark).values))
    except InputError:
        return np.nan


def _marks_elsewhere(table: Grid) -> tuple[bool, bool]:
    """Whether any cell has an unmistakable decimal point, and whether any has such a comma."""
    sample = table.texts.take(np.unique(table.codes[:1000, :1000]))
    points, commas = (
        bool(matches(sample, f"-?(0|[1-9][0-9]{{0,2}})[{mark}][0-9]{{1,2}}").any()) for mark in ".,"
    )
    return points, commas


def _likely_mark(table: Grid, texts: Any, marked: Mask) -> str:
    """The decimal mark of numbers such as 1.234 or 1,234, or "" if the file leaves doubt."""
    sample = table.texts.take(np.unique(table.codes[:1000, :1000]))
    points, commas = _marks_elsewhere(table)
    commas_about = table.separator == ";" or matches(sample, "-?[0-9]+,[0-9]{1,2}").any()
    if commas_about:
        return "," if commas and table.separator == ";" and not points else ""
    if points and table.separator == ",":
        return "."
    if not matches(texts, ".*,.*").any():
        return "." if marked.all() else ""
    # Decimals are either padded, which leaves no whole numbers, or else vary in length.
    bare = matches(texts, "-?[1-9][0-9]{0,2}")
    return "." if marked.sum() >= 10 and bare.any() and matches(texts, ".*,..0").any() else ""


def _other_units(texts: Any, odd: Mask) -> Mask:
    found = (re.search(UNIT, text.lower()) for text in texts.filter(pa.array(odd)).to_pylist())
    units = [unit[0].removesuffix("s") if unit else "" for unit in found]
    first = next(filter(None, units), "")
    other = np.zeros(len(odd), bool)
    other[odd] = [unit not in ("", first) for unit in units]
    return other


def _digits(texts: Any, mark: str) -> Any:
    for old, new in ((" ", ""), ("+", ""), (_other(mark), ""), (",", ".")):
        texts = pc.replace_substring(texts, old, new)
    return texts


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _pattern(mark: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}(?:[ {_other(mark)}][0-9]{{3}})+"
    lakhs = "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    number = f"(?:[0-9]+|{grouped}{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return f"[+-]?(?:{number})(?:e[+-]?[0-9]+)?"
