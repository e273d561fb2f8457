"""The demand that stock-outs hide. Sales in a period that ran out are only a lower bound."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from chainsim.base.arrays import Array, Mask, divided, sum_last_axis
from chainsim.base.running import RunningMean

if TYPE_CHECKING:  # It imports pandas, which a trace does without.
    from chainsim.data.history.panel import Panel

LEVEL_RATE, SPREAD_RATE = 0.1, 0.04
FIRST_GUESS_WORTH = 2.0
"""For how many errors the guess counts that demand strays by half of its mean."""
WIDENING = 1.25
"""Of the variance. Stock-outs hide the largest demands, and real tails are heavier than gamma's."""
MOST = 4.0
"""No estimate is above so many times the largest sale, however often stock runs out."""
GOLDEN = (5**0.5 - 1) / 2
MOST_ROUNDS = 30
FEW_ITEMS = 10
"""So many items count half as evidence of a good or a bad period for all."""


class HiddenDemand:
    """Estimates each lane's demand from its sales, one period at a time.

    Demand is taken to be gamma, with a running mean and variance. Where stock ran out, a value
    from the tail above the sales stands in for it. The tail's mean would make demand look steadier
    than it is, so successive values spread over the whole tail. They are not random.
    """

    def __init__(self, lanes: int) -> None:
        self._level = RunningMean(lanes, LEVEL_RATE)
        self._squared_error = RunningMean(lanes, SPREAD_RATE)
        self._stockouts, self._largest = np.zeros((2, lanes))
        self._whole = np.ones(lanes, bool)

    def update(self, sales: Array, ran_out: Mask, index: float = 1.0) -> Array:
        """`sales` is NaN where it has no record. `index` is this period's demand ÷ the usual."""
        self._whole &= ~(sales > np.floor(sales))
        self._largest = np.fmax(self._largest, sales)
        has_sold, demand = self._level.count > 0, sales.copy()
        hidden = ran_out & (self._level.value > 0)
        if hidden.any():
            share_above = (0.5 + GOLDEN * self._stockouts[hidden]) % 1
            value = self._in_tail(hidden, sales[hidden], index, share_above)
            value = np.minimum(value, MOST * self._largest[hidden])
            demand[hidden] = np.where(self._whole[hidden], np.floor(value + 0.5), value)
            self._stockouts += hidden

        # A period with nothing to sell says nothing, and neither does one before the first sale.
        is_telling = (sales > 0) | (has_sold & ~ran_out)
        usual = np.where(is_telling, np.maximum(demand, 0.0) / index, np.nan)
        self._squared_error.add(np.where(has_sold, usual - self._level.value, np.nan) ** 2)
        self._level.add(usual)
        return demand

    def common_index(self, sales: Array, ran_out: Mask) -> float:
        """How far all items together sold above their means, as in a season that they share.

        The index and the hidden demand are estimated from each other in turn. That takes many
        rounds at a peak, where most items ran out.
        """
        level = self._level.value
        telling = (level > 0) & ~np.isnan(sales) & ((sales > 0) | ~ran_out)
        if not telling.any():
            return 1.0
        steadiness = level[telling] ** 2 / self._variance()[telling]
        weights, hidden, index = np.minimum(steadiness, 10.0), telling & ran_out, 1.0
        trust = (telling.sum() - 1) / (telling.sum() - 1 + FEW_ITEMS)
        for _ in range(MOST_ROUNDS if hidden.any() else 1):
            demand = sales.copy()
            demand[hidden] = self._in_tail(hidden, sales[hidden], index, np.full(1, 0.4))
            ratios = np.clip(demand[telling] / level[telling], 0.0, 10.0)
            mean = sum_last_axis(np.sort(weights * ratios)[None]) / sum_last_axis(
                np.sort(weights)[None]
            )
            before, index = index, max(1 + trust * (float(mean[0]) - 1), 0.1)
            if abs(index - before) < 0.003 * index:
                break
        return index

    def _variance(self) -> Array:
        level, errors = self._level.value, self._squared_error
        guess = np.maximum(level**2 / 4, level * self._whole)
        share = errors.count / (errors.count + FIRST_GUESS_WORTH)
        return np.asarray(WIDENING * (share * errors.value + (1 - share**2) ** 2 * guess))

    def _in_tail(self, lanes: Mask, sales: Array, index: float, share_above: Array) -> Array:
        """The demand that this share of the tail above the sales exceeds."""
        from scipy.special import gammaincc, gammainccinv

        level, variance, sales = (
            self._level.value[lanes],
            self._variance()[lanes],
            np.fmax(sales, 0),
        )
        shape, scale = divided(level**2, variance), index * variance / level
        tail = gammaincc(shape, sales / scale) * np.maximum(share_above, 0.01)
        far_out = sales - scale * np.log(np.maximum(share_above, 0.01))
        return np.fmax(np.where(tail > 1e-12, scale * gammainccinv(shape, tail), far_out), sales)


def ran_out_in(panel: "Panel", column: str) -> Mask:
    """`(items, periods)`: where a flag is false, or the closing stock is 0 or less."""
    stock, periods = panel.extra[column], panel.values.shape[1]
    ran_out = np.zeros(panel.values.shape, bool)
    ran_out[:, : stock.shape[1]] = stock[:, :periods] <= 0
    return ran_out


def with_hidden_demand(panel: "Panel", ran_out: Mask) -> "Panel":
    """With estimated demand in place of the sales where stock ran out.

    Such a period counts as recorded even if its sales were left empty, once the item has begun.
    """
    ran_out = ran_out & ~np.isnan(panel.values)
    sales = np.where(panel.recorded, panel.values, np.where(ran_out, 0.0, np.nan))
    estimate, values = HiddenDemand(len(sales)), panel.values.copy()
    for period, (sold, is_out) in enumerate(zip(sales.T.copy(), ran_out.T, strict=True)):
        demand = estimate.update(sold, is_out, estimate.common_index(sold, is_out))
        values[is_out, period] = demand[is_out]
    return replace(panel, values=values, recorded=panel.recorded | ran_out)
