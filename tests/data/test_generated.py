"""Generated files read back exactly, and damaged ones give a result or a message."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read_records

import chainsim
from chainsim.data.history.panel import to_panel
from chainsim.data.options import ReadOptions

SAMPLES = [path.read_bytes() for path in sorted(Path(__file__).with_name("files").glob("[!.]*"))]
NAMES = [
    "007",
    "NA",
    "null",
    "=1+1",
    "<b>",
    "Café",
    'Pipe 12"',
    "a,b",
    "a;b",
    "1e5",
    "May",
    "Sales",
]
DATES = {
    "D": ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%y", "%Y%m%d", "%B %d, %Y"],
    "W-MON": ["%Y-%m-%d 00:00:00", "%d/%m/%Y", "%G-W%V"],
    "MS": ["%Y-%m", "%b-%y", "%B %Y", "%Y%m", "%m/%d/%Y"],
}
PIECES = [b'"', b",", b";", b"\n", b"\0", b"\xff", b"-", b"9" * 30, b"1e999", b"Total", b"inf", b""]


@st.composite
def saved(draw):
    """A table of demand, the bytes of one way to save it, and the options that settle any doubt."""
    items = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    step = draw(st.sampled_from(list(DATES)))
    start = pd.Timestamp("1995") + pd.Timedelta(days=draw(st.integers(0, 11_000)))
    dates = pd.date_range(start, periods=draw(st.integers(4, 15)), freq=step)
    random = np.random.default_rng(draw(st.integers(0, 999)))
    digits, decimal = draw(st.integers(0, 3)), draw(st.sampled_from(".,"))
    y = (random.normal(1, 1, (len(items), len(dates))) * 10 ** draw(st.integers(0, 6))).round(
        digits
    )
    marks = {".": decimal, ",": draw(st.sampled_from(["", " ", "," if decimal == "." else "."]))}
    cells = [[f"{v:,.{digits}f}".translate(str.maketrans(marks)) for v in row] for row in y]
    form = draw(st.sampled_from(DATES[step]))
    labels = list(dates.strftime(form))
    layout = draw(st.sampled_from(["long", "period_columns", "item_columns"]))
    if layout == "period_columns":
        rows = [["sku", *labels], *([item, *row] for item, row in zip(items, cells, strict=True))]
    elif layout == "item_columns" and len(items) > 1 and "Sales" not in items:
        rows = [["date", *items], *map(list, zip(labels, *cells, strict=True))]
    else:
        rows = [[items[i], labels[t], cells[i][t]] for i, t in np.ndindex(y.shape)]
        rows = [["sku", "date", "qty"], *(rows[at] for at in random.permutation(len(rows)))]
    above = draw(st.sampled_from([[], [["Sales report"], []], [["Printed:", "2024-03-05"], []]]))
    below = draw(st.sampled_from([[], [[], ["Source: the till"]]]))
    style = {"delimiter": draw(st.sampled_from(",;\t|")), "quoting": draw(st.integers(0, 1))}
    csv.writer(text := io.StringIO(), **style).writerows([*above, *rows, *below])
    raw = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    expected = {(items[i], dates[t]): y[i, t] for i, t in np.ndindex(y.shape)}
    return expected, raw, {"decimal": decimal, "date_format": form}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("generated") / "sales"


@pytest.mark.slow
@settings(max_examples=80)
@given(saved())
def test_a_generated_file_reads_back_after_the_options_it_asks_for(path, case):
    expected, raw, answers = case
    path.write_bytes(raw)
    options = {}
    while True:
        try:
            table = chainsim.read_demand(path, **options)
            break
        except chainsim.InputError as error:
            asked = [key for key in answers if f"set {key} to" in str(error) and key not in options]
            assert asked, error
            options[asked[0]] = answers[asked[0]]
    if "decimal mark (if not, set decimal to" in table.attrs["understood"]:
        # Nothing tells 8.679 with thousands points from three decimals, so that is only remarked.
        table = chainsim.read_demand(path, **options, decimal=answers["decimal"])
    assert table.set_index(["unique_id", "ds"])["y"].to_dict() == pytest.approx(expected)


def assert_result_or_message(path, raw, **options):
    path.write_bytes(raw)
    try:
        records = read_records(path, ReadOptions(**options))
        assert np.isfinite(records.rows["y"]).all()
        assert not records.rows.duplicated(["unique_id", "position"]).any()
        panel = to_panel(records, "recent_median")
    except chainsim.InputError as error:
        assert ";" in str(error)  # The fault, then the mend.
    else:
        assert np.isfinite(
            panel.values[np.arange(panel.values.shape[1]) >= panel.starts[:, None]]
        ).all()
        assert panel.values[panel.recorded].sum() == pytest.approx(
            records.rows["y"].sum(), abs=1e-6
        )


def damaged(raw, edits):
    for place, length, piece in edits:
        at = int(place * len(raw))
        raw = raw[:at] + piece + raw[at + length :]
    return raw


def edits(pieces):
    return st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), pieces), min_size=1, max_size=4)


@pytest.mark.slow
@settings(max_examples=100)
@given(
    st.sampled_from(SAMPLES),
    edits(st.sampled_from(PIECES) | st.binary(max_size=3)),
    st.sampled_from([None, "week", "year"]),
)
def test_damaged_text_gives_a_result_or_a_message(path, raw, changes, frequency):
    assert_result_or_message(path, damaged(raw, changes), frequency=frequency)


@pytest.mark.parametrize("method", ["to_excel", "to_parquet"])
def test_damaged_workbooks_and_parquet_give_a_result_or_a_message(path, method):
    frame = pd.DataFrame({"sku": "a", "date": pd.date_range("2024", periods=9), "y": 1.5})
    getattr(frame, method)(file := io.BytesIO(), index=False)
    raw, random = file.getvalue(), np.random.default_rng(0)
    for place in random.random(40):
        assert_result_or_message(path, damaged(raw, [(place, 1, random.bytes(1))]))
    assert_result_or_message(path, raw[: len(raw) // 2])
