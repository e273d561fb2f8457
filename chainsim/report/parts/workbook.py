"""Tables as an xlsx workbook, in which text is never a formula, a number or a link."""

import io
import math
import tempfile
import traceback
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from chainsim.base.system.writing import not_written

MARK = b"chainsim"
"""The comment of the zip archive, which a spreadsheet drops when it saves the file."""
MOST_ROWS = 1_048_575
PERCENTAGES = ("service", "service_level", "fill_rate", "target")


def write_workbook(file: BinaryIO, sheets: Mapping[str, pd.DataFrame]) -> None:
    """A table with no rows is left out, and one too long for a sheet goes on in the next."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    archive = io.BytesIO()
    try:
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
            Workbook(archive, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            for name, table in sheets.items():
                for part, start in enumerate(range(0, len(table), MOST_ROWS), 1):
                    title = name if part == 1 else f"{name} {part}"
                    _write_sheet(book, title, table.iloc[start : start + MOST_ROWS])
    except (OSError, FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        traceback.clear_frames(cause.__traceback__)  # XlsxWriter has left its archive open there.
        place = tempfile.tempdir or "the folder for temporary files"
        raise not_written(f"the workbook's scratch files in {place}", cause) from error
    with zipfile.ZipFile(archive, "a") as zipped:
        zipped.comment = MARK
    file.write(archive.getbuffer())


def is_untouched(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as zipped:
            return zipped.comment == MARK
    except (OSError, zipfile.BadZipFile):
        return False


def _write_sheet(book: Any, title: str, table: pd.DataFrame) -> None:
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True, "bottom": 1})

    def text(row: int, position: int, value: str) -> None:
        if value.startswith("<r>") and value.endswith("</r>"):  # Else it is taken for markup.
            sheet.write_rich_string(row, position, value[:1], value[1:2], value[2:])
        elif value:
            sheet.write_string(row, position, value)

    def number(row: int, position: int, value: float) -> None:
        if math.isfinite(value):
            sheet.write_number(row, position, value)

    writers = []
    for position, (name, column) in enumerate(table.items()):
        kind, width = column.dtype.kind, len(str(name)) + 3
        if kind in "iuf":
            whole = (column.dropna() % 1 == 0).all()
            form = "0.0%" if str(name).endswith(PERCENTAGES) else "#,##0" if whole else "#,##0.00"
            style = {"num_format": form}
        else:
            width = max(width, min(column.astype(str).str.len().max() + 2, 120))
            style = {"num_format": "@"} if kind != "b" and width < 120 else {"text_wrap": "1"}
        sheet.set_column(position, position, max(width, 12), book.add_format(style))
        sheet.write_string(0, position, str(name), bold)
        writers.append(number if kind in "iuf" else sheet.write_boolean if kind == "b" else text)
    for row, values in enumerate(table.itertuples(index=False, name=None), 1):
        for position, value in enumerate(values):
            writers[position](row, position, value)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
