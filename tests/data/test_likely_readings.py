"""Where taking a file as it stands may well be right, a script gets that, with a warning."""

import numpy as np
import pandas as pd
import pytest

import chainsim
from chainsim.data.questions import ReadingWarning
from chainsim.data.reader import read

DAYS = pd.date_range("2024-01-01", periods=30)
RANDOM = np.random.default_rng(0)
LINES = pd.DataFrame(
    {
        "invoice": range(120),
        "date": DAYS.repeat(4),
        "sku": ["a", "b"] * 60,
        "qty": RANDOM.integers(2, 6, 120),
    }
)
IS_FEW = LINES.index % 5 == 0
WEEKS = pd.DataFrame({"week": range(1, 31), "qty": RANDOM.integers(10, 90, 30)})
DOUBTFUL = {
    "may not all be demand": LINES.assign(Status=np.where(IS_FEW, "Collected", "Shipped")),
    'Route has the values "Van"': LINES.assign(
        Route=np.where(IS_FEW, "Van", "Counter"), qty=LINES["qty"] * np.where(IS_FEW, 20, 1)
    ),
    "are negative": LINES.assign(qty=LINES["qty"] * np.where(IS_FEW, -3, 1)),
    "another movement": WEEKS.assign(visitors=RANDOM.integers(0, 9, 30)).rename(
        columns={"qty": "purchase_qty"}
    ),
    "may be money": WEEKS.assign(cases=WEEKS["qty"], sales=WEEKS["qty"] * 2.37).drop(columns="qty"),
    "has rounded": WEEKS.assign(sku="4.00638E+12"),
    "may name the item": LINES.drop(columns="sku").assign(kundenr=[7001, 7002, 7003] * 40),
    "if they are months": pd.DataFrame(
        {"year": np.repeat([2022, 2023], 12), "kuu": [*"abcdefghijkl"] * 2, "qty": range(2, 26)}
    ),
}


@pytest.mark.parametrize("warning", DOUBTFUL)
def test_all_rows_are_read_and_the_doubt_is_named(warning):
    table = DOUBTFUL[warning]
    with pytest.warns(ReadingWarning, match=warning):
        demand = chainsim.read_demand(table)
    assert demand["y"].sum() == pytest.approx(table.filter(regex="qty|sales").sum().item())


def test_gaps_among_ones_and_no_zeros_get_the_median_with_a_warning():
    table = WEEKS.assign(qty=[1, 2, 2] * 10).drop([10, 20])
    with pytest.warns(ReadingWarning, match='gaps="zero" gives no demand'):
        assert read(table, {}).panel.values[0, 10] == 2


def test_a_status_in_an_unknown_language_stops_the_reading():
    with pytest.raises(chainsim.InputError, match="may not all be demand"):
        chainsim.read_demand(LINES.assign(Status=np.where(IS_FEW, "Piszkozat", "Kész")))


def test_parts_that_sell_in_equal_pairs_are_no_subtotals():
    y = WEEKS["qty"]
    kits = WEEKS[["week"]].assign(bolt=y, nut=y, hinge=y[::-1].to_numpy(), pin=y[::-1].to_numpy())
    assert chainsim.read_demand(kits)["unique_id"].nunique() == 4


def test_groups_within_groups_of_a_pivot_table_are_left_out():
    a, b, c, d = RANDOM.integers(1, 50, (4, 12))
    rows = {"Food": a + b + c, "Bread": a + b, "Rye": a, "Spelt": b, "Cake": c, "Tart": c}
    rows |= {"Drink": d, "Tea": d, "Green": d}
    pivot = pd.DataFrame(rows, DAYS[:12]).T.reset_index(names="item")
    with pytest.warns(ReadingWarning, match='totals="keep"'):
        items = chainsim.read_demand(pivot)["unique_id"].unique()
    assert list(items) == ["Rye", "Spelt", "Tart", "Green"]
