"""Workbooks: xlsx, xls, xlsb and ods."""

import io
import zipfile
from itertools import islice
from typing import Any

import numpy as np

from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from
from chainsim.data.cells.frames import as_text, encoded
from chainsim.data.cells.grid import Grid, Kind, grid_of
from chainsim.data.cells.workbook_sizes import check_size
from chainsim.data.keys import set_to, spelled
from chainsim.data.questions import Question, one_of

DAMAGED = "it is a damaged workbook; open it in a spreadsheet, and save it again as xlsx"
ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
"""How a workbook starts."""
LOCKED = "it is a damaged or password-protected workbook; open it, and save it again as xlsx"


def read_workbook(raw: bytes, sheet: str | None, *, first: bool) -> tuple[Grid, str]:
    """The named sheet, else the only one with a table or, if `first`, the first; and a remark."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if raw.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                check_size(archive, len(raw))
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
        raise InputError(DAMAGED if raw.startswith(ZIP) else LOCKED) from None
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
