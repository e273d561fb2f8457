"""Excel workbooks, which are measured before they are opened."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from
from chainsim.data.cells.frames import as_text, encoded
from chainsim.data.cells.grid import Grid, Kind, grid_of
from chainsim.data.keys import set_to, spelled
from chainsim.data.limits import (
    MOST_COMPRESSION,
    MOST_SHEET_CELLS,
    MOST_UNPACKED_BYTES,
    check_limit,
)
from chainsim.data.questions import Question, one_of

DAMAGED = "it is a damaged workbook; open it in a spreadsheet, and save it again as xlsx"
AS_CSV = "save its table as CSV"
TAG = rb"<(?:[\w.-]{1,40}:)?"
FILLED_CELL = re.compile(
    TAG + rb"""c(?=[\s>])(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]+)([0-9]+))?[^<>]*+(?<!/)>"""
)
ROW = re.compile(TAG + rb"""row(?=[\s>/])(?:[^<>]*?\sr\s*=\s*["']([0-9]+))?""")
SHARED_CELL = re.compile(rb"""t\s*=\s*["']s["'][^<>]{0,200}>\s*<[^<>]*>\s*([0-9]{1,9})""")


def read_workbook(raw: bytes, sheet: str | None, *, first: bool) -> tuple[Grid, str]:
    """The named sheet, else the only one with a table or, if `first`, the first; and a remark."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _check_size(archive, len(raw))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, ValueError, RuntimeError, EOFError):
        raise InputError(DAMAGED) from None
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f'{spelled("sheet")} is "{sheet}"; {choose_from(sheet, names)}')
        grids = {
            name: _grid(book.get_sheet_by_name(name)) for name in ([sheet] if sheet else names)
        }
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # A panic in the library's Rust is not an `Exception`.
        raise InputError(DAMAGED) from None
    filled = [name for name, grid in grids.items() if len(grid) > 1]
    tables = [name for name in filled if (grids[name].kinds == Kind.NUMBER).any()] or filled
    if not tables:
        raise InputError("it has no rows of data; give a header, then the rows under it")
    if len(tables) > 1 and not first:
        message = f"{len(tables)} sheets hold tables; {set_to('sheet', *tables[:12])}"
        raise Question(message, one_of("sheet", *tables))
    name = (filled if first else tables)[0]
    return grids[name], f'sheet "{name}"' if len(sheets) > 1 else ""


def _grid(sheet: Any) -> Grid:
    parts, height, width = [], 0, 0
    rows = sheet.iter_rows() if sheet.height else iter(())
    while block := list(islice(rows, 1000)):
        parts.append(encoded([as_text(value) for row in block for value in row]))
        height, width = height + len(block), len(block[0])
    bottom, right = sheet.end or (0, 0)
    lines = np.arange(bottom - height + 2, bottom + 2, dtype=np.int32)
    grid = grid_of(parts, np.full(height, width, np.int32), lines)
    for (top, column), (end, last) in sheet.merged_cell_ranges or ():
        # A name that is merged down a column stands for each of those rows.
        start, stop = np.searchsorted(grid.lines, [top + 1, end + 2])
        if column == last and 0 <= (at := column - (right - width + 1)) < width and start < stop:
            below = grid.codes[start:stop, at]
            if grid.kinds[below[0]] == Kind.TEXT:
                below[:] = below[0]
    return grid


def _check_size(archive: zipfile.ZipFile, packed: int) -> None:
    """The library holds a sheet as one rectangle, with its own copy of each cell's text."""
    names = [name.lower() for name in archive.namelist()]
    if "xl/workbook.xml" not in names or {"xl/workbook.bin", "content.xml"} & set(names):
        raise InputError("it is an archive, but no xlsx workbook; unpack it, or save it as xlsx")
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    most = min(MOST_UNPACKED_BYTES, max(50_000_000, MOST_COMPRESSION * packed))
    check_limit(unpacked, most, "bytes when unpacked", AS_CSV)
    lengths = [0]
    for member, name in zip(members, names, strict=True):
        if name.endswith("sharedstrings.xml"):
            strings = archive.read(member)
            for count in re.findall(rb"""[cC]ount\s*=\s*["']([0-9]+)""", strings[:5000]):
                check_limit(int(count[:20]), 10 * MOST_SHEET_CELLS, "texts", AS_CSV)
            lengths = [len(text) for text in re.split(TAG + rb"si[\s>/]", strings)[1:]] or [0]
    cells = text = 0
    longest = max(lengths)
    for member in members:
        height = width = 0
        for block in _blocks(archive, member):
            height, width = _extent(block, height, width)
            far = "delete the stray cells far from its table, or " + AS_CSV
            check_limit(cells + height * width, MOST_SHEET_CELLS, "cells in use or between", far)
            if longest > 200:
                used = map(int, SHARED_CELL.findall(block))
                text += sum(lengths[at] for at in used if at < len(lengths))
                check_limit(text, MOST_UNPACKED_BYTES, "bytes of text or more", AS_CSV)
        cells += height * width


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Pieces that end between rows. A member that outgrows its stated size fails its checksum."""
    rest = b""
    with archive.open(member) as file:
        while block := file.read(1 << 22):
            whole, end, rest = (rest + block).rpartition(b"row>")
            if len(rest) > 1 << 24:
                whole, end, rest = (whole + end + rest).rpartition(b">")
            yield whole + end
            rest = rest[-(1 << 24) :]
    yield rest


def _extent(block: bytes, height: int, width: int) -> tuple[int, int]:
    """The last row and column with a value, given those of the blocks before."""
    places = FILLED_CELL.findall(block)
    if (b"", b"") in places:  # An address may also follow a ">" in another attribute.
        places += re.findall(rb"""\sr\s*=\s*["']([A-Za-z]+)([0-9]+)""", block)
    columns, rows = {place[0] for place in places}, {place[1] for place in places}
    height = max([height, *(int(row[:12]) for row in rows if row)])
    for letters in columns:
        number = sum(26**at * (letter - 64) for at, letter in enumerate(letters.upper()[:-9:-1]))
        width = max(width, number)
    if b"" in columns:  # Cells may leave out their address, and follow the one before.
        pieces = ROW.split(block)
        for number, row in zip([b"0", *pieces[1::2]], pieces[::2], strict=True):
            height = max(height, int(number[:12])) if number else height + 1
            width = max(width, len(re.findall(TAG + rb"c[\s>/]", row)))
    return height, width
