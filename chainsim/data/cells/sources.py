"""Any source as a grid of cells. A file's kind comes from its content, never from its name."""

import hashlib
import os
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from chainsim.base.errors import InputError
from chainsim.data.cells.code_pages import assume_code_page
from chainsim.data.cells.delimited import read_delimited
from chainsim.data.cells.frames import read_frame, read_parquet
from chainsim.data.cells.grid import Grid
from chainsim.data.cells.text import GUESSED, as_path, blaming, find_encoding, read_bytes
from chainsim.data.cells.workbook import XLS, ZIP, read_workbook
from chainsim.data.options import ReadOptions

Source = str | os.PathLike[str] | pd.DataFrame
FRAME = Path("the table")
OTHER_FORMATS = {
    b"\x1f\x8b": "compressed; unpack it",
    b"%PDF-": "a PDF; export its table as CSV or xlsx",
    b"<?xml": "XML; open it in a spreadsheet, and save it as xlsx",
    b"<html": "a web page; open it in a spreadsheet, and save it as xlsx",
    b"<!DOCTYPE": "a web page; open it in a spreadsheet, and save it as xlsx",
}


class Loaded(NamedTuple):
    path: Path
    grid: Grid
    sha256: str
    remark: str


def name_of(source: Source) -> Path:
    return FRAME if isinstance(source, pd.DataFrame) else as_path("path", source)


class File:
    """A source that may be read with several options in turn. Its bytes are fetched only once."""

    def __init__(self, source: Source, *, first_sheet: bool = False) -> None:
        self.path = name_of(source)
        self._content = source if isinstance(source, pd.DataFrame) else read_bytes(self.path)
        self._first_sheet = first_sheet
        self._last: tuple[object, Loaded] | None = None

    def load(self, options: ReadOptions) -> Loaded:
        key = options.sheet, options.encoding, options.separator
        if self._last is None or self._last[0] != key:
            if isinstance(self._content, pd.DataFrame):
                loaded = _from_frame(self._content, options)
            else:
                loaded = from_bytes(
                    self._content, self.path, options, first_sheet=self._first_sheet
                )
            self._last = key, loaded
        remark, raw = self._last[1].remark, self._content
        if remark.startswith(GUESSED) and isinstance(raw, bytes) and b"\0" not in raw:
            assume_code_page(raw, remark.removeprefix(GUESSED))
        return self._last[1]


def _from_frame(frame: pd.DataFrame, options: ReadOptions) -> Loaded:
    with blaming(FRAME):
        options.refuse("this is a DataFrame", "sheet", "encoding", "separator")
        grid = _with_rows(read_frame(frame))
    content = hashlib.sha256(grid.codes.tobytes())
    for buffer in grid.texts.buffers()[1:]:
        content.update(buffer)
    return Loaded(FRAME, grid, content.hexdigest(), "")


def from_bytes(raw: bytes, path: Path, options: ReadOptions, *, first_sheet: bool) -> Loaded:
    with blaming(path):
        for opening, problem in OTHER_FORMATS.items():
            if raw.startswith(opening):
                raise InputError(f"it is {problem}")
        if raw.startswith((ZIP, XLS)):
            options.refuse("this is a workbook", "encoding", "separator")
            grid, remark = read_workbook(raw, options.sheet, first=first_sheet)
        elif raw.startswith(b"PAR1") and b"\0" in raw:
            options.refuse("this is a Parquet file", "sheet", "encoding", "separator")
            grid, remark = read_parquet(raw), ""
        else:
            options.refuse("this is a text file", "sheet")
            encoding, remark = find_encoding(raw, options.encoding)
            grid = read_delimited(raw, encoding, options.separator)
        return Loaded(path, _with_rows(grid), hashlib.sha256(raw).hexdigest(), remark)


def _with_rows(grid: Grid) -> Grid:
    if len(grid) < 2:
        raise InputError("it has no rows of data; give a header, then the rows under it")
    return grid
