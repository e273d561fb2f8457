"""A whole sales history, with an estimate of demand wherever stock ran out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from chainsim.base.arrays import Array, Mask, divided
from chainsim.base.pools import Pools
from chainsim.demand.known import rows_from
from chainsim.demand.promotions import Uplift
from chainsim.demand.stockouts.estimator import SLOW, HiddenDemand

if TYPE_CHECKING:  # It imports pandas, which a trace does without.
    from chainsim.data.history.panel import Panel

SELDOM, NEARLY_ALWAYS = 0.08, 0.8
"""Shares of slow items' stock-outs that begin in a period without sales."""
FIRST_GUESS = 0.5
"""Both parameters of that share's beta prior, as Jeffreys has them."""


def with_hidden_demand(
    panel: "Panel", stock: Array, promotions: Sequence[Array] = ()
) -> tuple["Panel", Mask, Array]:
    """The panel with stand-ins where stock ran out; those periods; and each item's lost demand.

    Each period is estimated from earlier ones, from the other items and from its promotions.

    Args:
        stock: The closing stock, or a flag that is 0 where it ran out; `(items, periods)`. Such a
            period counts as recorded even if its sales were left empty, once the item has begun.
        promotions: As `KnownInAdvance` has them.
    """
    items, periods = panel.values.shape
    ran_out = (rows_from(stock.T, 0, periods) <= 0) & ~np.isnan(panel.values.T)
    sales = np.where(panel.recorded.T, panel.values.T, np.where(ran_out, 0.0, np.nan))
    is_flag = not (stock > 1).any()
    turned_away = chance_of_turning_away(sales, ran_out) if is_flag else 0.0
    demand = HiddenDemand(items, is_cautious=True, turned_away=turned_away)
    uplifts = Uplift(tuple(promotions), Pools.labelled(None, items)) if promotions else None
    values, lost, uplift = panel.values.copy(), np.zeros(items), np.ones(items)
    for period, (sold, is_out) in enumerate(zip(sales, ran_out, strict=True)):
        if uplifts is not None:
            uplift = uplifts.factors(period, 1)[0]
        index = demand.common_index(sold, is_out, uplift)
        estimate = demand.update(sold, is_out, index, uplift)
        values[is_out, period] = estimate.stand_in[is_out]
        lost += np.where(is_out, estimate.expected - sold, 0.0)
        if uplifts is not None:
            uplifts.update(period, estimate.expected / index)
    return replace(panel, values=values, recorded=panel.recorded | ran_out.T), ran_out.T, lost


def chance_of_turning_away(sales: Array, ran_out: Mask) -> float:
    """The chance that a file's flags mark the periods in which a customer was turned away.

    That matters for slow items, and the way their stock-outs begin tells it. If flags mark an empty
    shelf, one seldom begins in a period without sales, because it takes a sale to empty the shelf.
    If they mark periods with nothing to sell, it nearly always does. Customers who are turned away
    give a share between the two. Without slow items the answer is about a half.
    """
    from scipy.special import betainc

    has_sold = np.logical_or.accumulate(sales > 0, axis=0)
    in_stock = has_sold & ~ran_out & ~np.isnan(sales)
    means = divided(np.sum(sales, axis=0, where=in_stock), in_stock.sum(axis=0))
    begins = in_stock[:-1] & ran_out[1:] & (means < SLOW)
    with_sales = (begins & (sales[1:] > 0)).sum()
    without_sales = begins.sum() - with_sales
    below = betainc(without_sales + FIRST_GUESS, with_sales + FIRST_GUESS, [SELDOM, NEARLY_ALWAYS])
    return float(below[1] - below[0])
