import pandas as pd
import pytest

import chainsim

PLAIN = "sku,week,sales\n007,1,1200.5\n007,2,3\nNA,1,0\nNA,2,8\n"


def read(tmp_path, content, **keys):
    path = tmp_path / "sales.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return chainsim.read_demand(path, **keys)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ";").replace("1200.5", "1.200,5"),
        PLAIN.replace("1200.5", '"1,200.5"'),
        PLAIN.replace(",", " , "),
        "Sales report,,\n\n" + PLAIN + ",,\n\n",
        "Week,SKU,Sales\n2,007,3\n2,NA,8\n1,007,1200.5\n1,NA,0\n",
    ],
)
def test_the_same_records_however_they_were_saved(tmp_path, content):
    expected = {"unique_id": ["007", "007", "NA", "NA"], "ds": [1, 2, 1, 2], "y": [1200.5, 3, 0, 8]}
    assert read(tmp_path, content).to_dict("list") == expected


def test_it_says_what_it_understood(tmp_path):
    table = read(tmp_path, PLAIN.replace("NA", "Café").encode("cp1252"))
    assert table["unique_id"][2] == "Café"
    assert table.attrs["understood"] == (
        "sales.csv: 2 item(s) by sku; week 1 to 2 in steps of 1; "
        "4 values of sales totalling 1,211.5; not UTF-8, so read as cp1252."
    )


@pytest.mark.parametrize(
    ("labels", "keys", "second", "step"),
    [
        ("2024-01-31 2024-02-29 2024-04-30", {}, "2024-02-29", "1 month"),
        ("2023-10 2024-01 2024-07", {}, "2024-01-01", "3 month"),
        ("202311 202312 202401", {}, "2023-12-01", "1 month"),
        ("202052 202053 202101", {}, "2020-12-28", "7 day"),
        ("20240101 20240108 20240122", {}, "2024-01-08", "7 day"),
        ("30/01/2024 31/01/2024 02/02/2024", {}, "2024-01-31", "1 day"),
        ("01/02/2024 01/03/2024 01/04/2024", {"date_format": "%d/%m/%Y"}, "2024-03-01", "1 month"),
    ],
)
def test_dates_and_their_frequency(tmp_path, labels, keys, second, step):
    table = read(tmp_path, "date,y\n" + "".join(f"{day},1\n" for day in labels.split()), **keys)
    assert table["ds"][1] == pd.Timestamp(second)
    assert f"steps of {step}" in table.attrs["understood"]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (
            PLAIN,
            {"quantity": "sale"},
            'quantity is "sale", which is no column; did you mean "sales"',
        ),
        (PLAIN.replace(",3", ",lots"), {}, 'line 3: sales is "lots"; give a number'),
        (PLAIN.replace("NA,2", "NA,1"), {}, 'line 5: item "NA" has a second row for week 1'),
        (PLAIN.replace("NA,2", ",2"), {}, "line 5: sku is empty"),
        (PLAIN.replace("NA,2", "NA,soon"), {}, 'line 5: week is "soon"'),
        (PLAIN.replace("1200.5", "1,200.5"), {}, "line 2 has 4 cells"),
        (PLAIN.replace("1200.5", '"1,200"'), {}, 'line 2: sales is "1,200", .* set decimal'),
        (PLAIN.replace("1200.5", "1.200"), {}, "decimal mark or a thousands mark"),
        ("date,y\n01/02/2024,1\n01/03/2024,1\n", {}, 'set date_format to "%d/%m/%Y" or "%m/%d/%Y"'),
        ("sku,week,a,b\nx,1,2,3\n", {}, "the quantity column is not clear; set quantity to one of"),
        ("week,y\n", {}, "has no rows"),
        ("5\n6\n7\n", {}, "put a header above it"),
        (PLAIN.replace("007,2,3", '007,2,"3'), {}, "line 3 has a quote that is not closed"),
        (PLAIN.replace("007,2,3", "007,3"), {}, "line 3 has 2 cells"),
        ("week;sales\n1;1.234\n2;2.345\n", {}, "decimal mark or a thousands mark"),
        ("date,y\n24-01-13,1\n24-01-14,1\n", {}, "more than one way"),
        (
            "year,week,y\n2023,52,1\n2024,1,1\n",
            {"period": "week"},
            "week starts again in each year",
        ),
        ("date,price\n2024-01-01,3\n2024-01-02,3\n", {}, "the quantity column is not clear"),
        ("id,week,y\n1,1,5\n2,2,6\n", {}, "every row has another id"),
        (b"\x89PNG\r\n\x1a\n\x00\x81\x02\x03\x04\x05\x06\x07", {}, "is not a text file"),
    ],
)
def test_a_wrong_or_doubtful_file_is_refused_with_the_mend(tmp_path, content, keys, message):
    with pytest.raises(chainsim.InputError, match=f"sales.csv.*{message}"):
        read(tmp_path, content, **keys)


@pytest.mark.parametrize(("decimal", "value"), [(".", 1200), (",", 1.2)])
def test_decimal_settles_the_doubt(tmp_path, decimal, value):
    assert read(tmp_path, 'week,y\n1,"1,200"\n2,5\n', decimal=decimal)["y"][0] == value


def test_a_series_saved_by_pandas_on_working_days_has_no_gaps(tmp_path):
    days = pd.bdate_range("2024-01-03", periods=30)
    pd.Series(range(30), days, name="demand").to_csv(tmp_path / "sales.csv")
    node = {"demand": {"kind": "file", "path": tmp_path / "sales.csv"}, "forecaster": "ses"}
    scenario = chainsim.Scenario(nodes={"shop": node})
    assert chainsim.trace(scenario)["demand"].tolist() == list(range(15, 30))
    assert "never on Saturday or Sunday" in scenario.cases[0].remarks[0]
