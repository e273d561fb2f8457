"""What happens to an order between the policy and the supplier."""

from collections.abc import Callable

import numpy as np

from chainsim.base.arrays import ROUNDING, Array
from chainsim.base.settings import Number, Spec, setting
from chainsim.policies.base import Order, OrderingTask


class OverOrdering(Spec):
    """A manager who sometimes adds to the order (section 4.4.1 of the thesis).

    The addition is a gamma draw times the standard deviation of the stationary demand series.
    """

    probability: Number = setting(
        0.3, "The chance at each review", give="a fraction from 0 to 1, such as 0.3", ge=0, le=1
    )
    shape: Number = setting(2.0, "Of the gamma draw", give="a positive number", gt=0, le=1e6)
    rate: Number = setting(
        0.5, "Of the gamma draw, whose mean is shape ÷ rate", give="a positive number", ge=1e-6
    )

    def start(self, task: OrderingTask) -> Callable[[int], Array]:
        """A function from a period to each lane's addition."""
        chance = task.streams.uniforms("over-ordering")
        size = task.streams.by_period("over-order size", lambda rng, n: rng.gamma(self.shape, 1, n))
        scale = task.demand_spread() / self.rate
        return lambda period: (chance(period)[0] < self.probability) * size(period) * scale


def round_up(quantity: Array, batch_size: Array | float) -> Array:
    """The next multiple of the batch size, unless only rounding noise is above the last."""
    return np.ceil(quantity / batch_size - ROUNDING) * batch_size + 0.0  # Adding 0 drops a −0.


def within_limits(order: Order, position: Array, least: Array, most: Array) -> Order:
    """Raise a small order to `least` and cut a large one to `most`. Noise is no order at all."""
    quantity = order.quantity
    is_order = quantity > ROUNDING * np.maximum(np.abs(position), least)
    limited = np.where(is_order, np.clip(quantity, least, most), np.minimum(quantity, 0.0))
    workings = {**order.workings, "order_limits": limited - quantity}
    if order.by_supplier is None:
        return Order(limited, order.order_up_to, workings)
    scale = np.divide(limited, quantity, out=np.zeros_like(limited), where=is_order)
    by_supplier = {name: scale * units for name, units in order.by_supplier.items()}
    return Order(limited, order.order_up_to, workings, by_supplier)
