"""What becomes of today's stock and open orders, if demand is as forecast."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask, divided, sum_last_axis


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


def demand_until(forecasts: Array, times: Array) -> Array:
    """From now to each item's time, in periods. Demand is spread evenly over a period."""
    reached = np.clip(times[:, None] - np.arange(forecasts.shape[1]), 0.0, 1.0)
    return sum_last_axis(forecasts * reached)


def time_to_sell(forecasts: Array, units: Array) -> Array:
    """The last moment at which demand has not exceeded so many units."""
    left = units[:, None] - (forecasts.cumsum(axis=1) - forecasts)
    return sum_last_axis(divided(left, forecasts, otherwise=1.0).clip(0.0, 1.0) * (left >= 0))


def running_out(stock: Stock, forecasts: Array, lead_times: Array) -> dict[str, Array]:
    """If demand is as forecast, `(items, periods)`, until an order placed today arrives.

    `short_before_delivery` is the most by which stock falls short, and `runs_out_in` the periods
    until it first does.
    """
    supplied, short = stock.net.copy(), np.maximum(-stock.net, 0) * (lead_times == 0)
    runs_out = np.where(short > 0, 0.0, np.nan)
    start = np.zeros(len(forecasts))
    for delivery in range(int(np.ceil(lead_times.max())) + 1):
        end = np.minimum(delivery + stock.delay, lead_times)
        demand = demand_until(forecasts, end)
        lacking = (demand - supplied) * (start < end)
        is_first = (lacking > ROUNDING * demand) & np.isnan(runs_out)
        lasts = time_to_sell(forecasts[is_first], supplied[is_first])
        runs_out[is_first] = np.maximum(lasts, start[is_first])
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
    stock: Stock, order: Array, *, forecasts: Array, life: Indices, wait: Indices, loses_sales: bool
) -> Array:
    """What will expire of the stock, the open orders and an order that is `wait` periods away.

    The oldest is sold first. Today's stock counts as the last period's delivery. The last of the
    `forecasts` holds for all later periods.
    """
    items = np.arange(len(order))
    periods = max(stock.due.shape[1], wait.max() + 1) + life.max()
    due = np.pad(stock.due, [(0, 0), (0, periods - stock.due.shape[1])])
    due[items, wait] += order
    received = np.cumsum(np.column_stack([np.maximum(stock.net, 0), due]), axis=1)
    backlog = np.maximum(-stock.net, 0)
    gone, waste = np.zeros((2, len(order)))
    for period in range(periods):
        rate = forecasts[:, min(period, forecasts.shape[1] - 1)]
        sold = np.minimum(backlog + rate, received[:, period + 1] - gone)
        backlog = np.maximum(backlog + rate * (not loses_sales) - sold, 0)
        last_too_old = period + 2 - life
        too_old = received[items, np.maximum(last_too_old, 0)] * (last_too_old >= 0)
        expired = np.maximum(too_old - gone - sold, 0)
        gone, waste = gone + sold + expired, waste + expired
    return np.asarray(waste)
