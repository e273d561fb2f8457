"""Measuring a workbook before it is opened.

The library holds a sheet as one rectangle, with its own copy of each cell's text, so a small file
could fill the memory. An xls sheet needs no check, as its format allows only 65,536 by 256 cells.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from chainsim.base.errors import InputError
from chainsim.data.limits import (
    MOST_COMPRESSION,
    MOST_SHEET_CELLS,
    MOST_UNPACKED_BYTES,
    check_limit,
)

AS_CSV = "save its table as CSV"
TAG = rb"<(?:[\w.-]{1,40}:)?"
FILLED_CELL = re.compile(
    TAG + rb"""c(?=[\s>])(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]+)([0-9]+))?[^<>]*+(?<!/)>"""
)
ROW = re.compile(TAG + rb"""row(?=[\s>/])(?:[^<>]*?\sr\s*=\s*["']([0-9]+))?""")
SHARED_CELL = re.compile(rb"""t\s*=\s*["']s["'][^<>]{0,200}>\s*<[^<>]*>\s*([0-9]{1,9})""")
BINARY_ROW, BINARY_CELLS = 0, range(2, 12)
"""The numbers of an xlsb sheet's records that start a row, and that hold a value."""


def check_size(archive: zipfile.ZipFile, packed: int) -> None:
    names = [name.lower() for name in archive.namelist()]
    checks = {
        "xl/workbook.xml": _check_xlsx,
        "xl/workbook.bin": _check_xlsb,
        "content.xml": _check_ods,
    }
    if len(found := [name for name in checks if name in names]) != 1:
        raise InputError("it is an archive, but no workbook; unpack it, or save it as xlsx")
    unpacked = sum(member.file_size for member in archive.infolist())
    most = min(MOST_UNPACKED_BYTES, max(50_000_000, MOST_COMPRESSION * packed))
    check_limit(unpacked, most, "bytes when unpacked", AS_CSV)
    checks[found[0]](archive)


def _check_cells(cells: int) -> None:
    far = "delete the stray cells far from its table, or " + AS_CSV
    check_limit(cells, MOST_SHEET_CELLS, "cells in use or between", far)


def _check_xlsb(archive: zipfile.ZipFile) -> None:
    cells = 0
    for member in archive.infolist():
        if re.search(r"sheets/[^/]*\.bin$", member.filename, re.IGNORECASE):
            sheet, row, height, width = archive.read(member), 0, 0, 0
            for kind, start in _records(sheet):
                if kind == BINARY_ROW:
                    row = struct.unpack_from("<I", sheet, start)[0]
                elif kind in BINARY_CELLS:
                    height = max(height, row + 1)
                    width = max(width, struct.unpack_from("<I", sheet, start)[0] + 1)
            _check_cells(cells := cells + height * width)


def _records(sheet: bytes) -> Iterator[tuple[int, int]]:
    """Each record's number, and where its content starts. Number and length take 7 bits a byte."""
    at = 0
    while at < len(sheet):
        numbers = []
        for _ in ("number", "length"):
            number = shift = 0
            while sheet[at] > 127 and shift < 21:
                number, shift, at = number | (sheet[at] & 127) << shift, shift + 7, at + 1
            numbers.append(number | sheet[at] << shift)
            at += 1
        yield numbers[0], at
        at += numbers[1]


def _check_ods(archive: zipfile.ZipFile) -> None:
    """A row or a cell may say that it is repeated, also where it is empty."""
    earlier = rows = columns = height = width = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal earlier, rows, columns, height, width
        if tag == "table:table":
            earlier, rows, height, width = earlier + height * width, 0, 0, 0
        elif tag == "table:table-row":
            rows, columns = rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                height, width = rows, max(width, columns)
                _check_cells(earlier + height * width)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as content:
        parser.ParseFile(content)


def _check_xlsx(archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    lengths = [0]
    for member in members:
        if member.filename.lower().endswith("sharedstrings.xml"):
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
            _check_cells(cells + height * width)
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
