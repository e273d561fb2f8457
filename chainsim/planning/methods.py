"""The pairs of a forecaster and a safety-stock method that a plan chooses from."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from chainsim.base.arrays import Array, Mask
from chainsim.planning.blend import Outlook, blend, supplied
from chainsim.planning.errors import Errors, scaled_errors
from chainsim.planning.history import History, with_rows
from chainsim.planning.quantiles import in_units, pooled_levels
from chainsim.planning.series import average, coming, counted, lagged
from chainsim.planning.textbook import Smoothed, smoothed

MOST_TARGETS = 6
"""With more different targets than this, levels are interpolated between so many."""
CROWD, LEANING = 10, 2 / 3
"""A lone item leans so far on the simple rule. With so many items, none does."""
NEEDS_THE_FUTURE = ("informed_blend", "supplied")


class Method(NamedTuple):
    forecaster: str
    safety_stock: str

    def __str__(self) -> str:
        return f"{self.forecaster} + {self.safety_stock}"


TEXTBOOK, SIMPLE = Method("ses", "textbook"), Method("ses", "cumulative")
DEFAULT = Method("blend", "pooled_regression")


def candidates(history: History) -> list[Method]:
    """The default comes first."""
    offered = {
        "informed_blend": history.informed,
        "blend": True,
        "level_blend": any(season < len(history.demand) for season in history.seasons),
        "supplied": history.supplied is not None,
        "ses": True,
    }
    estimators = ("pooled_regression", "pooled_quantile", "cumulative")
    return [*(Method(f, e) for f in offered if offered[f] for e in estimators), TEXTBOOK]


class Pool:
    """Items that share their evidence, at one horizon.

    Results are `(periods, items)` from row `first` on, and each row is what could have been decided
    at the end of its period.
    """

    def __init__(self, history: History, horizon: int, first: int) -> None:
        self._history, self._horizon, self._first = history, horizon, first
        self._outlooks: dict[str, Outlook] = {}
        self._errors: dict[str, Errors] = {}

    def forecast(self, forecaster: str) -> Array:
        return self._outlook(forecaster).forecast[self._first :]

    def decide(self, method: Method, targets: Array) -> tuple[Array, Array]:
        """Forecasts and order-up-to levels. A discontinued item gets neither."""
        forecast, levels = self.forecast(method.forecaster), self._levels(method, targets)
        if method == DEFAULT and (leaning := self._leaning()).any():
            forecast = forecast + leaning * (self.forecast(SIMPLE.forecaster) - forecast)
            levels = levels + leaning * (self._levels(SIMPLE, targets) - levels)
            levels = in_units(levels, self._history.whole[self._first :])
        if not (known := self.knows(method.forecaster)).all():
            blind = self.decide(method._replace(forecaster="blend"), targets)
            forecast, levels = np.where(known, (forecast, levels), blind)
        sold = ~self._history.discontinued[self._first :]
        return forecast * sold, levels * sold

    def textbook(self, targets: Array) -> Array:
        """The rule as it is printed, with no rounding and no regard for discontinued items."""
        sigma = self._smoothed.rmse[self._first :] * np.sqrt(self._horizon)
        return np.asarray(np.maximum(self.forecast("ses") + ndtri(targets) * sigma, 0))

    def knows(self, forecaster: str) -> Mask:
        """Whether the horizon has the promotions and forecasts that the forecaster relies on.

        Where it has not, the forecaster's past errors would promise too much.
        """
        history, periods = self._history, len(self._history.demand)
        tables = list(history.promotions) if forecaster == "informed_blend" else []
        if forecaster in NEEDS_THE_FUTURE and history.supplied is not None:
            tables.append(history.supplied)
        known = np.ones(history.demand.shape, bool)
        for table in tables:
            padded = with_rows(table, periods + self._horizon)
            ever = counted(padded[:periods]) > 0
            known &= ~np.isnan(coming(padded, self._horizon)[:periods]) | ~ever
        return known[self._first :]

    def _leaning(self) -> Array:
        """`(periods, 1)`. The weight of the simple rule in the default.

        A few items have too few errors to show which of the blend's members and which signs to
        trust, so the default would mostly follow noise. The simple rule knows no season, and so it
        loses its weight as far as a season has helped.
        """
        selling = (counted(self._history.launched) > 0).sum(axis=1)
        few = np.clip((CROWD - selling) / (CROWD - 1), 0, 1)
        weights = LEANING * few * (1 - self._outlook(DEFAULT.forecaster).seasonal_gain)
        return np.asarray(weights[self._first :, None])

    @cached_property
    def _smoothed(self) -> Smoothed:
        return smoothed(self._history.demand, self._first)

    def _outlook(self, forecaster: str) -> Outlook:
        if forecaster not in self._outlooks:
            history, horizon = self._history, self._horizon
            if forecaster == "ses":
                outlook = Outlook.of(np.maximum(self._smoothed.level, 0) * horizon)
            elif forecaster == "supplied":
                own = supplied(history, horizon)
                outlook = Outlook.of(np.where(np.isnan(own), self._outlook("blend").forecast, own))
            else:
                seasons, informed = forecaster != "level_blend", forecaster == "informed_blend"
                outlook = blend(history, horizon, seasons=seasons, informed=informed)
            self._outlooks[forecaster] = outlook
        return self._outlooks[forecaster]

    def _levels(self, method: Method, targets: Array) -> Array:
        history, horizon, first = self._history, self._horizon, self._first
        outlook, z = self._outlook(method.forecaster), ndtri(targets)
        if method == TEXTBOOK:
            return in_units(self.textbook(targets), history.whole[first:])
        if method.forecaster not in self._errors:
            self._errors[method.forecaster] = scaled_errors(history, outlook, horizon)
        errors = self._errors[method.forecaster]
        if method.safety_stock == "cumulative":
            past = lagged(errors.actual - outlook.forecast, horizon)
            sigma = np.where(counted(past) > horizon, np.sqrt(average(past**2)), errors.scale)
            return in_units(outlook.forecast + z * sigma, history.whole)[first:]
        anchors = np.unique(z)
        if len(anchors) > MOST_TARGETS:
            anchors = np.linspace(anchors[0], anchors[-1], MOST_TARGETS)
        levels, signs = np.zeros(errors.scale[first:].shape), "regression" in method.safety_stock
        for anchor, corner in zip(anchors, np.eye(len(anchors)), strict=True):
            at_anchor = pooled_levels(errors, history.whole, float(ndtr(anchor)), first, signs)
            levels += np.interp(z, anchors, corner) * at_anchor
        return in_units(levels, history.whole[first:])
