"""Small files that would fill the memory, or run code, are refused at once."""

import io
import json
import pickle
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

import chainsim
from chainsim.data.cells import delimited, grid
from chainsim.data.limits import MOST_BYTES

SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
CAPPED = """
import json, resource, sys
from chainsim import InputError, read_demand
import pyarrow.parquet, python_calamine
used = resource.getrusage(resource.RUSAGE_SELF)
resource.setrlimit(resource.RLIMIT_CPU, (int(used.ru_utime + used.ru_stime) + 10,) * 2)
resource.setrlimit(resource.RLIMIT_DATA, (2**31,) * 2)
for path in sys.argv[1:]:
    try:
        read_demand(path)
    except InputError as error:
        print(json.dumps(str(error)))
"""


def workbook(changes, method=zipfile.ZIP_DEFLATED):
    """A small workbook, with a function applied to the bytes of some of its members."""
    original, changed = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(original) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([("week", "y"), (1, 5), (2, 6)]):
            sheet.write_row(row, 0, cells)
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(changed, "w", method) as new:
        for name in old.namelist():
            new.writestr(name, changes.get(name, bytes)(old.read(name)))
    return changed.getvalue()


def with_rows(rows):
    return {SHEET: lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")}


def bomb(megabytes, stated):
    """A sheet of one megabyte of spaces many times over, and the size that the archive states."""
    packer = zlib.compressobj(wbits=-15)
    piece = packer.compress(b" " * 1_000_000) + packer.flush(zlib.Z_FULL_FLUSH)
    raw = bytearray(
        workbook({SHEET: lambda _: piece * megabytes + packer.flush()}, zipfile.ZIP_STORED)
    )
    entry = raw.rindex(SHEET.encode()) - 46
    raw[entry + 10] = zipfile.ZIP_DEFLATED
    raw[entry + 24 : entry + 28] = stated.to_bytes(4, "little")
    return raw


def parquet(table, **keys):
    pq.write_table(table, file := io.BytesIO(), **keys)
    return file.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.slow
def test_files_beyond_the_limits_are_refused_within_2_gb_and_10_seconds(tmp_path):
    far = "cells in use or between"
    long_text = {STRINGS: lambda xml: xml.replace(b">y<", b">" + b"y" * 1_000_000 + b"<")}
    one_text = pa.DictionaryArray.from_arrays([0] * 10_000, ["x" * 1_000_000])
    files = [
        (bomb(4000, 4_000_000_000), "bytes when unpacked"),
        (bomb(900, 900_000_000), "bytes when unpacked"),
        (bomb(4000, 2_000), "damaged workbook"),
        (workbook(with_rows(b'<row><c s=">" r="XFD999999"><v>1</v></c></row>')), far),
        (workbook(with_rows(b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')), far),
        (workbook(with_rows(b"<row><c s='0'\nr = 'xfd999999'><v>1</v></c></row>")), far),
        (workbook(with_rows(b'<row r="999999">' + b"<c/>" * 9999 + b"<c><v>1</v></c></row>")), far),
        (
            workbook(long_text | with_rows(b'<row><c t="s"><v>1</v></c></row>' * 10_000)),
            "bytes of text",
        ),
        (
            workbook({STRINGS: lambda xml: xml.replace(b'Count="2"', b'Count="4000000000"')}),
            "texts",
        ),
        (parquet(pa.table({"y": pa.nulls(250_000_000)}), row_group_size=2**26), "cells"),
        (parquet(pa.table({"note": one_text, "y": [1] * 10_000}), store_schema=False), "period"),
        (b"," * 900_000 + b"\n" * 900_000, "cells"),
        (b"t,y\n" + b"1," * 15_000_000, "a line is beyond the limit"),
        (b"", "bytes, and the limit"),
    ]
    paths = [tmp_path / str(number) for number in range(len(files))]
    for path, (content, _) in zip(paths, files, strict=True):
        path.write_bytes(content)
    with paths[-1].open("wb") as sparse:
        sparse.truncate(MOST_BYTES + 1)
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for line, (_, message) in zip(done.stdout.splitlines(), files, strict=True):
        assert message in json.loads(line)


def test_a_formatted_but_empty_cell_far_away_is_harmless(tmp_path):
    rows = b'<row r="1048576"><c r="XFD1048576" s="0"/></row>'
    (path := tmp_path / "sales.xlsx").write_bytes(workbook(with_rows(rows)))
    assert chainsim.read_demand(path)["y"].tolist() == [5, 6]


def test_too_many_cells_are_refused_with_the_limit(tmp_path, monkeypatch):
    for module in (delimited, grid):
        monkeypatch.setattr(module, "MOST_FILE_CELLS", 5)
    frame = pd.DataFrame({"t": [1, 2], "y": [5, 6]})
    frame.to_csv(path := tmp_path / "sales.csv", index=False)
    for source in (frame, path):
        with pytest.raises(chainsim.InputError, match="it has 6 cells, and the limit is 5"):
            chainsim.read_demand(source)


@pytest.mark.slow
def test_a_few_periods_far_apart_are_not_filled_in():
    with pytest.raises(chainsim.InputError, match="span 400,000,000 steps"):
        chainsim.read_demand(pd.DataFrame({"t": [1, 2, 400_000_000], "y": 5}), gaps="zero")


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.filterwarnings("ignore:.*PyExtensionType")
def test_parquet_never_unpickles(tmp_path):
    """Arrow's retired `py_extension_type` kept a pickle in a column's metadata."""
    stored = {
        "ARROW:extension:name": "arrow.py_extension_type",
        "ARROW:extension:metadata": pickle.dumps(Touch(tmp_path / "ran"), protocol=0),
    }
    schema = pa.schema([pa.field("t", pa.int64()), pa.field("y", pa.int64(), metadata=stored)])
    (path := tmp_path / "sales.parquet").write_bytes(parquet(pa.table([[1], [5]], schema=schema)))
    with pytest.raises(chainsim.InputError, match="y has a type of its own"):
        chainsim.read_demand(path)
    assert not (tmp_path / "ran").exists()
