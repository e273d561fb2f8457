"""What becomes of today's stock and open orders, if demand is as forecast."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask, divided


class Stock(NamedTuple):
    """What each item has at the end of the last period.

    Attributes:
        net: On hand less backlog; NaN where it is not known.
        due: What arrives in each coming period, `(items, periods)`.
        delay: The part of its period that has passed by then; 0 unless a due date says so.
        undated: Whether some open orders had no date, and were spread over the lead time.
    """

    net: Array
    due: Array
    delay: Array
    undated: Mask

    def of(self, items: Indices) -> "Stock":
        return Stock(self.net[items], self.due[items], self.delay[items], self.undated[items])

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
    start = np.zeros(len(rate))
    for delivery in range(int(np.ceil(lead_times.max())) + 1):
        end = np.minimum(delivery + stock.delay, lead_times)
        lacking = (rate * end - supplied) * (start < end)
        is_first = (lacking > ROUNDING * rate * end) & np.isnan(runs_out)
        runs_out = np.where(is_first, np.maximum(divided(supplied, rate), start), runs_out)
        short, start = np.maximum(short, lacking), end
        if delivery < stock.due.shape[1]:
            supplied += stock.due[:, delivery]
    return {
        "short_before_delivery": np.where(np.isnan(runs_out), 0 * stock.net, short),
        "runs_out_in": runs_out,
    }


def due_in_steps(
    stock: Stock, steps: int, *, span: float, cycle: int, rate: Array, safety_stock: Array
) -> Array:
    """The open orders as a policy takes them, `(items, steps)`.

    The first step is now, the last is the arrival of today's order, and those between are whole
    periods before that. A delivery between two steps counts in the earlier as far as it can be sold
    by the later. One that comes after today's order counts only for the rest of that order's cycle.
    `span` is the lead time plus that `cycle`, and `rate` the demand of a period.
    """
    times = np.append(0.0, span - cycle - np.arange(steps - 1)[::-1])
    due, items = np.zeros((len(rate), steps)), np.arange(len(rate))
    for period, units in enumerate(stock.due.T):
        arrival = period + stock.delay
        rest_of_cycle = np.maximum(span - arrival, 0)
        usable = rest_of_cycle * (rate + np.maximum(safety_stock, 0) / cycle)
        is_late = rest_of_cycle < cycle - ROUNDING
        counted = np.where(is_late, np.minimum(units, usable), units)
        step = np.minimum(times.searchsorted(arrival - ROUNDING), steps - 1)
        early = np.clip(rate * (times[step] - arrival), 0, counted)
        due[items, step] += counted - early
        due[items, np.maximum(step - 1, 0)] += early
    return due


def by_age(on_hand: Array, life: Indices, ages: int) -> Array:
    """`(items, ages)`. Nothing says how old today's stock is, so it counts as the last period's."""
    table = np.zeros((len(on_hand), ages))
    table[np.arange(len(table)), np.clip(life - 1, 0, 1)] = np.fmax(on_hand, 0)
    return table


def waste_ahead(
    stock: Stock, order: Array, *, rate: Array, life: Indices, wait: Indices, loses_sales: bool
) -> Array:
    """What will expire of the stock, the open orders and an order that is `wait` periods away.

    The oldest is sold first. Today's stock counts as the last period's delivery.
    """
    items = np.arange(len(order))
    periods = max(stock.due.shape[1], wait.max() + 1) + life.max()
    due = np.pad(stock.due, [(0, 0), (0, periods - stock.due.shape[1])])
    due[items, wait] += order
    received = np.cumsum(np.column_stack([np.maximum(stock.net, 0), due]), axis=1)
    backlog = np.maximum(-stock.net, 0)
    gone, waste = np.zeros((2, len(order)))
    for period in range(periods):
        sold = np.minimum(backlog + rate, received[:, period + 1] - gone)
        backlog = np.maximum(backlog + rate * (not loses_sales) - sold, 0)
        last_too_old = period + 2 - life
        too_old = received[items, np.maximum(last_too_old, 0)] * (last_too_old >= 0)
        expired = np.maximum(too_old - gone - sold, 0)
        gone, waste = gone + sold + expired, waste + expired
    return np.asarray(waste)
