"""`chainsim plan` on real demand, under lost sales, stock-outs, real lead times and fill rates.

python -m analysis.shortages vn2 censored targets days
"""

import argparse
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import chainsim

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
    "Fill rate 95%": {"service_measure": "fill_rate"},
    "Fill rate 98%": {"service_measure": "fill_rate", "service_level": 0.98},
    "Range 95%": {"service_measure": "fill_rate", "service_scope": "range"},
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
    print(f"VN2: benchmark {theirs:,.0f}, plan {ours:,.0f}, ratio {ours / theirs:.3f}")


def sold_under_a_poor_policy(demand: np.ndarray, cover: float) -> tuple[np.ndarray, np.ndarray]:
    """Sales, and whether stock lasted, ordering up to so many periods of a 13-period mean of sales.

    The lead time is 1. The shop never stocks less than half of the item's mean.
    """
    known = np.nan_to_num(demand)
    sold, lasted, least = known.copy(), np.ones(demand.shape, bool), known.mean(axis=1) / 2
    stock = due = np.ceil(known[:, :8].mean(axis=1))
    for period in range(8, demand.shape[1]):
        level = cover * np.maximum(sold[:, max(period - 13, 0) : period].mean(axis=1), least)
        stock, due = stock + due, np.maximum(np.ceil(level) - stock - due, 0)
        sold[:, period] = np.minimum(known[:, period], stock)
        lasted[:, period] = known[:, period] <= stock
        stock = stock - np.maximum(sold[:, period], 0)
    return np.where(np.isnan(demand), np.nan, sold), lasted


def censored_by(demand: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
    low, high = 1.0, 12.0
    for _ in range(12):
        sold, lasted = sold_under_a_poor_policy(demand, cover := (low + high) / 2)
        low, high = (cover, high) if 1 - lasted[~np.isnan(demand)].mean() > share else (low, cover)
    return sold, lasted


def panels() -> Iterator[tuple[str, pd.DataFrame]]:
    for name, (file, options) in FILES.items():
        yield name, wide(shared(file), **options)
    yield (
        "M5 by week",
        wide(shared("m5_sample_daily.csv"), frequency="week", partial="drop").iloc[:, -156:],
    )


def censored() -> None:
    """Levels that were planned on sales are scored on the true demand."""
    for name, whole in panels():
        demand = whole.iloc[:: max(len(whole) // 250, 1)]
        sold, lasted = censored_by(demand.to_numpy(), 0.15)
        table = long(pd.DataFrame(sold, demand.index, demand.columns), available=lasted)
        truth = chainsim.plan(long(demand), 2).backtest.query("mean_demand > 0")
        plan = chainsim.plan(table, 2, in_stock="available")
        ours = truth[["item", "period"]].merge(plan.backtest, how="left")["order_up_to"].to_numpy()
        left = np.array([ours, truth["order_up_to"]]) - truth["lead_time_demand"].to_numpy()
        cost = np.nanmean(np.maximum(left, -19 * left) / truth["mean_demand"].to_numpy(), axis=1)
        service = (left >= 0).mean(axis=1)
        print(
            f"{name}: true service {service[0]:.1%}, reported {plan.comparison['service'][0]:.1%}, "
            f"uncensored {service[1]:.1%}; cost ratio {cost[0] / cost[1]:.2f}",
            flush=True,
        )


def targets() -> None:
    """An ERP's orders last about four periods. Every second or third item of a large file runs."""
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
        print(
            name,
            {label: round(100 * float(each), 1) for label, each in achieved.items()},
            flush=True,
        )


def days() -> None:
    """Weekly levels for a lead time of 10 days, scored on the 17 days that followed."""
    for name in ("m5_sample_daily.csv", "rossmann_daily.csv"):
        daily = wide(shared(name)).iloc[:150, -1100:]
        rows = chainsim.plan(long(daily), "10 days", frequency="week").backtest
        totals = daily.fillna(0).cumsum(axis=1).to_numpy()
        items, end = (
            daily.index.get_indexer(rows["item"]),
            daily.columns.get_indexer(rows["period"]) + 6,
        )
        served = rows["order_up_to"] >= totals[items, end + 17] - totals[items, end]
        print(f"{name}: {served.mean():.1%}", flush=True)


if __name__ == "__main__":
    TRIALS = {trial.__name__: trial for trial in (vn2, censored, targets, days)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="+", choices=TRIALS)
    for trial in parser.parse_args().trials:
        TRIALS[trial]()
