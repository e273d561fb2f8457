"""What expires, and how old the rest is when it is sold."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import denoised, ratio


class Waste:
    """For nodes whose goods have a shelf life."""

    def __init__(self, terms: Terms) -> None:
        self._noise = terms.noise
        self._expired, self._sold, self._sum_of_ages = np.zeros((3, len(terms.noise)))
        self._periods = 0

    def observe(self, closing: Closing) -> None:
        assert closing.expired is not None and closing.sold_by_age is not None
        self._expired += closing.expired
        for age in np.flatnonzero(closing.sold_by_age.any(axis=0)):
            self._sold += closing.sold_by_age[:, age]
            self._sum_of_ages += age * closing.sold_by_age[:, age]
        self._periods += 1

    def metrics(self) -> dict[str, Array]:
        waste = denoised(self._expired / self._periods, self._noise)
        return {
            "mean_waste": waste,
            "waste_share": np.nan_to_num(ratio(waste, waste + self._sold / self._periods)),
            "age_at_sale": ratio(self._sum_of_ages, self._sold),
        }
