"""From a file's bytes to a table of text cells."""

import codecs
import csv
import io
import os
import re
from collections import Counter
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

import pandas as pd

from chainsim.errors import InputError

SEPARATORS = ",;\t|"
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WORKBOOKS_AND_PARQUET = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")

SCENARIO_FOLDER: ContextVar[Path] = ContextVar("scenario_folder")
"""What a file's path is relative to while a scenario is loading."""


def as_path(name: str, path: object) -> Path:
    """With a leading ~ as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} is a {type(path).__name__}; give the path of a file or folder")
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser fails on "~sales.csv".


def beside_scenario(path: Path) -> Path:
    """A path that a scenario gives, made absolute."""
    return (SCENARIO_FOLDER.get(Path()) / as_path("path", path)).absolute()


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({reason}); check the path") from None


def decode(raw: bytes, path: Path) -> tuple[str, str]:
    """The text, with plain line ends, and a remark if its encoding had to be guessed."""
    marked = next((name for mark, name in MARKS.items() if raw.startswith(mark)), None)
    text = remark = where = ""
    if not raw.startswith(WORKBOOKS_AND_PARQUET):
        try:
            text = raw.decode(marked or "utf-8")
        except UnicodeDecodeError as error:
            line = raw[: error.start].count(b"\n") + 1
            where = f" (line {line} has a stray byte)"
        if not marked and raw and (not text or "\0" in text):
            encoding = _guess_encoding(raw)
            text = raw.decode(encoding) if encoding else ""
            remark = f"not UTF-8, so read as {encoding}"
    if "\0" in text or (not text and raw not in (b"", *MARKS)):
        raise InputError(f"{path} is not a text file{where}; save it as text in UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n"), remark


def _guess_encoding(raw: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Among code pages that fit equally, the commonest is the best guess.
    match = from_bytes(raw, cp_isolation=["cp1252", "utf_16_le", "utf_16_be"]).best()
    match = match or from_bytes(raw).best()
    return match.encoding if match else None


def cells(text: str, path: Path) -> pd.DataFrame:
    """The rows under the header, trimmed, and indexed by their line in the file.

    The header is the first row that is about as wide and full as most rows are, so titles and
    empty rows above it are passed over. `attrs["separator"]` is the separator that was found.
    """
    separator = max(SEPARATORS, key=lambda mark: _evidence_for(mark, text))
    rows = _rows(text, separator, path)
    if len(rows) < 2:
        raise InputError(f"{path} has no rows of data; give a header, then one row per period")
    first = _header_line(dict(islice(rows.items(), 200)))
    header = rows[first]
    named = max(position for position, name in enumerate(header) if name) + 1
    body = {line: row for line, row in rows.items() if line > first}
    for line, row in body.items():
        if any(row[len(header) :]) or len(row) < named:
            raise InputError(
                f"{path}: line {line} has {len(row)} cells, but the header on line {first} has "
                f'{named}; give every row as many, and quote any value that has a "{separator}"'
            )
        row[:] = (row + [""] * len(header))[: len(header)]
    if not body:
        raise InputError(f"{path} has no rows under its header on line {first}; add the data")
    table = pd.DataFrame(list(body.values()), index=list(body), columns=header, dtype=object)
    table.attrs["separator"] = separator
    return table


def _rows(text: str, separator: str, path: Path) -> dict[int, list[str]]:
    """The rows that are not empty, by their first line."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = {}, 1
    unclosed = "has a quote that is not closed; close it, or remove it"
    try:
        for row in reader:
            # A quoted cell may have several lines, but not lines that look like rows of data.
            inside = (part for cell in row for part in cell.split("\n")[1:])
            if reader.line_num > line and any(p.count(separator) >= len(row) - 1 for p in inside):
                raise InputError(f"{path}: line {line} {unclosed}")
            if any(trimmed := [cell.strip() for cell in row]):
                rows[line] = trimmed
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}: line {line} {unclosed}") from None
    return rows


def _header_line(rows: dict[int, list[str]]) -> int:
    """A header may leave one cell empty, as pandas does above an index."""
    sizes = {line: (len(row), sum(map(bool, row))) for line, row in rows.items()}
    filled = Counter(own for _, own in sizes.values()).most_common(1)[0][0]
    return next(
        line
        for line, (own_width, own_filled) in sizes.items()
        if own_width >= filled
        and own_filled >= (filled - 1 if filled > 2 or not rows[line][0] else filled)
    )


def _evidence_for(separator: str, text: str) -> tuple[int, bool]:
    """How many of the first rows split into the same number of cells. Commas lose a tie."""
    rows = islice(csv.reader(io.StringIO(text[:100_000]), delimiter=separator), 200)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    agreeing = max(widths.values(), default=0)
    return agreeing, (separator != ",") == (agreeing > 0)


def has_commas(table: pd.DataFrame) -> bool:
    """Whether the file looks as if it came from a place with decimal commas."""
    numbers = (re.fullmatch(r"-?[0-9]+,[0-9]{1,2}", cell) for cell in table[:1000].to_numpy().flat)
    return table.attrs["separator"] == ";" or any(numbers)


def first_line(rows: "pd.Series[bool]") -> int:
    """The line in the file of the first row that is marked."""
    return int(rows.index[int(rows.argmax())])
