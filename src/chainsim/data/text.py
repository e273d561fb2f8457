"""From a file's bytes to a table of text cells."""

import codecs
import csv
import io
from collections import Counter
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


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({reason}); check the path") from None


def decode(raw: bytes, path: Path) -> tuple[str, str]:
    """The text, with plain line ends, and a remark if its encoding had to be guessed."""
    marked = next((name for mark, name in MARKS.items() if raw.startswith(mark)), None)
    text = remark = ""
    if not raw.startswith(WORKBOOKS_AND_PARQUET):
        try:
            text = raw.decode(marked or "utf-8")
        except UnicodeDecodeError:
            text = ""
        if not marked and raw and (not text or "\0" in text):
            encoding = _guess_encoding(raw)
            text = raw.decode(encoding) if encoding else ""
            remark = f"not UTF-8, so read as {encoding}"
    if "\0" in text or (not text and raw not in (b"", *MARKS)):
        raise InputError(f"{path} is not a text file; save it as text in UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n"), remark


def _guess_encoding(raw: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Among code pages that fit equally, the commonest is the best guess.
    match = from_bytes(raw, cp_isolation=["cp1252", "utf_16_le", "utf_16_be"]).best()
    match = match or from_bytes(raw).best()
    return match.encoding if match else None


def cells(text: str, path: Path) -> pd.DataFrame:
    """The rows under the header, trimmed, and indexed by their line in the file.

    The header is the first row that is about as full as the widest common row, so titles and
    empty rows above it are passed over.
    """
    try:
        separator = max(SEPARATORS, key=lambda mark: _evidence_for(mark, text))
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        numbered = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path} is not readable as CSV ({error}); check its quotes") from None
    rows = {line: row for line, row in numbered if any(row)}
    if len(rows) < 2:
        raise InputError(f"{path} has no rows of data; give a header, then one row per period")
    filled = {line: sum(map(bool, row)) for line, row in islice(rows.items(), 200)}
    usual = Counter(filled.values()).most_common(1)[0][0]
    first = next(line for line, count in filled.items() if count >= max(usual - 1, min(usual, 2)))
    header = rows[first]
    body = {line: row for line, row in rows.items() if line > first}
    for line, row in body.items():
        if any(row[len(header) :]):
            raise InputError(
                f"{path}: line {line} has {len(row)} cells, but the header on line {first} has "
                f'{len(header)}; put quotes around any value that contains "{separator}"'
            )
        row[:] = (row + [""] * len(header))[: len(header)]
    if not body:
        raise InputError(f"{path} has no rows under its header on line {first}; add the data")
    return pd.DataFrame(list(body.values()), index=list(body), columns=header, dtype=object)


def _evidence_for(separator: str, text: str) -> tuple[int, bool]:
    """How many of the first rows split into the same number of cells. Commas lose a tie."""
    rows = islice(csv.reader(io.StringIO(text[:100_000]), delimiter=separator), 200)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    agreeing = max(widths.values(), default=0)
    return agreeing, (separator != ",") == (agreeing > 0)


def first_line(rows: "pd.Series[bool]") -> int:
    """The line in the file of the first row that is marked."""
    return int(rows.index[int(rows.argmax())])
