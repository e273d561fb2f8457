"""A file's cells, with each distinct text stored and examined once."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from chainsim.base.arrays import Mask
from chainsim.data.cells.shapes import DATE, MISSING, NUMBER, TIME
from chainsim.data.limits import MOST_COLUMNS, MOST_FILE_CELLS, check_limit

Codes = NDArray[np.integer[Any]]
STORED_NUMBER = "\0"
"""Put before a fraction that its source stored as a number, so that its point is a point."""
INVISIBLE = "\u200b\u2060\ufeff\xad\u200e\u200f\u202a\u202b\u202c"
"""Spaces of no width, the soft hyphen, and marks of the direction of writing."""


class Kind(IntEnum):
    EMPTY = 0
    NUMBER = 1
    DATE = 2
    TIME = 3
    TEXT = 4


class Column(NamedTuple):
    """Row i holds `texts[codes[i]]`. The texts are distinct, in order of appearance."""

    name: str
    codes: Codes
    texts: list[str]
    lines: Codes

    def line_of(self, text: int) -> int:
        return int(self.lines[np.argmax(self.codes == text)])


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty. `codes` is `(rows, columns)`, and code 0 is an empty cell.

    Attributes:
        texts: The Arrow array that the codes point into; `kinds` and `stored` describe each.
        lines: Where each row starts in the file, counting from 1.
        widths: How many cells each row was written with.
        separator: That of a text file, and otherwise "".
        header: The columns' names, once the rows are those under it.
    """

    codes: Codes
    texts: Any
    kinds: Codes
    stored: Mask
    lines: Codes
    widths: Codes
    separator: str = ""
    header: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, which: slice | Mask) -> "Grid":
        if not isinstance(which, slice) and len(kept := np.flatnonzero(np.diff(which))) < 2:
            edge = int(kept[0]) + 1 if len(kept) else len(self)  # One run needs no copy.
            which = slice(edge) if which[:1].all() else slice(edge, None)
        return self.taken(which)

    def taken(self, which: slice | Mask | Codes) -> "Grid":
        return replace(
            self, codes=self.codes[which], lines=self.lines[which], widths=self.widths[which]
        )

    def words(self, codes: Codes) -> list[str]:
        return list(self.texts.take(codes).to_pylist())

    def row(self, row: int) -> list[str]:
        return self.words(self.codes[row])

    def name(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def column(self, column: int) -> Column:
        codes, distinct = renumbered(self.codes[:, column])
        return Column(self.name(column), codes, self.words(distinct), self.lines)

    @cached_property
    def column_kinds(self) -> list[Kind]:
        """The commonest kind of value in each column, from rows spread over the file."""
        sample = self.kinds[self.codes[:: len(self) // 5000 * 2 + 1]]
        counts = [(sample == kind).sum(axis=0) * (kind != Kind.EMPTY) for kind in Kind]
        return [Kind(kind) for kind in np.argmax(counts, axis=0)]


def renumbered(keys: Codes) -> tuple[Codes, Codes]:
    """Codes 0, 1, 2, … in order of appearance, and the key of each."""
    encoded = pa.array(keys).dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary.to_numpy()


def combined(first: Codes, second: Codes) -> Codes:
    """A code for each distinct pair."""
    return renumbered(first.astype(np.int64) * (int(second.max()) + 1) + second)[0]


def first_rows(codes: Codes) -> Codes:
    """Where each code first stands, for codes in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def matches(texts: Any, pattern: str) -> Mask:
    found = pc.match_substring_regex(texts, f"^(?:{pattern})$", ignore_case=True)
    return np.asarray(found.to_numpy(zero_copy_only=False), dtype=bool)


def check_shape(rows: int, columns: int) -> None:
    check_limit(columns, MOST_COLUMNS, "columns")
    check_limit(rows * columns, MOST_FILE_CELLS, "cells")


def grid_of(parts: Iterable[Any], widths: Codes, lines: Codes, *, by_column: bool = False) -> Grid:
    """From dictionary arrays of text, which together hold the cells row after row.

    `by_column` says that they hold whole columns instead, with an empty cell where a row is short.
    """
    parts = list(parts)
    shape = len(widths), int(widths.max(initial=1))
    check_shape(*shape)
    found = [pa.array([""]), *(part.dictionary for part in parts)]
    found = [_trimmed(texts.cast(pa.large_string())) for texts in found]
    merged = _with_one_spelling(pa.concat_arrays(found).dictionary_encode())
    recodings = np.split(merged.indices.to_numpy(), np.cumsum([len(each) for each in found]))[1:]
    flat, start = np.empty(sum(map(len, parts)), np.int32), 0
    for part, recoding in zip(parts, recodings, strict=False):
        flat[start : (start := start + len(part))] = recoding[part.indices.to_numpy()]
    if flat.size == shape[0] * shape[1]:
        codes = flat.reshape(shape, order="F" if by_column else "C")
    else:
        codes = np.zeros(shape, np.int32)
        codes[np.arange(shape[1]) < widths[:, None]] = flat
    stored = pc.starts_with(merged.dictionary, STORED_NUMBER).to_numpy(zero_copy_only=False)
    texts = pc.utf8_ltrim(merged.dictionary, STORED_NUMBER)
    return Grid(codes, texts, _kinds(texts), stored, lines, widths).rows(_has_cells(codes))


def _has_cells(codes: Codes) -> Mask:
    """Which rows are not empty. Most show it in their first cell."""
    has_cells = codes[:, 0] > 0
    has_cells[~has_cells] = codes[~has_cells].any(axis=1)
    return np.asarray(has_cells)


def _trimmed(texts: Any) -> Any:
    """Without space around them, nor the `="007"` that shields a code from a spreadsheet."""
    texts = pc.utf8_trim_whitespace(pc.utf8_trim(texts, INVISIBLE + "\x1a"))
    if pc.any(pc.starts_with(texts, '="')).as_py():
        return pc.replace_substring_regex(texts, '^="([^"]*)"$', r"\1")
    return texts


def _with_one_spelling(encoded: Any) -> Any:
    """Texts that differ only in their kind of space, or in how an accent is stored, become one."""
    texts = encoded.dictionary
    is_odd = pc.invert(pc.string_is_ascii(texts))
    if not pc.any(is_odd).as_py():
        return encoded
    plain = pc.replace_substring_regex(texts.filter(is_odd), f"[{INVISIBLE}]", "")
    plain = pc.replace_substring_regex(plain, r"[\p{Zs}\t]+", " ")
    plain = pa.array([unicodedata.normalize("NFC", text) for text in plain.to_pylist()], texts.type)
    if plain.equals(texts.filter(is_odd)):
        return encoded
    alike = pc.replace_with_mask(texts, is_odd, plain).dictionary_encode()
    groups = alike.indices.to_numpy()
    is_shared = np.bincount(groups)[groups] > 1
    spelled = pc.if_else(is_shared, alike.dictionary_decode(), texts).dictionary_encode()
    return pa.DictionaryArray.from_arrays(spelled.indices.take(encoded.indices), spelled.dictionary)


def _kinds(texts: Any) -> Codes:
    kinds = np.full(len(texts), Kind.NUMBER, np.uint8)
    others = np.flatnonzero(~matches(texts, r"-?[0-9]+(\.[0-9]*)?"))
    shapes = {Kind.EMPTY: MISSING, Kind.DATE: DATE, Kind.TIME: TIME, Kind.NUMBER: NUMBER}
    plain = pc.replace_substring_regex(pc.utf8_normalize(texts.take(others), "NFKD"), r"\pM", "")
    found = [matches(plain, shape) for shape in shapes.values()]
    kinds[others] = np.select(found, list(shapes), Kind.TEXT)
    return kinds
