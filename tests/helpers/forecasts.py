"""Running a forecaster on plain arrays."""

import numpy as np

from chainsim.base.arrays import read_only
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.base import ForecastTask


def roll(forecaster, values, train, steps=3, **task):
    """The model, and its forecasts as `(lanes, periods, steps)`, after a fit to `train` periods."""
    values = read_only(np.atleast_2d(np.array(values, dtype=float)))
    model = FORECASTERS.resolve(forecaster).fit(values[:, :train], ForecastTask(steps, **task))
    return model, np.stack([np.array(model.update(demand)) for demand in values.T], axis=1)


def seasonal(periods, seed=0, length=4):
    """A growing series whose season and noise grow with it."""
    t, noise = np.arange(periods), np.random.default_rng(seed).normal(size=(2, periods))
    level = 100 + 3 * t + 4 * noise[0].cumsum()
    return level * (1 + 0.4 * np.sin(2 * np.pi * (t + 0.3) / length)) * (1 + 0.02 * noise[1])
