"""A guess at why the published costs look like the squares of the published errors."""

import numpy as np

from chainsim.safety_stock.base import Errors, SafetyStockTask
from chainsim.safety_stock.variance import cumulative_mean_squares


class StockFromMeanSquare:
    """k × the mean squared error of the protection interval, where its root belongs."""

    def start(self, in_sample: Errors, task: SafetyStockTask) -> "StockFromMeanSquare":
        self._mean_squares = cumulative_mean_squares(in_sample, task.interval)
        self._target = task.target
        return self

    def update(self, errors: Errors) -> None:
        self._mean_squares.update(errors)

    def safety_stock(self, forecast: np.ndarray) -> np.ndarray:
        return self._target.of_variance(self._mean_squares.value() ** 2, forecast)
