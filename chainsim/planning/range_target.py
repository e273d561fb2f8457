"""One fill rate for the whole range, at the least value of stock."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.planning.backtest import run_study
from chainsim.planning.methods import Method
from chainsim.planning.study import Study

TRIED = np.array([0.2, 0.5, 0.75, 0.9, 0.96, 0.99, 0.998])
"""Cycle service levels. No item is given one outside them."""
MOST_ITEMS = 2000


class RangeTargets:
    """Gives each item the cycle service level at which the range meets a fill rate.

    Stock has the least value when one more unit of money saves as many sales on every item. That
    is the newsvendor's rule with one price on all unmet units. The price is found by simulation,
    on the periods just before the hold-out.
    """

    def __init__(self, study: Study, method: Method) -> None:
        terms = study.terms
        cost = terms["unit_cost"].fillna(
            terms["holding_cost"] if terms["unit_cost"].isna().all() else np.nan
        )
        cost = cost.fillna(cost.median()).fillna(1.0) * terms["review_period"]
        self._log_cost = np.log(cost.to_numpy())
        self._terms = terms

        alike = terms.assign(service_level=0.5)
        begin = max(2 * study.train - study.periods, study.train // 2, 1)
        trial = replace(study.sample(MOST_ITEMS), terms=alike, train=begin, periods=study.train)
        self._items = np.sort(trial.items)
        self._demand, self._unmet = (
            np.zeros(len(self._items)),
            np.zeros((len(TRIED), len(self._items))),
        )
        if trial.periods - begin > (terms["lead_time"] + terms["review_period"]).max():
            cases = [{"service_level": float(level)} for level in TRIED]
            backtests = run_study(trial, trial.sweep([method], cases))
            self._demand = np.nan_to_num(backtests[0].demand).clip(0)
            unmet = [1 - each.metrics["fill_rate"] for each in backtests]
            self._unmet = np.nan_to_num(unmet) * self._demand

    def terms_for(self, fill_rate: float) -> pd.DataFrame:
        """Without periods to simulate, the fill rate is every item's cycle service level."""
        terms = self._terms
        levels = np.full(len(terms), fill_rate)
        if self._demand.sum() > 0:
            low, high = self._log_cost.min() - 2, self._log_cost.max() + 7
            for _ in range(30):
                price = (low + high) / 2
                low, high = (price, high) if self._fill_rate(price) < fill_rate else (low, price)
            levels = 1 / (1 + np.exp(-self._log_odds(high)))
        shortage_cost = terms["shortage_ratio"] * terms["holding_cost"].fillna(1.0)
        return terms.assign(service_level=levels, target=fill_rate, shortage_cost=shortage_cost)

    def _log_odds(self, log_price: float) -> Array:
        least, most = np.log(TRIED / (1 - TRIED))[[0, -1]]
        return np.asarray(np.clip(log_price - self._log_cost, least, most))

    def _fill_rate(self, log_price: float) -> float:
        """Each item's unmet demand is read off between the levels that were tried."""
        odds = np.log(TRIED / (1 - TRIED))
        at = np.interp(self._log_odds(log_price)[self._items], odds, np.arange(len(TRIED)))
        weights = np.maximum(1 - np.abs(at - np.arange(len(TRIED))[:, None]), 0)
        return float(1 - (weights * self._unmet).sum() / self._demand.sum())
