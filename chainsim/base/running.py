"""Statistics of each lane that are told one period at a time."""

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import kernel


class RunningMean:
    """An exponentially weighted mean of each lane, which needs no starting value.

    Attributes:
        value: The mean; 0 before the first value.
        count: The values so far, each discounted by `rate` for every later one.
    """

    def __init__(self, lanes: int, rate: float = 0.0) -> None:
        self.value, self.count = np.zeros((2, lanes))
        self._keep = 1.0 - rate

    def begin_with(self, value: float, counts: Array, lanes: Indices) -> None:
        """Start some lanes as if they had been told one value so many times."""
        self.value[lanes], self.count[lanes] = value, counts[lanes]

    def add(self, values: Array) -> None:
        """A NaN is passed over."""
        _add(values, self._keep, self.value, self.count)


@kernel
def _add(values: Array, keep: float, means: Array, counts: Array) -> None:
    for lane in range(len(values)):
        if not np.isnan(values[lane]):
            counts[lane] = keep * counts[lane] + 1
            means[lane] += (values[lane] - means[lane]) / counts[lane]
