"""Periodic refitting."""

from dataclasses import dataclass

import numpy as np
import pytest
from forecasts import roll, seasonal
from support import AR1, pair, shop

import chainsim
from chainsim.forecasting.base import FitCache


@dataclass
class FittedMean:
    """A user's forecaster, and one that cannot be hashed."""

    def fit(self, history, task):
        self.forecasts = np.repeat(history.mean(axis=1)[:, None], task.steps, axis=1)
        self.notes = [f"from {task.first_period}"] * len(history)
        return self

    def update(self, demand):
        return self.forecasts


def refit(forecaster, every=3, **keys):
    return {"kind": "refit", "forecaster": forecaster, "every": every, **keys}


def test_refits_come_after_training_and_use_all_that_has_been_seen():
    forecasts = roll(refit(FittedMean()), np.arange(12), 5)[1]
    assert forecasts[0, :, 0].tolist() == [2] * 7 + [3.5] * 3 + [5] * 2


def test_a_window_keeps_the_latest_periods_and_every_fits_notes_are_kept():
    model, forecasts = roll(refit(FittedMean(), window=4), np.arange(12), 5, first_period=10)
    assert forecasts[0, :, 0].tolist() == [2] * 7 + [5.5] * 3 + [8.5] * 2
    assert model.notes == ["from 10; from 14; from 17"]


def test_a_refitted_model_is_brought_up_to_date():
    forecasts = roll(refit({"kind": "sma", "window": 2}), np.arange(12), 5)[1]
    assert forecasts[0, 1:, 0].tolist() == list(np.arange(11) + 0.5)


def test_refits_leave_nothing_in_the_batchs_cache():
    fits = FitCache()
    roll(refit("auto_ets", 1), seasonal(30), 20, fits=fits)
    assert sum(map(len, fits._fits.values())) == 1


def test_optional_methods_are_there_only_if_the_forecaster_has_them():
    model, _ = roll(refit({"kind": "ses", "alpha": 0.25}), np.arange(12), 5)
    assert model.psi_weights(2).tolist() == [[1, 0.25]]
    assert model.level_variance() == pytest.approx(0.25 / 1.75, abs=1e-3)
    assert model.describe(0) == "exponential smoothing, alpha=0.250, refitted every 3 period(s)"
    assert roll(refit("croston"), np.arange(12), 5)[0].psi_weights is None


def test_any_forecaster_can_be_refitted_in_a_chain_and_swept():
    study = pair(
        {"demand": AR1, "forecaster": refit(FittedMean())},
        {"forecaster": refit("auto_ets", window=40), "sharing": "fis", "safety_stock": "exact"},
        replications=2,
        sweep={"nodes.manufacturer.forecaster.every": [10, 1000]},
    )
    errors = chainsim.run(study).metrics.query("node == 'manufacturer'")["cum_rmse"]
    assert errors.nunique() == 4


@pytest.mark.parametrize(
    ("forecaster", "message"),
    [
        (refit({"kind": "sma", "window": 9}, window=5), r"forecaster\.window is 5.*at least 9"),
        (refit(refit("ses")), r"forecaster\.forecaster is refit again"),
        (refit({"kind": "ses", "alpha": 3}), r"forecaster\.forecaster\.alpha is 3"),
        (refit({"kind": "arima", "order": [0, 0, 0], "seasonal_order": [1, 0, 0]}), "is needed"),
    ],
)
def test_wrong_keys_are_refused_by_their_place(forecaster, message):
    with pytest.raises(chainsim.InputError, match=message):
        shop(demand=AR1, forecaster=forecaster)
