"""Today's stock and open orders, and the order to place."""

import re

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.policies.adjustments import round_up
from chainsim.theory.projection import Stock, running_out, waste_ahead

DUE = re.compile(r"due_([0-9]+)")


def stock_today(terms: pd.DataFrame, loses_sales: bool) -> Stock | None:
    """None if the item table has no stock. Under lost sales, stock below zero counts as none."""
    if terms["on_hand"].isna().all():
        return None
    columns = {int(found[1]): name for name in terms.columns if (found := DUE.fullmatch(name))}
    waits = np.maximum(np.round(terms["lead_time_today"].to_numpy(float)), 1)[:, None]
    delay, dates = np.modf(terms["due_date"].clip(lower=1).to_numpy()[:, None])
    periods = np.arange(1, max([waits.max(), np.nan_to_num(dates).max(), *columns]) + 1)
    due = np.zeros((len(terms), len(periods)))
    for period, name in columns.items():
        due[:, period - 1] = terms[name].fillna(0)
    rest = np.fmax(terms["on_order"].to_numpy() - due.sum(axis=1), 0)
    due += rest[:, None] * np.where(np.isnan(dates), (periods <= waits) / waits, periods == dates)
    on_hand = terms["on_hand"].clip(lower=0) if loses_sales else terms["on_hand"]
    net = on_hand - terms["backlog"].fillna(0)
    undated = (rest > 0) & np.isnan(dates[:, 0]) & (waits[:, 0] > 1)
    return Stock(net.to_numpy(), due, np.nan_to_num(delay[:, 0]), undated)


def placeable(terms: pd.DataFrame, needed: Array) -> Array:
    """An order that is needed at all is at least the minimum, and in whole packs."""
    needed, pack = np.maximum(needed, 0), terms["pack_size"].to_numpy()
    needed = np.where(needed > 0, np.fmax(needed, terms["min_order"].to_numpy()), needed)
    return np.where(np.isnan(pack), needed, round_up(needed, pack))


def outlook(
    terms: pd.DataFrame, stock: Stock, order: Array, forecasts: Array, loses_sales: bool
) -> dict[str, Array]:
    """What will run out and what will expire, if demand is as forecast."""
    lead_times, life = terms["lead_time_today"].to_numpy(float), terms["shelf_life"].to_numpy()
    columns = running_out(stock, forecasts, lead_times)
    if not np.isnan(life).all():
        columns["expected_waste"] = np.full(len(terms), np.nan)
    if len(items := np.flatnonzero(~np.isnan(life + stock.net))):
        life, wait = np.round([life[items], lead_times[items]]).astype(np.int64)
        columns["expected_waste"][items] = waste_ahead(
            stock.of(items),
            order[items],
            forecasts=forecasts[items],
            life=life,
            wait=wait,
            loses_sales=loses_sales,
        )
    return columns
