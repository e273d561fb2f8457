"""What the reader asks, what it only warns of, and the means to answer."""

import sys
import tomllib
import warnings
from datetime import date

import numpy as np
import pandas as pd
import pytest

import chainsim
from chainsim.cli import main
from chainsim.data.cells import delimited
from chainsim.data.questions import ReadingWarning

pytestmark = pytest.mark.filterwarnings("ignore::chainsim.data.questions.ReadingWarning")
DAYS = pd.date_range("2024-01-01", periods=12)
LEDGER = pd.DataFrame(
    [(day, "a", "Issue", -n) for n, day in enumerate(DAYS, 1)]
    + [(day, "a", "Sale", -1) for day in DAYS]
    + [(day, "a", "Receipt", 30) for day in DAYS[::4]],
    columns=["Date", "Item", "Type", "Qty"],
)
ANSWERS = {"where": {"Type": ["Issue", "Sale"]}, "sign": "negative", "date_format": "%d/%m/%Y"}
DEMAND = list(range(2, 14))
POINTS = "week,sales\n" + "".join(f"{week},{8 + week % 3}.679\n" for week in range(1, 41))


@pytest.fixture
def ledger(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LEDGER.to_csv("ledger.csv", index=False, date_format="%d/%m/%Y")
    return "ledger.csv"


def command(capsys, *words, status=0):
    with pytest.raises(SystemExit) as end:
        main(list(words))
    printed = capsys.readouterr()
    assert end.value.code == status, printed.err
    return " ".join((printed.out + printed.err).split())


def test_all_questions_are_asked_at_once_with_what_each_answer_gives(ledger, capsys):
    said = command(capsys, "inspect", ledger, status=2)
    assert '--date-format "%m/%d/%Y": 1 item(s), 12 months' in said
    assert '--where "Type=Issue" --where "Type=Sale": 24 row(s) totalling -90' in said
    assert '--sign "negative": a total of 90' in said
    assert "Those are 3 questions" in said


def test_inspect_shows_roles_rows_calendar_gaps_and_first_periods(ledger, capsys):
    flags = "--where Type=Issue --sign negative --date-format %d/%m/%Y --end 2024-01-10"
    said = command(capsys, "inspect", ledger, *flags.split())
    for part in (
        "Item item its heading says so",
        "Type filter given",
        "Kept 10 55",
        "Left out: Type is Sale, Receipt 14, 15, 16 and 12 more 15 78",
        "Left out: after 2024-01-10 12, 13 2 -23",
        "10 days from 2024-01-01 to 2024-01-10",
        "Gaps None.",
        "2024-01-03 3",
    ):
        assert part in said


def test_a_terminal_asks_and_the_saved_answers_read_the_next_export(ledger, capsys, monkeypatch):
    typed = iter(["1", "9", "2, 3", "1", "erp.toml"])
    with monkeypatch.context() as terminal:
        terminal.setattr("typer.prompt", lambda *_, **__: next(typed))
        for stream in (sys.stdin, sys.stderr):
            terminal.setattr(stream, "isatty", lambda: True)
        assert "totalling 90" in command(capsys, "inspect", ledger)
    with open("erp.toml", "rb") as file:  # noqa: PTH123
        assert tomllib.load(file) == ANSWERS | {"columns": list(LEDGER)}
    assert chainsim.read_demand(ledger, answers="erp.toml")["y"].tolist() == DEMAND

    changed = LEDGER[LEDGER["Type"] != "Sale"].assign(User="x")
    changed.to_csv(ledger, index=False, date_format="%d/%m/%Y")
    with pytest.warns(ReadingWarning, match=r"columns have changed .*new: User"):
        assert chainsim.read_demand(ledger, answers="erp.toml")["y"].sum() == 78
    LEDGER.rename(columns={"Type": "Kind"}).to_csv(ledger, index=False)
    with pytest.raises(chainsim.InputError, match="new: Kind; gone: Type"):
        chainsim.read_demand(ledger, answers="erp.toml")


def test_answers_are_never_saved_over_another_file(ledger, capsys):
    said = command(capsys, "inspect", ledger, "--save-answers", ledger, status=2)
    assert "is not a file of answers" in said


def test_measure_and_plan_save_the_answers_of_each_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    weeks = pd.DataFrame(
        {"week": range(40), "out": [-9, -11] * 20, "in": [7, 13] * 20, "sku": "007"}
    )
    weeks.to_csv("both.csv", index=False)
    pd.DataFrame({"Nr": [7], "Bestand": [4]}).to_csv("stock.csv", index=False)
    flags = (
        "--only 1:quantity=out --only 2:quantity=in --only 1:sign=negative --save-answers m.toml"
    )
    quick = "--forecaster", "ses"
    assert "9.00" in command(capsys, "measure", "both.csv", "both.csv", *flags.split(), *quick)
    assert "9.00" in command(capsys, "measure", "both.csv", "--answers", "m.toml", *quick)
    usual = ["plan", "both.csv", "--lead-time", "1", "--item-table", "stock.csv"]
    flags = "--quantity in --in-table item=Nr --in-table on_hand=Bestand --save-answers p.toml"
    command(capsys, *usual, *flags.split())
    assert "Bestand as on_hand" in command(capsys, *usual, "--answers", "p.toml")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"where": {"Type": "receipt "}, "gaps": "zero"}, [30, 0, 0, 0, 30, 0, 0, 0, 30]),
        ({"where": {"Type": "Issue"}, "sign": "negative", "start": date(2024, 1, 11)}, [11, 12]),
        ({"where": {"Type": "*"}, "sign": "only_negative", "end": "2024-01-02"}, [2, 3]),
        ({"where": {"Qty": [-2, -3]}, "sign": "negative", "end": "2024-01"}, [2, 3]),
        ({"where": {"Type": "Isue"}}, 'is "Isue", which no row has; did you mean "Issue"'),
        ({"where": {"Kind": "Issue"}}, 'where is "Kind", which is no column'),
        ({"where": {"Type": []}}, "give a table of columns and their values"),
        ({"where": {"Type": "Receipt"}, "sign": "negative"}, "no Qty is negative"),
        ({"start": "01/02/2024"}, "give a date such as 2024-01-31"),
        ({"start": "2025"}, "no period is left, as Date runs from 2024-01-01 to 2024-01-12"),
    ],
)
def test_rows_are_kept_by_their_values_and_dates(options, expected):
    if isinstance(expected, list):
        assert chainsim.read_demand(LEDGER, **options)["y"].tolist() == expected
    else:
        with pytest.raises(chainsim.InputError, match=expected):
            chainsim.read_demand(LEDGER, **options)


def test_the_options_hold_in_every_layout():
    across = pd.DataFrame([["a", "Sales", 1, 2, 3, 4], ["a", "Forecast", 5, 6, 7, 8]])
    across.columns = ["sku", "Key figure", "w1", "w2", "w3", "w4"]
    with pytest.raises(chainsim.InputError, match='Key figure has the values "Sales", "Forecast"'):
        chainsim.read_demand(across)
    table = chainsim.read_demand(across, where={"Key figure": "Sales"}, start=2, end=3)
    assert table.to_numpy().tolist() == [["a", 2, 2], ["a", 3, 3]]
    down = pd.DataFrame({"date": [*DAYS, date(2099, 1, 1)], "Rye": -1, "Spelt": -2, "Oven": 200})
    table = chainsim.read_demand(down, quantity=["Rye", "Spelt"], sign="negative", end=DAYS[1])
    assert table.groupby("unique_id")["y"].sum().to_dict() == {"Rye": 2, "Spelt": 4}


def test_an_empty_item_is_the_one_above_or_no_demand():
    pivot = pd.DataFrame({"sku": ["a", "", "b", ""], "week": [1, 2, 1, 2], "y": [1, 2, 3, 5]})
    with pytest.raises(chainsim.InputError, match=r'(?s)fill_down=\["sku"\]: .* 11.*where=.* 4'):
        chainsim.read_demand(pivot)
    assert chainsim.read_demand(pivot, fill_down="sku")["unique_id"].tolist() == [*"aabb"]


def test_ordinary_columns_of_a_few_values_raise_no_question_and_no_warning():
    random = np.random.default_rng(0)
    values = {
        "Order Date": DAYS,
        "Product": ["Test kit", "Draft beer"],
        "Quantity": range(1, 9),
        "State": ["Ohio", "Texas"],
        "Retailer": ["Target", "Costco"],
        "Payment Type": ["Transfer", "Debit"],
        "Order Type": ["Online", "In-store"],
        "Order Status": ["Shipped", "Delivered"],
    }
    lines = pd.DataFrame({name: random.choice(own, 200) for name, own in values.items()})
    with warnings.catch_warnings(action="error", category=ReadingWarning):
        table = chainsim.read_demand(lines.assign(Invoice=range(200)))
    assert table["y"].sum() == lines["Quantity"].sum()


def test_a_likely_reading_is_taken_with_a_warning_that_heads_every_report(tmp_path):
    (path := tmp_path / "sales.csv").write_text(POINTS)
    other = 'decimal="," gives a total of 387,160'
    with pytest.warns(ReadingWarning, match=other):
        assert chainsim.read_demand(path)["y"][0] == 9.679
    assert chainsim.read_demand(path, decimal=".").attrs["warnings"] == []
    assert other in chainsim.measure(path, path, forecaster="ses").cautions[0]
    assert other in " ".join(chainsim.plan(path, 1).cautions)
    shop = {"demand": {"kind": "file", "path": path}, "forecaster": "ses"}
    page = chainsim.run(chainsim.Scenario(nodes={"shop": shop}))._repr_html_()
    assert page.index("gives a total of 387,160") < page.index("Every case and node")


def test_an_encoding_that_could_be_either_of_two_shows_both(tmp_path):
    (path := tmp_path / "sales.csv").write_bytes("sku,t,y\nCrème,1,5\n".encode("cp1252"))
    with pytest.warns(ReadingWarning, match='"cp1252" gives "Crème".*"cp1250" gives "Crčme"'):
        assert chainsim.read_demand(path)["unique_id"][0] == "Crème"


@pytest.mark.parametrize("saved", [False, True])
def test_a_scenario_takes_the_same_options(ledger, tmp_path, saved):
    def traced(**keys):
        policy = {"kind": "base_stock", "level": 9}
        shop = {"demand": {"kind": "file", "path": ledger, **keys}, "policy": policy}
        periods = {"train": 0, "burn_in": 0, "test": 12}
        return chainsim.trace(chainsim.Scenario(nodes={"shop": shop}, periods=periods))["demand"]

    with pytest.raises(chainsim.InputError, match=r'where = \{"Type" = \["Issue", "Sale"\]\}'):
        traced()
    (tmp_path / "erp.toml").write_text('sign = "negative"\ndate_format = "%d/%m/%Y"')
    keys = {"answers": "erp.toml", "where": ANSWERS["where"]} if saved else ANSWERS
    assert traced(**keys).tolist() == DEMAND
    assert traced(**keys | {"where": {"Type": "Issue"}}).tolist() == list(range(1, 13))


def test_stores_share_a_file_of_which_only_some_rows_are_demand(tmp_path):
    both = pd.concat([LEDGER.assign(Store=1), LEDGER.assign(Store=2, Qty=2 * LEDGER["Qty"])])
    both.assign(Invoice=range(len(both))).to_csv(path := tmp_path / "s.csv", index=False)
    demand = {"kind": "file", "path": path, "where": {"Type": "Sale"}, "sign": "negative"}
    stores = {"members": "Store", "demand": demand, "policy": {"kind": "base_stock", "level": 9}}
    metrics = chainsim.run(chainsim.Scenario(groups={"shop": stores})).metrics
    assert metrics.set_index("node")["mean_demand"].to_dict() == {"shop_1": 1, "shop_2": 2}


@pytest.mark.parametrize(
    "text",
    [
        '\ufeffsku;t;y\r\n"a;""b""";1;5\r\n;;\r\n NA ;2;6',
        'sku,t,y\n"a\nb",1,5\nc,2,x\n',
        "Title\nsku,t,y\na,1,5\n\na,2,x\n",
        'sku,t,y\na, "1",5\na,2,"6\na,3,7\n',
        "sku,t,y\ra,1,5\n\na,2,x\n",
        "Acme\nBy week,,,2024\n\nsku,t,y\na,1,5\na,2,6\na,3,7\n\nSource: ERP",
        "Acme\n\nsku,t,y,note\na,1,5,n\na,2,6\na,3,7\na,4,8,n\na,5,x,n\n",
        'Acme\r\nsku,t,y\r\n"a\r\nb",1,5\r\n"a\r\nb",2,6\r\nc,1,x\r\n',
        "sku,t,y,note\n" + "".join(f"a,{t},5{',n' * (t % 2)}\n" for t in range(90)) + "\na,90,x",
        '"Acme\nLtd"\nsku,t,y\na,1,5\na,2,6\na,3,7,8\n',
    ],
)
def test_a_large_file_is_split_into_cells_as_a_small_one_is(tmp_path, monkeypatch, text):
    (path := tmp_path / "sales.csv").write_bytes(text.encode())

    def outcome():
        try:
            return chainsim.read_demand(path).to_dict()
        except chainsim.InputError as error:
            return str(error)

    small = outcome()
    monkeypatch.setattr(delimited, "LARGE", 0)
    assert outcome() == small
