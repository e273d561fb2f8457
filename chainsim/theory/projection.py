"""What becomes of today's stock and open orders, if demand is as forecast."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask, divided
from chainsim.theory.shelf_life import expected_waste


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


def waste_ahead(stock: Stock, order: Array, *, rate: Array, life: Indices, wait: Indices) -> Array:
    """What will expire of the stock, the open orders and an order that is `wait` periods away."""
    items = np.arange(len(order))
    periods = max(stock.due.shape[1], wait.max() + 1) + life.max()
    due = np.pad(stock.due, [(0, 0), (0, periods - stock.due.shape[1])])
    due[items, wait] += order
    demand = np.repeat(rate[:, None], periods, axis=1)
    demand[items, (due > 0).argmax(axis=1)] += np.maximum(-stock.net, 0)
    ages = by_age(stock.net, life, life.max() + 1)
    return expected_waste(ages, due, demand, life, np.zeros(len(life), bool))
