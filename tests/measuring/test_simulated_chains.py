"""Random chains are simulated and written out, and `measure` must give the simulator's own BWR."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from support import of

import chainsim

WEEKS = 40
MONDAYS = pd.date_range("2023-01-02", periods=WEEKS, freq="7D", name="date")


def simulated(random):
    """Customer demand and each node's orders, its closing stock, and its BWR from `run`."""
    names = [f"node_{letter}" for letter in "abcd"[: random.integers(1, 5)]]
    nodes = {
        name: {
            "lead_time": int(random.integers(0, 4)),
            "forecaster": {"kind": "ses", "alpha": random.uniform(0.05, 0.4)},
        }
        for name in names
    }
    for name, supplier in pairwise(names):
        nodes[name]["supplier"] = supplier
    nodes[names[0]]["demand"] = {"kind": "arima", "ar": [random.uniform(-0.5, 0.8)], "mean": 400}
    scenario = chainsim.Scenario(
        nodes=nodes,
        periods={"train": 30, "burn_in": 0, "test": WEEKS},
        replications=1,
        seed=int(random.integers(1000)),
    )
    history, metrics = chainsim.trace(scenario), chainsim.run(scenario).metrics.set_index("node")
    series = {"tills": of(history, names[0])["demand"]}
    series |= {name: of(history, name)["order"] for name in names}
    table = pd.DataFrame({name: np.asarray(each) for name, each in series.items()}, MONDAYS)
    return table, list(metrics["bwr"][names])


def by_day(weeks, random):
    shares = random.dirichlet(np.ones(7), WEEKS)
    days = pd.date_range(MONDAYS[0], periods=7 * WEEKS, name="date")
    return pd.Series((shares * weeks.to_numpy()[:, None]).ravel(), days, name="qty")


def as_columns(table, random):
    return [table.reset_index()], {"quantity": list(table)}


def as_values_of_a_column(table, random):
    long = table.reset_index().melt("date", var_name="stage", value_name="qty")
    return [long.sample(frac=1, random_state=random)], {"tier": "stage", "tiers": list(table)}


def as_rows(table, random):
    rows = table.T.set_axis(MONDAYS.strftime("%Y-%m-%d"), axis=1).iloc[::-1]
    return [rows.reset_index(names="stage")], {"tiers": list(table)}


def as_files_by_day_by_week_or_by_line(table, random):
    files = []
    for (_, weeks), kind in zip(table.items(), random.permutation(5) % 3, strict=False):
        rows = (by_day(weeks, random) if kind else weeks.rename("qty")).reset_index()
        files.append(rows.assign(invoice=range(len(rows))) if kind == 2 else rows)
    has_weeks = any(len(each) == WEEKS for each in files)
    return files, {} if has_weeks else {"frequency": "week"}


def as_sales_and_stock(table, random):
    """Each stock is a node's inventory position, with the week before as its opening value."""
    positions = 5000 + table.diff(axis=1).iloc[:, 1:].cumsum()
    before = pd.DataFrame(5000, [MONDAYS[0] - pd.Timedelta(days=7)], positions.columns)
    rows = pd.concat([before, positions]).assign(sales=table["tills"]).reset_index(names="date")
    return [rows], {"quantity": "sales", "stock": list(positions)}


LAYOUTS = [
    as_columns,
    as_values_of_a_column,
    as_rows,
    as_files_by_day_by_week_or_by_line,
    as_sales_and_stock,
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_measure_recovers_the_bwr_of_each_node_from_every_layout(seed, tmp_path):
    random = np.random.default_rng(seed)
    table, truth = simulated(random)
    for layout in LAYOUTS:
        tables, options = layout(table, random)
        files = [tmp_path / f"tier{at}.csv" for at in range(len(tables))]
        for file, each in zip(files, tables, strict=True):
            each.to_csv(file, index=False)
        measured = chainsim.measure(*files, forecaster="naive", **options)
        assert list(measured.overall["bwr"]) == pytest.approx(truth), layout.__name__
        assert list(measured.overall["bwr_step"].cumprod()) == pytest.approx(truth)
