"""The orders that an order-up-to node will place if demand turns out as it forecasts."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.kernels import kernel


class OrderingTerms(NamedTuple):
    """How each lane orders. All but `covers` have one entry for each lane.

    Attributes:
        row: Its row in the table of forecasts.
        interval: Its row in `covers`.
        covers: For each distinct protection interval, the weight of each step's forecast.
    """

    row: Indices
    interval: Indices
    covers: Array
    horizon: Indices
    review_period: Indices
    returns: Mask


@kernel
def project_orders(
    lanes: Indices, steps: int, period: int, forecasts: Array, excess: Array, terms: OrderingTerms
) -> Array:
    """The next orders of some lanes if demand is as forecast, `(lanes, steps)`.

    `excess` is each lane's inventory position after this period's order, less its safety stock.
    """
    orders = np.zeros((len(lanes), steps))
    for i, lane in enumerate(lanes):
        row, horizon, interval = terms.row[lane], terms.horizon[lane], terms.interval[lane]
        position = excess[lane]
        # Lanes that share a batch with a longer horizon are asked for steps that they never use.
        for step in range(min(steps, forecasts.shape[1] - horizon)):
            position -= forecasts[row, step]
            if (period + step + 1) % terms.review_period[lane] == 0:
                level = 0.0
                for ahead in range(horizon):
                    level += terms.covers[interval, ahead] * forecasts[row, step + 1 + ahead]
                if level > position or terms.returns[lane]:
                    orders[i, step], position = level - position, level
    return orders
