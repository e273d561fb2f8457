"""The same demand, saved in many ways, and tables that only look alike."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import chainsim

FILES = Path(__file__).with_name("files")
EXPECTED = pd.DataFrame(
    {
        "unique_id": ["007"] * 4 + ["NA"] * 4,
        "ds": list(pd.date_range("2023-11-01", periods=4, freq="MS")) * 2,
        "y": [1200.5, 3, 0, 8, 4, 5, -6, 7],
    }
)
RETURNED = "invoice,date,sku,type,qty / 1,2024-01-01,a,Sale,5 / 2,2024-01-01,a,Return,2"
ASKS = {
    "days_first.csv": ({"date_format": "%d/%m/%Y"}, 'set date_format to "%d/%m/%Y" or "%m/%d/%Y"'),
    "two_tables.csv": ({"header_line": 7}, r'line 7 \("Units"\).*set header_line to 2 or 7 or 12'),
    "invoice_lines.csv": ({"frequency": "month"}, None),
}


def assert_expected(table):
    assert table.to_dict("list") == EXPECTED.to_dict("list")


def read(tmp_path, text, **options):
    (path := tmp_path / "sales.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return chainsim.read_demand(path, **options)


def series(table):
    return table.groupby("unique_id", sort=False)["y"].agg(list).to_dict()


@pytest.mark.parametrize("name", sorted(path.name for path in FILES.glob("[!.]*")))
def test_each_awkward_file_holds_the_same_demand(name):
    options, question = ASKS.get(name, ({}, None))
    if question:
        with pytest.raises(chainsim.InputError, match=question):
            chainsim.read_demand(FILES / name)
    assert_expected(chainsim.read_demand(FILES / name, **options))


FRAMES = {
    "long": EXPECTED,
    "indexed": EXPECTED.set_index(["unique_id", "ds"]),
    "item columns": EXPECTED.pivot(index="ds", columns="unique_id", values="y"),
    "period columns": EXPECTED.pivot(index="unique_id", columns="ds", values="y"),
    "typed": EXPECTED.astype({"unique_id": "category", "y": "Float32"}),
    "periods": EXPECTED.assign(ds=EXPECTED["ds"].dt.to_period("M")),
    "zoned": EXPECTED.assign(ds=EXPECTED["ds"].dt.tz_localize("Asia/Tokyo")),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_dataframe_and_its_parquet_and_xlsx_files_read_alike(tmp_path, name):
    frame = FRAMES[name]
    assert_expected(chainsim.read_demand(frame))
    frame.rename(columns=str).to_parquet(tmp_path / "sales.parquet")
    assert_expected(chainsim.read_demand(tmp_path / "sales.parquet"))
    if name not in ("periods", "zoned", "indexed"):  # A workbook has no such cells.
        frame.to_excel(tmp_path / "sales.xlsx", startrow=2, startcol=1)
        assert_expected(chainsim.read_demand(tmp_path / "sales.xlsx"))


def test_a_stored_number_is_never_in_doubt(tmp_path):
    frame = pd.DataFrame({"week": [1, 2, 3], "y": [1.234, 5, np.nan]})
    frame.to_excel(tmp_path / "sales.xlsx", index=False)
    for source in (frame, tmp_path / "sales.xlsx"):
        for decimal in (None, ","):
            assert chainsim.read_demand(source, decimal=decimal)["y"].tolist() == [1.234, 5]


def test_sheets_are_chosen_and_merged_names_stand_for_each_row(tmp_path):
    path = tmp_path / "sales.xlsx"
    named = EXPECTED.replace({"007": "Bolt", "NA": "Nut"}).set_index(["unique_id", "ds"])
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["From the till", "Net of returns"]}).to_excel(book, index=False)
        named.to_excel(book, sheet_name="Actual")
        (named * 2).to_excel(book, sheet_name="Budget")
    with pytest.raises(chainsim.InputError, match='set sheet to "Actual" or "Budget"'):
        chainsim.read_demand(path)
    table = chainsim.read_demand(path, sheet="Actual")
    assert series(table) == {"Bolt": [1200.5, 3, 0, 8], "Nut": [4, 5, -6, 7]}
    assert 'sheet "Actual"' in table.attrs["understood"]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("item,1,2,3 / a,1,2,3 / b,4,5,6", {}, {"a": [1, 2, 3], "b": [4, 5, 6]}),
        ("week,1,2,3 / 1,5,6,7 / 2,8,9,0", {}, {"1": [5, 8], "2": [6, 9], "3": [7, 0]}),
        ("Week,1,2,3,4 / Demand,5,6,7,8", {}, {"Demand": [5, 6, 7, 8]}),
        ("date,P1,P2,P3 / 2024-01-01,1,2,3", {}, {"P1": [1], "P2": [2], "P3": [3]}),
        ("date,Product A,Store 2 / 2024-01-01,1,2", {}, {"Product A": [1], "Store 2": [2]}),
        ("part,d_1,d_2,d_3 / a,1,2,3 / b,4,5", {"item": "part"}, "line 3 has 3 cells"),
        ("foo,V1,V2 / a,1,2", {"layout": "period_columns"}, {"a": [1, 2]}),
        (",1,2,3 / 1,5,6,7 / 2,8,9,0", {}, "set layout to"),
        ("sku,Jan,Feb,Mar / a,1,2,3", {}, {"a": [1, 2, 3]}),
        ("sku,Nov,Dec,Jan,Nov / a,1,2,3,4", {}, 'a second column is for "Nov"'),
        ("sku,W51,W52,W1,W2 / a,1,2,3,4", {}, "start again"),
        ("sku,2024-01,2024-O2,2024-03 / a,1,2,3", {}, '"2024-O2" stands among periods'),
        ("Year,Q1,Q2,Q3,Q4 / 2023,1,2,3,4 / 2024,5,,,", {}, {"demand": [1, 2, 3, 4, 5]}),
        ("Month,Demand / Nov,1 / Dec,2 / Jan,3", {}, {"Demand": [1, 2, 3]}),
        ("date,visits,price / 2024-01-01,5,2.5", {}, 'quantity to one of "visits", "price"'),
        ("date,demand,orders / 2024-01-01,5,6", {}, {"demand": [5]}),
        ("sku,date,Net Sales,lost_units / a,2024-01-01,5,6", {}, {"a": [5]}),
        ("t,shop,a,b / 1,x,1,2 / 1,y,3,4", {}, "set layout to"),
        (
            "t,shop,a,b / 1,x,1,2 / 1,y,3,4",
            {"layout": "item_columns", "item": "shop"},
            {"x/a": [1], "x/b": [2], "y/a": [3], "y/b": [4]},
        ),
        ("id,t,sku,y / 1,1,a,5 / 2,2,a,6 / 3,1,b,7", {}, {"a": [5, 6], "b": [7]}),
        (
            "t,sku,where,y / 1,a,N,1 / 1,a,S,2 / 2,a,N,3 / 2,a,S,4",
            {},
            {"a/N": [1, 3], "a/S": [2, 4]},
        ),
        ("t,sku,bin,y / 1,a,7,1 / 1,a,8,2 / 2,a,7,3 / 2,a,8,4", {}, r'item to \["sku", "bin"\]'),
        ("t,sku,y / 1,a,1 / 1,b,2 / 2,a,3", {"item": "none", "repeats": "sum"}, {"y": [3, 3]}),
        ("Due Date,Ship Date,qty / 2024-01-01,2024-01-03,1", {}, "period column is not clear"),
        (
            "Ship Date,Order Date,qty / 2024-01-05,2024-01-02,1 / 2024-01-05,2024-01-01,2",
            {},
            {"qty": [2, 1]},
        ),
        ("Year,Nov,Dec,Jan,Feb / 2024,1,2,3,4", {}, "in place of fiscal ones"),
        (
            "year,month,y / 2024,Nov,1 / 2024,Dec,2 / 2024,Jan,3",
            {},
            "line 4: .* in place of fiscal ones",
        ),
        (
            "year,month,week,y / 2024,1,1,5 / 2024,1,2,6 / 2024,2,1,7",
            {"repeats": "sum"},
            {"y": [11, 7]},
        ),
        (",2024-01,2024-02,2024-03 / sku,Actual,Actual,Actual / a,1,2,3", {}, {"a": [1, 2, 3]}),
        ("w3 / 53 / 3", {}, {"w3": [53, 3]}),
        ("t,sales,Q1,Q2,Q3 / 1,7,1,0,0 / 2,8,0,1,0", {}, {"sales": [7, 8]}),
        # Single sales.
        (RETURNED, {}, 'line 3: type is "Return", .* set returns to "subtract" or "drop"'),
        (RETURNED, {"returns": "subtract"}, {"a": [3]}),
        (RETURNED, {"returns": "drop"}, {"a": [5]}),
        (RETURNED.replace("n,2", "n,-2"), {}, {"a": [3]}),
        ("invoice,t,sku,uom,qty / 1,1,a,EA,5 / 2,1,a,Case,2", {}, "more than one uom"),
        ("invoice,t,sku,qty / 1,1,4.00638E+12,5 / 2,1,4.00638E+12,2", {}, "has rounded"),
        ("invoice,t,what / 1,1,tea / 2,1,bun / 2,1,tea", {}, 'set item to one of "what"'),
        (
            "invoice,t,what / 1,1,tea / 2,1,bun / 2,1,tea",
            {"item": "what"},
            {"tea": [2], "bun": [1]},
        ),
        ("label,y / x,5 / z,6", {}, 'set period to "row"'),
        ("label,y / x,5 / z,6", {"period": "row"}, {"y": [5, 6]}),
        ("a,2024-01-01,5 / a,2024-01-02,6", {}, "put a header above it"),
        ("a,2024-01-01,5,x / a,2024-01-02,6,x", {}, "put a header above it"),
        ("t,y,note / 1,5 / 2,6,late / 3,7", {}, {"y": [5, 6, 7]}),
        ("t y / 1 5 / 2 6", {"separator": "space"}, {"y": [5, 6]}),
        ("t,y / 1,5", {"sheet": "Sales"}, "sheet is set, but this is a text file"),
        ("t,y / 1,5 kg / 2,6 pcs", {}, 'line 3: y is "6 pcs", in another unit'),
        ('t,y / 1,"1,23,456" / 2,0 / 3,-', {}, {"y": [123456, 0]}),
        ('t,y,price / 1,"1,200",2.5 / 2,5,2.5', {}, {"y": [1200, 5]}),
        ("t;y;price / 1;1.200;2,5 / 2;5;2,5", {}, {"y": [1200, 5]}),
        ('t,y,price / 1,1.200,"2,5" / 2,1.300,"2,5"', {}, "set decimal"),
        (
            "id,t,center_id,meal_id,y / "
            "9,1,5,1,3 / 4,1,5,2,4 / 7,1,6,1,5 / 3,2,5,1,6 / 2,2,5,2,7 / 8,2,6,1,8",
            {},
            {"5/1": [3, 6], "5/2": [4, 7], "6/1": [5, 8]},
        ),
        ("Yr,Period,y / 2024,1,7 / 2023,13,6 / 2023,12,5", {}, {"y": [5, 6, 7]}),
        ("Source,WDI / Name,2019,2020,2021,2022 / a,1,2,3,4", {}, {"a": [1, 2, 3, 4]}),
        ("t,y,description / 1,5, / 2,6,Easter", {}, {"y": [5, 6]}),
        (
            "sku,launched,year,week,y / a,2020-01-01,2024,2,6 / a,2020-01-01,2024,1,5",
            {},
            {"a": [5, 6]},
        ),
        (
            "date,Cod fillet,Key lime pie / 2024-01-01,1,2",
            {},
            {"Cod fillet": [1], "Key lime pie": [2]},
        ),
        # Totals.
        (
            "sku,1,2,3 / Fruit,3,3,3 / fig,1,1,1 / pear,2,2,2 / "
            "Veg,1,2,3 / kale,1,2,3 / Total,4,5,6",
            {},
            "2 times .* so some are subtotals",
        ),
        (
            "sku,1,2,3 / Colgate Total,9,9,9 / b,1,2,3",
            {},
            {"Colgate Total": [9] * 3, "b": [1, 2, 3]},
        ),
        ("sku,1,2,3 / a,1,1,1 / b,1,2,3 / Total,9,9,9", {}, 'set totals to "drop"'),
        ("sku,1,2,3 / a,1,1,1 / Total,9,9,9", {"totals": "drop"}, {"a": [1, 1, 1]}),
        ("sku,1,2,3 / a,1,1,1 / Total,1,1,1", {"totals": "keep"}, {"a": [1] * 3, "Total": [1] * 3}),
        ("sku,1,2,3 / a,1,1,1 / ,5,5,5", {}, "line 3: sku is empty"),
        (
            "store,sku,1,2,3 / N,a,1,1,1 / N,b,2,2,2 / N Total,,3,3,3 / S,a,4,4,4 / S,All,4,4,4 / "
            "Grand Total,,7,7,7",
            {},
            {"N/a": [1] * 3, "N/b": [2] * 3, "S/a": [4] * 3},
        ),
        ("date,y / 2024-01,1 / 2024-02,2 / ,3", {}, 'line 4: date is ""'),
    ],
)
def test_a_table_gives_its_demand_or_a_question(tmp_path, text, options, expected):
    if isinstance(expected, dict):
        assert series(read(tmp_path, text, **options)) == expected
    else:
        with pytest.raises(chainsim.InputError, match=expected):
            read(tmp_path, text, **options)


def test_numbered_items_are_not_taken_for_row_numbers():
    frame = pd.DataFrame({"id": [*range(1, 1201)] * 2, "week": [1] * 1200 + [2] * 1200, "y": 1})
    assert chainsim.read_demand(frame)["unique_id"].nunique() == 1200


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1250", "Żółta łyżka"), ("cp1251", "Молоко свежее"), ("cp850", "Müsli")],
)
def test_an_encoding_can_be_named(tmp_path, encoding, name):
    (path := tmp_path / "sales.csv").write_bytes(f"sku,t,y\n{name},1,5\n".encode(encoding))
    assert chainsim.read_demand(path, encoding=encoding)["unique_id"].tolist() == [name]
    with pytest.raises(chainsim.InputError, match="line 2 is not text in utf-8"):
        chainsim.read_demand(path, encoding="utf-8")
