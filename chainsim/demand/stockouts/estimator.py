"""Estimating demand from sales, one period at a time."""

import math
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Mask, divided, sum_first_axis
from chainsim.base.running import RunningMean
from chainsim.demand.stockouts.tail_weight import TailWeight
from chainsim.theory.gamma_tail import GammaTail

LEVEL_RATES, ERROR_RATE = (0.05, 0.2, 0.5), 0.04
"""The smoothing of an item's three levels, and of their squared errors."""
SHARPNESS = 0.8
"""The log weight that a level loses for each error, per log of its mean squared error."""
FIRST_GUESS_WORTH = 2.0
"""For how many errors the guess counts that demand strays by half of its mean."""
UNEVEN_PEAKS = 0.5
"""The standard deviation of an item's rise at a peak, as a share of the expected rise."""
MOST = 4.0
"""No estimate is above so many times the largest sale, however often stock runs out."""
FEW_ITEMS, MOST_TRUST = 10, 0.95
"""So many items count half as evidence of a good period for all, and no number counts in full."""
MOST_ROUNDS = 30
SHARE_ABOVE = 0.25
"""In an exponential tail, the upper quartile is about the root mean square of what is hidden."""
SLOW = 3.0
"""An item is slow if it sells fewer whole units than this in a period, on average."""
SETTLED = 5
"""The records after which an item's mean and variance are good enough to judge a sale by."""
GOLDEN = (5**0.5 - 1) / 2


class Estimate(NamedTuple):
    """Demand as a forecaster should see it, and the mean of what it may have been."""

    stand_in: Array
    expected: Array


class HiddenDemand:
    """Estimates each lane's demand from its sales, one period at a time.

    Demand is taken to be gamma, with a running mean and variance. Where stock ran out, those two
    learn from the moments of the tail above the sales, as in the EM algorithm.

    The tail's mean would make demand look steadier than it is. So successive stand-ins are spread
    evenly over the tail, which is right on average if demand is as assumed.

    Args:
        is_cautious: Real tails are heavier, and a spread adds noise to the forecast. With this,
            the stand-in is the tail's upper quartile wherever something was sold, and further out
            if the lanes together show a heavier tail.
        turned_away: The chance that running out means that a customer was turned away. An empty
            shelf says less: the last customer may have got the last unit.
    """

    def __init__(self, lanes: int, *, is_cautious: bool = False, turned_away: float = 0.0) -> None:
        self._is_cautious, self._turned_away = is_cautious, turned_away
        self._was_empty = np.zeros(lanes, bool)
        self._tail_weight = TailWeight()
        self._levels = [RunningMean(lanes, rate) for rate in LEVEL_RATES]
        self._level_errors = [RunningMean(lanes, ERROR_RATE) for _ in LEVEL_RATES]
        self._squared_error = RunningMean(lanes, ERROR_RATE)
        self._past_mean = RunningMean(lanes, ERROR_RATE)
        self._mean, self._variance, self._steps, self._largest = np.zeros((4, lanes))
        self._whole = np.ones(lanes, bool)

    def update(
        self, sales: Array, ran_out: Mask, index: float = 1.0, uplift: Array | None = None
    ) -> Estimate:
        """`sales` is NaN where it has no record.

        `index` is this period's demand ÷ the usual, for all lanes together. `uplift` is a further
        factor for each lane, as of a promotion.
        """
        uplift = np.ones(len(sales)) if uplift is None else uplift
        self._whole &= ~(sales > np.floor(sales))
        self._largest = np.fmax(self._largest, sales)
        stand_in, expected, doubt = sales.copy(), sales.copy(), np.zeros(len(sales))
        if (hidden := ran_out & (self._mean > 0)).any():
            sold, whole = np.maximum(sales[hidden], 0.0), self._whole[hidden]
            tail, most = self._tail(hidden, sales, index, uplift), MOST * self._largest[hidden]
            values = np.clip(tail.quantile(self._shares(hidden, sold)), sold, most)
            stand_in[hidden] = np.where(whole, np.floor(values + 0.5), values)
            mean, variance = tail.moments()
            expected[hidden] = np.clip(mean, sold, most)
            # A gamma's tail is wider than that of small counts, by about one unit.
            doubt[hidden] = np.maximum(variance - whole, 0.0)

        if self._is_cautious:
            self._learn_tail_weight(sales, ran_out, index, uplift)

        # A period with nothing to sell says nothing, and neither does one before the first sale.
        is_telling = (sales > 0) | ((self._largest > 0) & ~ran_out)
        self._was_empty = ran_out & (sales <= 0)
        usual = np.where(is_telling, np.maximum(expected, 0.0) / (index * uplift), np.nan)
        self._learn(usual, doubt / (index * uplift) ** 2)
        return Estimate(stand_in, expected)

    def common_index(self, sales: Array, ran_out: Mask, uplift: Array) -> float:
        """How far all items together sold above their means, as in a season that they share.

        The index and the hidden demand are estimated from each other in turn. That takes many
        rounds at a peak, where most items ran out.
        """
        telling = (self._mean > 0) & ~np.isnan(sales) & ((sales > 0) | ~ran_out)
        if not telling.any():
            return 1.0
        means, hidden, index = self._mean[telling], telling & ran_out, 1.0
        steadiness = np.minimum(means**2 / self._variance[telling], 10.0)
        trust = min((len(means) - 1) / (len(means) - 1 + FEW_ITEMS), MOST_TRUST)
        for _ in range(MOST_ROUNDS if hidden.any() else 1):
            demand = sales.copy()
            demand[hidden] = self._tail(hidden, sales, index, uplift).moments()[0]
            ratios = np.clip(demand[telling] / (means * uplift[telling]), 0.0, 10.0)
            mean = math.fsum(steadiness * ratios) / math.fsum(steadiness)
            before, index = index, max(1 + trust * (mean - 1), 0.1)
            if abs(index - before) < 0.003 * index:
                break
        return index

    def _tail(self, lanes: Mask, sales: Array, index: float, uplift: Array) -> GammaTail:
        """What this period's demand may have been. A count stands for all that rounds to it."""
        # In a long stock-out it is not known whether anyone asked, whatever the flags mean.
        one_more = self._turned_away * ((sales > 0) | ~self._was_empty)
        bound = np.maximum(sales + (one_more - 0.5) * self._whole, 0.0)[lanes]
        usual, factor = self._mean[lanes], index * uplift[lanes]
        own_rise = UNEVEN_PEAKS * np.maximum(factor - 1, 0.0) * usual
        mean, variance = factor * usual, factor**2 * self._variance[lanes] + own_rise**2
        return GammaTail(bound, shape=mean**2 / variance, scale=variance / mean)

    def _shares(self, lanes: Mask, sold: Array) -> Array:
        """Steps of the golden ratio cover the shares from 0 to 1 more evenly than chance would."""
        spread = np.maximum((0.5 + GOLDEN * self._steps[lanes]) % 1, 0.01)
        is_fixed = (sold > 0) & self._is_cautious
        self._steps[lanes] += ~is_fixed
        shares = np.where(is_fixed, SHARE_ABOVE, spread)
        return np.where(self._is_slow[lanes], shares, shares**self._tail_weight.beyond_the_usual)

    @property
    def _is_slow(self) -> Mask:
        """Small counts are too coarse to show the weight of a tail."""
        return self._whole & (self._mean < SLOW)

    def _learn_tail_weight(self, sales: Array, ran_out: Mask, index: float, uplift: Array) -> None:
        is_settled = (self._levels[0].count > SETTLED) & (self._mean > 0)
        lanes = is_settled & ~self._is_slow & (sales > 0)
        tail = self._tail(lanes, sales, index, uplift)
        known_to_reach = np.where(ran_out[lanes], tail.bound, sales[lanes])
        self._tail_weight.add(tail._replace(bound=known_to_reach).chance(), ran_out[lanes])

    def _learn(self, demand: Array, doubt: Array) -> None:
        """`doubt` is the variance of `demand` where that is an estimate."""
        scored = np.where(self._levels[0].count > 0, demand, np.nan)
        seen = self._levels[0].count  # The mean of few periods adds an error that will pass.
        self._squared_error.add(((scored - self._mean) ** 2 + doubt) * seen / (seen + 1))
        self._past_mean.add(self._mean + 0 * scored)
        for level, errors in zip(self._levels, self._level_errors, strict=True):
            errors.add((scored - level.value) ** 2)
            level.add(demand)
        self._mean = self._blended_level()

        # The variance moves with the mean, as that of a count does.
        learnt = self._squared_error.value * divided(self._mean, self._past_mean.value)
        guess = np.maximum(self._mean**2 / 4, self._mean * self._whole)
        share = self._squared_error.count / (self._squared_error.count + FIRST_GUESS_WORTH)
        variance = share * learnt + (1 - share**2) ** 2 * guess
        self._variance = np.maximum(variance, 1e-6 * self._mean**2)

    def _blended_level(self) -> Array:
        """Weighted by recent errors. After a few zeros it keeps a fifth of the slowest level."""
        levels = np.array([level.value for level in self._levels])
        errors = np.array([each.value for each in self._level_errors])
        relative = divided(errors.min(axis=0), errors, otherwise=1.0)
        weights = relative ** (SHARPNESS * self._squared_error.count)
        blended = sum_first_axis(weights * levels) / sum_first_axis(weights)
        return np.where(blended > 1e-100, np.maximum(blended, levels[0] / 5), 0.0)
