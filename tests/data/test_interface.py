"""What the commands build on: further columns, side tables and flags."""

import numpy as np
import pandas as pd
import pytest
import typer
from support import read_records

from chainsim import InputError
from chainsim.cli.reading import reads_demand
from chainsim.data.history.panel import to_panel
from chainsim.data.keys import KEYS
from chainsim.data.options import ReadOptions
from chainsim.data.tables import numbers_in, read_table

STORES = pd.DataFrame(
    [
        ("5", "x", 1, 10, "no"),
        ("5", "x", 2, 20, "yes"),
        ("5", "x", 3, None, "TRUE"),
        ("5", "z", 2, 30, ""),
        ("6", "x", 1, 40, "0"),
    ],
    columns=["store", "brand", "week", "sales", "deal"],
)


def test_further_columns_reach_beyond_the_last_quantity():
    records = read_records(STORES, ReadOptions(), ["deal"])
    assert records.ahead[["unique_id", "position", "deal"]].to_numpy().tolist() == [["5/x", 2, 1]]
    panel = to_panel(records, None)
    assert panel.values.shape == (3, 2)
    expected = [[0, 1, 1], [np.nan] * 3, [0, np.nan, np.nan]]
    np.testing.assert_array_equal(panel.extra["deal"], expected)


def test_further_columns_add_up_but_flags_stay_flags():
    days = pd.DataFrame({"date": pd.date_range("2024", periods=14), "y": 1, "orders": 2})
    days["deal"] = [1, 1] + [0] * 12
    rows = read_records(days, ReadOptions(frequency="week"), ["orders", "deal"]).rows
    assert rows[["y", "orders", "deal"]].to_numpy().tolist() == [[7, 14, 1], [7, 14, 0]]


def test_a_side_table_keeps_its_text_and_its_lines(tmp_path):
    path = tmp_path / "items.csv"
    path.write_text("Item master\n\nitem;cost;pack\n007;1.200,5;\nNA;;six\n")
    table = read_table(path)
    assert table["item"].to_dict() == {4: "007", 5: "NA"}
    np.testing.assert_array_equal(numbers_in(table, "cost"), [1200.5, np.nan])
    with pytest.raises(InputError, match=r'items\.csv: line 5: pack is "six"'):
        numbers_in(table, "pack")
    stored = read_table(pd.DataFrame({"item": ["a", "b"], "cost": [1.125, 2]}))
    assert numbers_in(stored, "cost").tolist() == [1.125, 2]


def test_every_option_is_a_flag_and_messages_spell_it_so(tmp_path):
    assert list(KEYS) == list(ReadOptions.model_fields)
    app, seen = typer.Typer(), []

    @app.command()
    @reads_demand
    def command(path: str, reading: dict) -> None:
        seen.append(read_records(path, ReadOptions(**reading)).rows["y"].tolist())

    (path := tmp_path / "sales.csv").write_text("a,b,date,y\nx,z,01/02/2024,5\n")
    with pytest.raises(InputError, match='add --date-format "%d/%m/%Y" or --date-format "%m/'):
        app([str(path)], standalone_mode=False)
    with pytest.raises(InputError, match='--gaps is "none"; give "recent_median"'):
        app([str(path), "--gaps", "none"], standalone_mode=False)
    flags = ["--item", "a", "--item", "b", "--date-format", "%d/%m/%Y", "--header-line", "1"]
    app([str(path), *flags], standalone_mode=False)
    assert seen == [[5]]
    with pytest.raises(InputError, match="set date_format to"):
        read_records(path, ReadOptions())
