"""Finding out how a customer orders, from its orders and sales in training.

Cumulative orders less cumulative sales is its inventory position, up to a constant. After each
review, that position is its order-up-to level. So the level can be regressed on the things that a
customer might base it on, and the best one kept.
"""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask
from chainsim.base.kernels import kernel

FIXED, FORECAST, AVERAGE, SMOOTHED = range(4)
"""What a level follows: nothing, the forecast of sales, their moving average, or their SES."""
LONGEST_COVER = 12
LONGEST_WINDOW = 26
ALPHAS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8)
LONGEST_DELAY = 5
FEWEST_REVIEWS = 8
"""With fewer in training, the level is taken to be fixed."""
FEWEST_ORDERS = 4
"""With fewer in training, the customer is taken to review in every period."""
GAINS = (0.1, 1.0)
"""The constant may wander, so it is smoothed: slowly, or so that only changes are regressed."""
PENALTY = 10.0
"""On n·log(squared error), for a level that moves and for a delay. Each is the best of many."""
CLEAR_GAIN = 1e-6
"""Candidates that differ by less are the same but for rounding, and the simplest is kept."""


class OrderingRules(NamedTuple):
    """How the customer of each lane seems to order. All are `(lanes,)`.

    Attributes:
        review_period, phase: Orders come when the count of periods, from 0 at the start of the
            history, leaves `phase` over on division by `review_period`.
        delay: The periods from sales to the order that they cause.
        basis: What its level follows.
        parameter: The periods forecast, the periods averaged, or the smoothing constant.
        slope: How far the level moves with its basis.
        returns: Whether an order may be negative.
    """

    review_period: Indices
    phase: Indices
    delay: Indices
    basis: Indices
    parameter: Array
    slope: Array
    returns: Mask

    def describe(self, lane: int) -> str:
        slope, parameter = self.slope[lane], self.parameter[lane]
        level = {
            FIXED: "a fixed level",
            FORECAST: f"{slope:.2f} × the forecast of {parameter:g} period(s) of sales",
            AVERAGE: f"{slope:.2f} × the mean of the last {parameter:g} period(s) of sales",
            SMOOTHED: f"{slope:.2f} × sales smoothed with α = {parameter:g}",
        }[int(self.basis[lane])]
        text = f"a customer that orders every {self.review_period[lane]} period(s) up to {level}"
        return text + (f", {self.delay[lane]} period(s) late" if self.delay[lane] else "")


def find_rules(orders: Array, sales: Array, forecasts: Array, warm_up: int) -> OrderingRules:
    """`forecasts` are those of sales, `(lanes, periods, steps)`, and fit to use after `warm_up`."""
    lanes, periods, steps = forecasts.shape
    longest_window = min(LONGEST_WINDOW, periods // 4)
    longest_delay = min(LONGEST_DELAY, periods // 10)
    candidates = [(FIXED, 0.0)]
    candidates += [(FORECAST, cover) for cover in range(1, steps + 1)]
    candidates += [(AVERAGE, window) for window in range(1, longest_window + 1)]
    candidates += [(SMOOTHED, alpha) for alpha in ALPHAS]
    bases, parameters = np.array(candidates).T.copy()
    start = max(warm_up, longest_window) + longest_delay

    review_period, phase, delay, chosen = np.zeros((4, lanes), np.int64)
    slope = np.zeros(lanes)
    for lane in range(lanes):
        own_orders, own_sales = np.array(orders[lane]), np.array(sales[lane])
        review_period[lane], phase[lane] = _find_reviews(own_orders)
        first_review = start + (phase[lane] - start) % review_period[lane]
        reviews = np.arange(first_review, periods, review_period[lane])
        if len(reviews) >= FEWEST_REVIEWS:
            levels = _levels(own_sales, forecasts[lane], bases, parameters)
            best = _best_level(own_orders, own_sales, levels, reviews, longest_delay)
            chosen[lane], slope[lane], delay[lane] = best
    basis = bases[chosen].astype(np.int64)
    returns = orders.min(axis=1) < 0
    return OrderingRules(review_period, phase, delay, basis, parameters[chosen], slope, returns)


def _find_reviews(orders: Array) -> tuple[int, int]:
    """The longest cycle that all orders keep to, and their place in it."""
    placed = np.flatnonzero(orders)
    if len(placed) < FEWEST_ORDERS:
        return 1, 0
    review_period = int(np.gcd.reduce(np.diff(placed)))
    return review_period, int(placed[0]) % review_period


@kernel
def _levels(sales: Array, forecasts: Array, bases: Array, parameters: Array) -> Array:
    """Each candidate in each period, `(periods, candidates)`."""
    levels = np.zeros((len(sales), len(bases)))
    for t in range(len(sales)):
        for candidate in range(len(bases)):
            basis, parameter = bases[candidate], parameters[candidate]
            before = levels[t - 1, candidate] if t else sales[0]
            if basis == FORECAST:  # The candidate before it covers one period less.
                level = levels[t, candidate - 1] + forecasts[t, int(parameter) - 1]
            elif basis == AVERAGE:
                level = before + (sales[t] - sales[max(t - int(parameter), 0)]) / parameter
            elif basis == SMOOTHED:
                level = before + parameter * (sales[t] - before)
            else:
                level = 0.0
            levels[t, candidate] = level
    return levels


@kernel
def _best_level(
    orders: Array, sales: Array, levels: Array, reviews: Indices, longest_delay: int
) -> tuple[int, float, int]:
    """The candidate, slope and delay that explain the inventory position best."""
    ordered, sold = np.cumsum(orders), np.cumsum(sales)
    count = len(reviews) - 1
    noise = count * (ROUNDING * np.abs(ordered).max()) ** 2
    penalty = np.exp(PENALTY / count)
    best, least = (0, 0.0, 0), np.inf
    for delay in range(longest_delay + 1):
        position = ordered[reviews] - sold[reviews - delay]
        for gain in GAINS:
            slopes, squares = _regress(position, levels, reviews - delay, gain, noise)
            for candidate in range(len(slopes)):
                score = squares[candidate] + noise
                score *= (penalty if candidate else 1.0) * (penalty if delay else 1.0)
                if score < least * (1 - CLEAR_GAIN):
                    best, least = (candidate, slopes[candidate], delay), score
    return best


@kernel
def _regress(
    position: Array, levels: Array, rows: Indices, gain: float, noise: float
) -> tuple[Array, Array]:
    """For each candidate, its slope and the sum of squared residuals.

    Both series are taken less their own exponential smoothing. The intercept is then a drift.
    """
    candidates, count = levels.shape[1], len(rows) - 1
    smoothed_levels, smoothed_position = levels[rows[0]].copy(), position[0]
    sum_x, sum_xx, sum_xy = np.zeros(candidates), np.zeros(candidates), np.zeros(candidates)
    sum_y = sum_yy = 0.0
    for review in range(1, len(rows)):
        step, level = max(gain, 1 / (review + 1)), levels[rows[review]]
        y = position[review] - smoothed_position
        smoothed_position += step * y
        sum_y += y
        sum_yy += y * y
        for candidate in range(candidates):
            x = level[candidate] - smoothed_levels[candidate]
            smoothed_levels[candidate] += step * x
            sum_x[candidate] += x
            sum_xx[candidate] += x * x
            sum_xy[candidate] += x * y
    slopes, squares = np.zeros(candidates), np.empty(candidates)
    for candidate in range(candidates):
        spread = sum_xx[candidate] - sum_x[candidate] ** 2 / count
        covariance = sum_xy[candidate] - sum_x[candidate] * sum_y / count
        if spread > noise:
            slopes[candidate] = covariance / spread
        squares[candidate] = max(sum_yy - sum_y**2 / count - slopes[candidate] * covariance, 0.0)
    return slopes, squares
