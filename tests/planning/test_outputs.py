"""The command, its files and its page."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from browsing import AWKWARD
from planning_support import sales, seasonal

import chainsim
from chainsim.base.errors import RunError
from chainsim.cli import main
from chainsim.report.parts.files import write_table
from chainsim.report.plan.files import check_folder

NAMES = [*AWKWARD, "007", "NA", "<r>x</r>", 'a,"b"']
FILES = ["backtest.csv", "plan.csv", "plan.xlsx", "report.html"]


def command(*words):
    with pytest.raises(SystemExit) as end:
        main(["plan", *map(str, words)])
    return end.value.code


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    table = sales(seasonal(len(NAMES)), NAMES)
    table["period"] = pd.date_range("2020-01-01", periods=60, freq="MS")[table["period"]]
    table.to_csv(folder / "sales.csv", index=False)
    assert command(folder / "sales.csv", "--lead-time", 2, "--out", folder / "out") == 0
    return folder


def test_names_stay_text_in_every_table(folder):
    guarded = [name.replace("=", "'=") for name in NAMES]
    plan, backtest = (
        pd.read_csv(folder / "out" / name, dtype={"item": str}, keep_default_na=False)
        for name in ("plan.csv", "backtest.csv")
    )
    assert plan["item"].tolist() == backtest["item"].unique().tolist() == guarded
    assert backtest["period"][0] == "2023-10-01"
    rows = list(openpyxl.load_workbook(folder / "out" / "plan.xlsx")["Plan"].iter_rows(min_row=2))
    assert [(row[0].value, row[0].data_type) for row in rows] == [(name, "s") for name in NAMES]
    assert [row[3].value for row in rows] == plan["order_up_to"].tolist()


@pytest.mark.parametrize("width", [1100, 375])
def test_the_page_opens_with_the_finding_and_sorts_its_items(folder, open_page, width):
    page = open_page(folder / "out" / "report.html", width)
    rows = pd.read_csv(folder / "out" / "backtest.csv")
    service = (rows["simulated_net_stock"] >= 0).mean()
    assert f"gave {service:.1%} service against a target of 95%" in page.inner_text("h1")
    assert "The lead time is 2 months" in page.inner_text("header")
    assert page.locator("b").count() == 0
    assert page.locator("svg").count() >= 4
    table = page.locator(".table", has_text="Every item")
    before = table.locator("td:first-child").all_inner_texts()
    table.get_by_role("button", name="Item").click()
    after = table.locator("td:first-child").all_inner_texts()
    assert after != before
    assert sorted(after) == sorted(NAMES)


def test_a_rerun_replaces_its_own_files_and_says_what_it_read(folder, tmp_path, capsys):
    shutil.copytree(folder / "out", tmp_path, dirs_exist_ok=True)
    sales(np.resize([8.0, 12.0], 8)).to_csv(tmp_path / "sales.csv", index=False)
    assert command(tmp_path / "sales.csv", "--lead-time", 2, "--out", tmp_path) == 0
    said = capsys.readouterr().out
    assert "8 values of sales totalling 80" in said
    assert "too short to test" in said
    assert len(pd.read_csv(tmp_path / "plan.csv")) == 1
    assert pd.read_csv(tmp_path / "backtest.csv").empty
    check_folder(tmp_path)


@pytest.mark.parametrize("name", FILES)
def test_a_file_of_the_users_is_never_overwritten(folder, tmp_path, capsys, name):
    mine = "item,forecast,safety_stock,order_up_to,notes\n"
    (tmp_path / name).write_text(mine)
    assert command(folder / "sales.csv", "--lead-time", 2, "--out", tmp_path) == 2
    assert name in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == [mine]


@pytest.mark.parametrize("name", ["plan.csv", "backtest.csv"])
def test_a_table_with_one_digit_changed_is_the_users(folder, tmp_path, capsys, name):
    shutil.copytree(folder / "out", tmp_path, dirs_exist_ok=True)
    text = (tmp_path / name).read_text()
    (tmp_path / name).write_text(text[:-2] + str(int(text[-2] == "0")) + "\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert command(folder / "sales.csv", "--lead-time", 1, "--out", tmp_path) == 2
    assert f"{name} exists and is not as" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_table_is_still_recognised_if_replacing_it_failed(folder, tmp_path, monkeypatch):
    shutil.copytree(folder / "out", tmp_path, dirs_exist_ok=True)
    replace = Path.replace

    def locked(path, target):
        if target.name == "plan.csv":
            raise PermissionError("open in a spreadsheet")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(RunError):
        write_table(tmp_path / "plan.csv", lambda file: file.write(b"new"))
    check_folder(tmp_path)


@pytest.mark.parametrize("target", ["97.5%", "97,5%", "0,975"])
def test_a_target_may_be_typed_as_a_spreadsheet_shows_it(folder, capsys, target):
    assert command(folder / "sales.csv", "--lead-time", 2, "--service-level", target) == 0
    assert "a target of 97.5%" in capsys.readouterr().out


def test_a_workbook_that_was_saved_again_is_the_users(folder, tmp_path):
    openpyxl.load_workbook(folder / "out" / "plan.xlsx").save(tmp_path / "plan.xlsx")
    with pytest.raises(chainsim.InputError, match=r"plan\.xlsx exists"):
        chainsim.plan(folder / "sales.csv", 2, out=tmp_path)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "there is no lead time; give --lead-time, where 2 means 2 months"),
        ("--lead-time soon", "--lead-time is 'soon'; give a number"),
        ("--lead-time 2x", "--lead-time is '2x'; give a number"),
        ("--lead-time -1", "--lead-time is -1; give a number"),
        ("--lead-time 1 --service-level 95", "--service-level is 95; give a fraction"),
        ("--lead-time 1 --service-level nan", "--service-level is nan"),
        ("--lead-time 1 --review-period 0", "--review-period is 0"),
        ("--lead-time 1 --promotion deal", "deal"),
        ("--lead-time 1 --quantity sales --forecast sales", "sales equals the demand"),
        ("--lead-time 1 --item-table nowhere.csv", "nowhere.csv"),
    ],
)
def test_bad_arguments_exit_with_status_2(folder, capsys, words, message):
    assert command(folder / "sales.csv", *words.split()) == 2
    assert message in capsys.readouterr().err


def test_a_loss_is_told_first_and_shows_in_a_notebook():
    demand = np.where(np.arange(60) < 45, np.resize([1.0, 9, 2, 14, 30], 60), 0)
    demand[58] = 40
    too_much = {"kind": "fixed", "units": 100}
    planned = chainsim.plan(sales(demand), 0, season_length=1, safety_stock=too_much)
    assert planned.comparison["simulated_cost_ratio"][0] > 1
    assert "more cost than the textbook rule" in repr(planned)
    assert planned.cautions[0].startswith("Overall, the plan cost")
    assert planned._repr_html_().startswith("<iframe")
