"""Today's stock and open orders, and what the forecast says will become of them."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask, divided
from chainsim.theory.shelf_life import expected_waste

DUE = re.compile(r"due_([0-9]+)")


class Stock(NamedTuple):
    """What each item has at the end of the last period.

    Attributes:
        net: On hand less backlog; NaN where it is not known.
        due: What arrives at the start of each coming period, `(items, periods)`.
        undated: Whether some open orders had no date, and were spread over the lead time.
    """

    net: Array
    due: Array
    undated: Mask

    def of(self, items: Indices) -> "Stock":
        return Stock(self.net[items], self.due[items], self.undated[items])

    @property
    def position(self) -> Array:
        return np.asarray(self.net + self.due.sum(axis=1))


def stock_today(terms: pd.DataFrame) -> Stock | None:
    """None if the item table has no stock."""
    if terms["on_hand"].isna().all():
        return None
    columns = {int(found[1]): name for name in terms.columns if (found := DUE.fullmatch(name))}
    waits = np.maximum(np.round(terms["lead_time"].to_numpy(float)), 1)[:, None]
    dates = terms["due_date"].to_numpy()[:, None]
    periods = np.arange(1, max([waits.max(), np.nan_to_num(dates).max(), *columns]) + 1)
    due = np.zeros((len(terms), len(periods)))
    for period, name in columns.items():
        due[:, period - 1] = terms[name].fillna(0)
    rest = np.fmax(terms["on_order"].to_numpy() - due.sum(axis=1), 0)
    due += rest[:, None] * np.where(np.isnan(dates), (periods <= waits) / waits, periods == dates)
    net = terms["on_hand"] - terms["backlog"].fillna(0)
    return Stock(net.to_numpy(), due, (rest > 0) & np.isnan(dates[:, 0]) & (waits[:, 0] > 1))


def placeable(terms: pd.DataFrame, needed: Array) -> Array:
    """An order that is needed at all is at least the minimum, and in whole packs."""
    needed, pack = np.maximum(needed, 0), terms["pack_size"].to_numpy()
    needed = np.where(needed > 0, np.fmax(needed, terms["min_order"].to_numpy()), needed)
    return np.where(np.isnan(pack), needed, np.abs(np.ceil(needed / pack - 1e-9)) * pack)


def running_out(stock: Stock, rate: Array, lead_times: Array) -> dict[str, Array]:
    """If each period has the demand `rate`, until an order placed today arrives.

    `short_before_delivery` is the most by which stock falls short, and `runs_out_in` the periods
    until it first does.
    """
    supplied, short = stock.net.copy(), np.maximum(-stock.net, 0) * (lead_times == 0)
    runs_out = np.where(short > 0, 0.0, np.nan)
    for period in range(int(np.ceil(lead_times.max()))):
        if period < stock.due.shape[1]:
            supplied += stock.due[:, period]
        asked = rate * np.minimum(period + 1, lead_times)
        lacking = (asked - supplied) * (period < lead_times)
        is_first = (lacking > ROUNDING * asked) & np.isnan(runs_out)
        runs_out = np.where(is_first, np.maximum(divided(supplied, rate), period), runs_out)
        short = np.maximum(short, lacking)
    return {
        "short_before_delivery": np.where(np.isnan(runs_out), 0 * stock.net, short),
        "runs_out_in": runs_out,
    }


def by_age(on_hand: Array, life: Indices, ages: int) -> Array:
    """`(items, ages)`. Nothing says how old today's stock is, so it counts as the last period's."""
    table = np.zeros((len(on_hand), ages))
    table[np.arange(len(table)), np.clip(life - 1, 0, 1)] = np.fmax(on_hand, 0)
    return table


def waste_ahead(terms: pd.DataFrame, stock: Stock, order: Array, rate: Array) -> Array:
    """What will expire of today's stock, open orders and order, if each period sells `rate`."""
    expires = (terms["shelf_life"].notna() & terms["on_hand"].notna()).to_numpy()
    waste = np.full(len(terms), np.nan)
    if expires.any():
        life = terms["shelf_life"].to_numpy()[expires].astype(np.int64)
        arrival = np.round(terms["lead_time"].to_numpy(float)[expires]).astype(np.int64)
        periods = max(stock.due.shape[1], arrival.max() + 1) + life.max()
        due = np.pad(stock.due[expires], [(0, 0), (0, periods - stock.due.shape[1])])
        due[np.arange(len(due)), arrival] += order[expires]
        demand = np.repeat(rate[expires, None], periods, axis=1)
        backlog = np.maximum(-stock.net[expires], 0)
        demand[np.arange(len(due)), (due > 0).argmax(axis=1)] += backlog
        ages = by_age(stock.net[expires], life, life.max() + 1)
        waste[expires] = expected_waste(ages, due, demand, life, np.zeros(len(life), bool))
    return waste
