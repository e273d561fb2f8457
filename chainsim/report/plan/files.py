"""The files that a plan leaves."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.system.writing import check_file, make_folder, together, write_atomically
from chainsim.planning.recommendation import Recommendation
from chainsim.report.parts.files import check_page, check_table, write_page, write_table
from chainsim.report.parts.spreadsheet import shielded, to_csv
from chainsim.report.parts.workbook import is_untouched, write_workbook
from chainsim.report.plan.page import plan_page
from chainsim.report.plan.study import STUDY, has_changed_study, write_study

PLAN, WORKBOOK, BACKTEST, PAGE = "plan.csv", "plan.xlsx", "backtest.csv", "report.html"


def check_folder(folder: Path) -> None:
    if not folder.is_dir():
        if folder.exists():
            raise InputError(f"{folder} is a file; name a folder for the plan")
        return
    for name in (PLAN, BACKTEST):
        check_table(folder / name, "plan")
    workbook = folder / WORKBOOK
    check_file(workbook, "as `chainsim plan` wrote it", lambda _: is_untouched(workbook))
    check_page(folder / PAGE, "plan")


def write_plan(plan: Recommendation, folder: Path) -> None:
    keeps_study = has_changed_study(folder)
    if keeps_study:
        plan.cautions.append(
            f"{STUDY} or its data in {folder} is not as a plan wrote it, so it was left alone and "
            "does not describe this plan. Move it away to get a new one."
        )
    page, items = plan_page(plan), _tidy(plan.items)
    sheets = {
        "Plan": items,
        "Hold-out": plan.comparison,
        "Methods": plan.candidates,
        "Notes": pd.DataFrame({"notes": [page.finding, page.lead, *page.cautions, *page.notes]}),
    }
    make_folder(folder)
    check_folder(folder)
    with together():
        write_table(folder / PLAN, lambda file: file.write(to_csv(items).encode(errors="replace")))
        write_table(folder / BACKTEST, lambda file: _write_backtest(file, plan.backtest))
        write_atomically(folder / WORKBOOK, lambda file: write_workbook(file, sheets))
        write_page(folder / PAGE, page)
        if not keeps_study:
            write_study(plan, folder)


def _tidy(items: pd.DataFrame) -> pd.DataFrame:
    """Six decimals, or more for items that sell fractions of a unit."""
    means = items["mean_demand"]
    smallest = means[means > 0].to_numpy().min(initial=1.0)
    tidy = items.round(6 - int(np.log10(smallest)))
    floats = tidy.select_dtypes(float).columns
    tidy[floats] += 0.0  # No negative zeros.
    return tidy


def _write_backtest(file: BinaryIO, backtest: pd.DataFrame) -> None:
    """With every digit, so that service comes out the same. Arrow is many times faster at it."""
    import pyarrow
    from pyarrow import csv

    columns = {name: column.to_numpy() for name, column in backtest.iloc[:, 2:].items()}
    codes, names = pd.factorize(backtest["item"])
    safe = [shielded(name) for name in names]
    at, periods = pd.factorize(backtest["period"])
    labels = periods.to_numpy() if periods.dtype.kind == "i" else periods.astype(str).tolist()
    first = {"item": pyarrow.array(safe).take(codes), "period": pyarrow.array(labels).take(at)}
    file.write(",".join(backtest.columns).encode() + b"\n")
    if len(backtest):
        csv.write_csv(pyarrow.table(first | columns), file, csv.WriteOptions(include_header=False))
