"""Following a customer's ordering rule from period to period, and running it forward.

By the rule, each period adds to the customer's *need* what it sold, plus the change in its level.
What it has ordered beyond all its needs so far is its *excess*. Part of that will last, such as a
new safety stock, or sales that it lost. The rest, such as rounding up to a batch, comes off its
next order. Exponential smoothing tells the two apart.
"""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.kernels import kernel
from chainsim.sharing.ordering_rule import AVERAGE, FORECAST, SMOOTHED, OrderingRules

GAINS = (0.03, 0.1, 0.3, 1.0)
"""The excess is smoothed with each. The one that has lately foreseen orders best is used."""
MEMORY = 0.99
"""What is left of a squared error in that comparison after one more review."""
LASTING, DRIFT, SQUARES = range(3)


class RuleFollower:
    """Forecasts orders by each lane's rule. Forecasts of sales are trusted after `warm_up`."""

    def __init__(self, rules: OrderingRules, *, steps: int, warm_up: int) -> None:
        lanes = len(rules.basis)
        windows = np.where(rules.basis == AVERAGE, rules.parameter, 0).astype(np.int64)
        self._rules, self._steps, self._period = rules, steps, 0
        self._past_sales = np.zeros((lanes, windows.max() + 1))
        self._basis = np.zeros(lanes)
        self._needs = np.zeros((lanes, 1 + rules.delay.max() + steps))
        self._excess = np.zeros(lanes)
        self._smoothers = np.zeros((lanes, len(GAINS), 3))
        self._periods_to_review = rules.phase.copy()
        # Reviews are counted from the first at which the level is known.
        self._reviews = -((np.maximum(windows, warm_up) + rules.delay) // rules.review_period + 1)

    @property
    def has_started(self) -> Mask:
        """Whether a lane has seen a review with its level known, so that its forecasts count."""
        return self._reviews > 0

    def update(self, orders: Array, sales: Array, coming_sales: Array) -> Array:
        """Take a period's orders and sales, and forecast the coming orders, `(lanes, steps)`."""
        rules, needs = self._rules, self._needs
        if self._period == 0:
            self._past_sales[:], self._basis[:] = sales[:, None], sales
        foreseen = needs[:, 1].copy()
        _find_needs(self._period, sales, coming_sales, rules, self._past_sales, self._basis, needs)
        self._excess += orders - needs[:, 0]

        is_review = self._periods_to_review == 0
        self._reviews += is_review
        self._periods_to_review += is_review * rules.review_period - 1
        surprise = needs[:, 0] - foreseen
        best = _smooth(self._excess, surprise, is_review, self._reviews, self._smoothers)

        forecasts = np.empty((len(orders), self._steps))
        _order(needs, self._excess, best, self._periods_to_review, rules, forecasts)
        self._period += 1
        return forecasts


@kernel
def _find_needs(
    period: int,
    sales: Array,
    coming_sales: Array,
    rules: OrderingRules,
    past_sales: Array,
    basis: Array,
    needs: Array,
) -> None:
    """Bring `needs` up to date: its column k is the need that reaches the supplier in k periods.

    `past_sales` is a ring, and `basis` is the value that each lane's level follows.
    """
    slot = period % past_sales.shape[1]
    steps = needs.shape[1] - 1 - rules.delay.max()
    for lane in range(len(sales)):
        kind, parameter, delay = rules.basis[lane], rules.parameter[lane], rules.delay[lane]
        length, value = int(parameter), basis[lane]
        past_sales[lane, slot] = sales[lane]
        for ahead in range(delay):
            needs[lane, ahead] = needs[lane, ahead + 1]
        for ahead in range(steps + 1):
            sold = coming_sales[lane, ahead - 1] if ahead else sales[lane]
            change = 0.0
            if kind == FORECAST and ahead:
                change = coming_sales[lane, ahead + length - 1] - sold
            elif kind == FORECAST:
                for step in range(length):
                    change += coming_sales[lane, step]
                change -= value
            elif kind == AVERAGE and ahead > length:
                change = (sold - coming_sales[lane, ahead - length - 1]) / length
            elif kind == AVERAGE:
                change = (sold - past_sales[lane, slot + ahead - length]) / length
            elif kind == SMOOTHED:
                change = parameter * (sold - value)
            value += change
            if ahead == 0:
                basis[lane] = value
            needs[lane, delay + ahead] = sold + rules.slope[lane] * change


@kernel
def _smooth(
    excess: Array, surprise: Array, is_review: Mask, reviews: Indices, smoothers: Array
) -> Array:
    """Each lane's lasting excess and its drift from review to review, by its best gain.

    An order's error is the `surprise` in this period's need, plus the error in the excess.
    """
    best = np.empty((len(excess), 2))
    for lane in range(len(excess)):
        count, winner = reviews[lane], 0
        for at in range(len(GAINS)):
            if is_review[lane] and count <= 1:
                smoothers[lane, at, LASTING] = excess[lane]
            elif is_review[lane]:
                expected = smoothers[lane, at, LASTING] + smoothers[lane, at, DRIFT]
                error = excess[lane] - expected
                smoothers[lane, at, LASTING] = expected + max(GAINS[at], 1 / count) * error
                smoothers[lane, at, DRIFT] += max(1 / count, 1 - MEMORY) * GAINS[at] * error
                smoothers[lane, at, SQUARES] *= MEMORY
                smoothers[lane, at, SQUARES] += (surprise[lane] + error) ** 2
            if smoothers[lane, at, SQUARES] < smoothers[lane, winner, SQUARES]:
                winner = at
        best[lane, LASTING] = smoothers[lane, winner, LASTING]
        best[lane, DRIFT] = smoothers[lane, winner, DRIFT]
    return best


@kernel
def _order(
    needs: Array,
    excess: Array,
    smoothed: Array,
    periods_to_review: Indices,
    rules: OrderingRules,
    orders: Array,
) -> None:
    """At each coming review, order what is needed beyond the excess that will not last."""
    for lane in range(len(excess)):
        gap, next_review = smoothed[lane, LASTING] - excess[lane], periods_to_review[lane]
        for step in range(orders.shape[1]):
            gap += needs[lane, step + 1]
            order = 0.0
            if step == next_review:
                gap += smoothed[lane, DRIFT]
                order = gap if rules.returns[lane] else max(gap, 0.0)
                next_review += rules.review_period[lane]
            orders[lane, step] = order
            gap -= order
