"""Each order-up-to level, judged alone against the demand of its protection interval."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import ratio


class Newsvendor:
    """The evaluation of section 5.2 of Trapero, Cardós and Kourentzes (2019).

    The level is the forecast plus safety stock, so the demand beyond it is the forecast's error
    less that stock. Stock left over, batches and the supplier's shortages play no part. Each metric
    is a mean over the reviews whose interval lies wholly in the test, and NaN if there is none:

    - `newsvendor_service`: the share of levels that covered their demand.
    - `newsvendor_safety_stock`: the investment, in units.
    - `newsvendor_backorders`: the units by which demand exceeded the level.
    - `tick_loss`: q × units short + (1 − q) × units over, where q is the critical fractile
      shortage cost ÷ (shortage cost + holding cost). By default that is the service level.

    Example:
        >>> demand = {"kind": "series", "values": [4, 4, 4, 4, 7]}
        >>> keys = {"forecaster": "ses", "safety_stock": {"kind": "fixed", "units": 2}}
        >>> nodes = {"shop": Node(demand=demand, **keys)}
        >>> study = Scenario(nodes=nodes, periods={"train": 3, "burn_in": 0})
        >>> run(study, collectors=[Newsvendor]).metrics["newsvendor_backorders"].tolist()
        [0.5]
    """

    def __init__(self, terms: Terms) -> None:
        self._terms, self._lanes = terms, np.arange(len(terms.horizon))
        self._stocks = np.full((terms.horizon.max(), len(self._lanes)), np.nan)
        self._count, self._met, self._held, self._short, self._over = np.zeros(
            (5, len(self._lanes))
        )

    def observe(self, closing: Closing) -> None:
        self._stocks[closing.period % len(self._stocks)] = closing.opening_safety_stock
        origin = closing.period - self._terms.horizon
        stock = self._stocks[(origin + 1) % len(self._stocks), self._lanes]
        excess = closing.error - stock
        scored = ~np.isnan(excess) & (origin % self._terms.review_period == 0)
        excess = np.where(scored & (np.abs(excess) > self._terms.noise), excess, 0.0)
        self._count += scored
        self._met += scored & (excess <= 0)
        self._held += np.where(scored, stock, 0.0)
        self._short += np.maximum(excess, 0.0)
        self._over += np.maximum(-excess, 0.0)

    def metrics(self) -> dict[str, Array]:
        terms = self._terms
        fractile = ratio(terms.shortage_cost, terms.shortage_cost + terms.holding_cost)
        return {
            "newsvendor_service": ratio(self._met, self._count),
            "newsvendor_safety_stock": ratio(self._held, self._count),
            "newsvendor_backorders": ratio(self._short, self._count),
            "tick_loss": ratio(fractile * self._short + (1 - fractile) * self._over, self._count),
        }
