"""`chainsim plan` on real demand, under lost sales, stock-outs, real lead times and fill rates.

python -m analysis.shortages vn2 censored targets days

Each trial rewrites its section of docs/results/shortages.md.
"""

import argparse
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import chainsim
from analysis.shortages_page import write_section

FIRST_ORDER, ORDERS, HOLDING, SHORTAGE = 119, 36, 0.2, 1.0
FILES: dict[str, tuple[str, dict[str, Any]]] = {
    "Orange juice": (
        "dominicks_orange_juice_weekly.csv",
        {"item": ["store", "brand"], "period": "week", "quantity": "sales"},
    ),
    "Jewelry": ("jewelry_weekly.csv", {}),
    "Hospital": ("hospital_monthly.csv", {}),
    "Avocado": ("avocado_markets_weekly.csv", {}),
    "VN2": ("vn2_sales_weekly.csv", {}),
}
OPTIONS: dict[str, dict[str, Any]] = {
    "Plain": {},
    "Fill rate 95%": {"service_measure": "fill_rate"},
    "Fill rate 98%": {"service_measure": "fill_rate", "service_level": 0.98},
    "Range 95%": {"service_measure": "fill_rate", "service_scope": "range"},
    "Range 98%": {"service_measure": "fill_rate", "service_scope": "range", "service_level": 0.98},
    "Lost sales": {"shortage": "lost_sales"},
    "Lead time 3 ± 1": {"lead_time": 3, "lead_time_sd": 1},
    "Lead time 1.43": {"lead_time": 10 / 7},
    "Minimum and maximum": {"policy": "min_max"},
    "Reorder point": {"policy": "reorder_point"},
}
Rule = Callable[[int, np.ndarray, np.ndarray], np.ndarray]


def shared(name: str) -> Path:
    return Path(os.environ["CHAINSIM_SHARED"]) / "data" / "demand" / name


def wide(path: Path, **options: Any) -> pd.DataFrame:
    """Items by periods."""
    return chainsim.read_demand(path, **options).pivot(index="unique_id", columns="ds", values="y")


def long(demand: pd.DataFrame, **columns: np.ndarray) -> pd.DataFrame:
    items, periods = np.indices(demand.shape).reshape(2, -1)
    cells = {"item": demand.index[items], "period": demand.columns[periods]}
    cells |= {"sales": demand.to_numpy().ravel()} | {k: v.ravel() for k, v in columns.items()}
    return pd.DataFrame(cells).dropna(subset="sales")


def vn2_cost(demand: np.ndarray, rule: Rule) -> float:
    """The challenge's game. `rule` gets the weeks known, the stock, and the two open orders."""
    stock = np.ceil(demand[:, FIRST_ORDER - 8 : FIRST_ORDER].mean(axis=1))
    due, cost = np.array([stock, stock]), 0.0
    for week in range(FIRST_ORDER, FIRST_ORDER + ORDERS + 2):
        order = rule(week, stock, due) if week < FIRST_ORDER + ORDERS else 0 * stock
        left = stock + due[0] - demand[:, week]
        stock, due = np.maximum(left, 0), np.array([due[1], order])
        if week >= FIRST_ORDER + 2:
            cost += HOLDING * stock.sum() + SHORTAGE * np.maximum(-left, 0).sum()
    return cost


def vn2() -> None:
    sales = wide(shared("vn2_sales_weekly.csv"))
    in_stock = wide(shared("vn2_in_stock_weekly.csv")).loc[sales.index, sales.columns].to_numpy()
    numbers = pd.DatetimeIndex(sales.columns).isocalendar()["week"].to_numpy(int)

    def benchmark(week: int, stock: np.ndarray, due: np.ndarray) -> np.ndarray:
        """Up to four weeks of a 13-week mean, with one seasonal index for all items."""
        known = sales.where(in_stock > 0).iloc[:, :week]
        season = known.mean().groupby(numbers[:week]).mean()
        season /= season.mean()
        level = (known / season[numbers[:week]].to_numpy()).iloc[:, -13:].mean(axis=1).fillna(0)
        ahead = pd.date_range(sales.columns[week], periods=4, freq="7D").isocalendar()["week"]
        wanted = level.to_numpy() * season.reindex(ahead).fillna(1).sum()
        return np.maximum(wanted - stock - due.sum(axis=0), 0).round()

    def planned(week: int, stock: np.ndarray, due: np.ndarray) -> np.ndarray:
        table = pd.DataFrame(
            {"item": sales.index, "on_hand": stock, "due_1": due[0], "due_2": due[1]}
        )
        plan = chainsim.plan(
            long(sales.iloc[:, :week], in_stock=in_stock[:, :week]),
            lead_time=2,
            shortage="lost_sales",
            in_stock="in_stock",
            item_table=table.assign(holding_cost=HOLDING, shortage_cost=SHORTAGE),
        )
        return plan.items.set_index("item")["order"][sales.index].to_numpy()

    theirs, ours = (vn2_cost(sales.to_numpy(), rule) for rule in (benchmark, planned))
    method = """The last 36 orders of the public history of the VN2 challenge (Vandeput, 2025): 599
        items, a lead time of 2 weeks, 0.2 for a unit left and 1 for a sale lost. `plan` is called
        once a week, with the in-stock flags."""
    costs = pd.Series({"The organiser's benchmark": theirs, "`plan`": ours})
    cells = {"Cost": costs.map("{:,.0f}".format), "Ratio": (costs / theirs).map("{:.3f}".format)}
    write_section("The VN2 challenge", method, pd.DataFrame(cells))


def shelves_under_a_poor_policy(demand: np.ndarray, cover: float) -> np.ndarray:
    """The stock for sale in each period, ordering up to so many periods of a mean of 13 sales.

    The lead time is 1. The shop never stocks less than half of the item's mean.
    """
    known = np.nan_to_num(demand)
    sold, shelves, least = known.copy(), known + 1, known.mean(axis=1) / 2
    stock = due = np.ceil(known[:, :8].mean(axis=1))
    for period in range(8, demand.shape[1]):
        level = cover * np.maximum(sold[:, max(period - 13, 0) : period].mean(axis=1), least)
        stock, due = stock + due, np.maximum(np.ceil(level) - stock - due, 0)
        sold[:, period], shelves[:, period] = np.minimum(known[:, period], stock), stock
        stock = stock - np.maximum(sold[:, period], 0)
    return shelves


def shelves_that_fall_short(demand: np.ndarray, share: float) -> np.ndarray:
    """The poor policy's, with the cover at which that share of periods turns customers away."""
    low, high = 1.0, 12.0
    for _ in range(12):
        shelves = shelves_under_a_poor_policy(demand, cover := (low + high) / 2)
        short = (demand > shelves)[~np.isnan(demand)].mean()
        low, high = (cover, high) if short > share else (low, cover)
    return shelves


def panels() -> Iterator[tuple[str, pd.DataFrame]]:
    for name, (file, options) in FILES.items():
        yield name, wide(shared(file), **options)
    yield (
        "M5 by week",
        wide(shared("m5_sample_daily.csv"), frequency="week", partial="drop").iloc[:, -156:],
    )


def scored_on_true_demand(plan: Any, truth: pd.DataFrame) -> tuple[float, float]:
    """Service in per cent, and cost ÷ that of the levels which were planned on true demand."""
    ours = truth[["item", "period"]].merge(plan.backtest, how="left")["order_up_to"].to_numpy()
    left = np.array([ours, truth["order_up_to"]]) - truth["lead_time_demand"].to_numpy()
    cost = np.nanmean(np.maximum(left, -19 * left) / truth["mean_demand"].to_numpy(), axis=1)
    return 100 * (left[0] >= 0).mean(), cost[0] / cost[1]


def censored_row(demand: pd.DataFrame, **promotions: np.ndarray) -> dict[str, float]:
    shelves = shelves_that_fall_short(demand.to_numpy(), 0.15)
    sold, options = demand.clip(upper=shelves), {"quantity": "sales", "promotion": list(promotions)}
    informed = chainsim.plan(long(demand, **promotions), 2, **options)
    truth = informed.backtest.query("mean_demand > 0")
    row = {"Planned on true demand": scored_on_true_demand(informed, truth)[0]}
    stocks = {"flags": ~(demand.to_numpy() > shelves), "closing stock": shelves - sold.to_numpy()}
    for name, stock in stocks.items():
        plan = chainsim.plan(long(sold, left=stock, **promotions), 2, in_stock="left", **options)
        row[f"With {name}"], row[f"Cost with {name}"] = scored_on_true_demand(plan, truth)
        row[f"Reported with {name}"] = 100 * plan.comparison["service"][0]
    return row


def censored() -> None:
    """Levels that were planned on sales are scored on the true demand."""
    rows = {}
    for name, whole in panels():
        demand = whole.iloc[:: max(len(whole) // 250, 1)]
        rows[name] = censored_row(demand)
        if name == "Orange juice":
            file, options = FILES[name]
            known = {
                column: wide(shared(file), **options | {"quantity": column}).loc[demand.index]
                for column in ("deal", "feature")
            }
            promotions = {column: table.to_numpy() for column, table in known.items()}
            rows[f"{name}, promotions known"] = censored_row(demand, **promotions)
    scores = pd.DataFrame(rows).T
    costs = scores.filter(like="Cost").columns
    means = scores.mean()
    means[costs] = np.exp(np.log(scores[costs]).mean())
    scores.loc["Mean"] = means
    cells = scores.map("{:.1f}".format)
    cells[costs] = scores[costs].map("{:.2f}".format)
    method = """Real demand of about 300 items is sold under a poor policy, so that 15% of periods
        turn customers away. `plan` gets those sales, and either flags for those periods or the
        closing stock. The lead time is 2 and the target 95%. Its levels are scored on the
        hold-out's true demand. Cells are service, except that a cost is divided by that of planning
        on true demand. The mean of the costs is geometric. At jewelry's Christmas peak, 99% of the
        items are sold out for three weeks, so the sales cannot show which of them rise most."""
    write_section("Stock-outs that hide demand", method, cells)


def targets() -> None:
    """An ERP's orders last about four periods. Every second or third item of a large file runs."""
    rows = {}
    for name, whole in panels():
        demand = whole.iloc[:: max(len(whole) // 250, 1)]
        table = pd.DataFrame(
            {"item": demand.index, "holding_cost": 8 / demand.mean(axis=1).clip(lower=0.01)}
        )
        achieved = {}
        for label, options in OPTIONS.items():
            if "policy" in options:
                options = options | {"order_cost": 64, "item_table": table.reset_index(drop=True)}
            row = chainsim.plan(long(demand), **{"lead_time": 2} | options).comparison.iloc[0]
            key = "fill_rate" if "service_measure" in options else "service"
            achieved[label] = row[f"simulated_{'range_' * ('service_scope' in options)}{key}"]
        rows[name] = achieved
    scores = 100 * pd.DataFrame(rows)
    asked = [100 * options.get("service_level", 0.95) for options in OPTIONS.values()]
    scores["Mean points off"] = scores.sub(asked, axis=0).abs().mean(axis=1)
    method = """The simulated service in the hold-out, on about 300 items of each file. The target
        is a cycle service level of 95% and the lead time 2, unless the row says otherwise. A range
        is one fill rate over all units. An ERP's orders last about four periods. The first row
        has no option, and shows how much of a miss belongs to the file's last quarter itself."""
    write_section("Service achieved", method, scores.map("{:.1f}".format))


def days() -> None:
    """Whole weeks show how much of a miss has nothing to do with the part of a week."""
    rows: dict[str, dict[str, str]] = {"7 days": {}, "10 days": {}, "14 days": {}}
    for name, file in {"M5": "m5_sample_daily.csv", "Rossmann": "rossmann_daily.csv"}.items():
        daily = wide(shared(file)).iloc[:150, -1100:]
        totals = daily.fillna(0).cumsum(axis=1).to_numpy()
        for lead_time, row in rows.items():
            levels = chainsim.plan(long(daily), lead_time, frequency="week").backtest
            items = daily.index.get_indexer(levels["item"])
            today = daily.columns.get_indexer(levels["period"]) + 6
            end = today + int(lead_time.split()[0]) + 7
            served = levels["order_up_to"] >= totals[items, end] - totals[items, today]
            row[name] = f"{100 * served.mean():.1f}"
    method = """Daily sales are planned by week, at a target of 95%. Each level of the hold-out is
        scored on the days that really followed it: the lead time and seven more."""
    write_section("Lead times in days", method, pd.DataFrame(rows).T)


if __name__ == "__main__":
    TRIALS = {trial.__name__: trial for trial in (vn2, censored, targets, days)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="+", choices=TRIALS)
    for trial in parser.parse_args().trials:
        TRIALS[trial]()
