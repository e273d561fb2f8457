"""Naive and intermittent forecasts, and what every method must do with awkward series."""

import numpy as np
import pytest
from forecasts import roll, seasonal
from statsforecast import models

RANDOM = np.random.default_rng(3)
SPARSE = RANDOM.integers(1, 9, 1000) * (RANDOM.random(1000) < 0.3) * 1.0
Y = seasonal(40)
AWKWARD = np.array(
    [
        Y,
        np.full(40, 7.0),
        np.zeros(40),
        1e6 * (np.arange(40) == 3),
        1e-9 + 1e6 * (np.arange(40) % 11 == 3),
        Y - 200,
        -Y,
        Y * 1e-6,
        Y * 1e15,
        Y * (np.arange(40) < 30),
        Y * (np.arange(40) >= 30),
        SPARSE[:40],
    ]
)
METHODS = [
    *("auto_ets", "naive", "seasonal_naive", "croston", "sba", "tsb"),
    {"kind": "refit", "forecaster": "auto_ets", "every": 9, "window": 20},
]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("naive", models.Naive()),
        ({"kind": "seasonal_naive", "season_length": 7}, models.SeasonalNaive(7)),
        ("croston", models.CrostonClassic()),
        ("sba", models.CrostonSBA()),
        ({"kind": "tsb", "alpha": 0.2, "beta": 0.05}, models.TSB(0.2, 0.05)),
    ],
    ids=str,
)
def test_forecasts_match_statsforecast_once_the_start_is_forgotten(ours, theirs):
    forecasts = roll(ours, SPARSE, 100, steps=10)[1][0]
    for seen in range(990, 1001):
        expected = theirs.forecast(SPARSE[:seen], 10)["mean"]
        np.testing.assert_allclose(forecasts[seen - 1], expected, rtol=1e-6)


def test_intermittent_methods_start_from_the_training_means():
    """Sizes start at 4, intervals at 2 and the chance at a half."""
    keys, values = {"alpha": 0.5, "beta": 0.5}, [0, 0, 6, 2]
    croston = np.array([4 / 2, 4 / 2, 5 / 2.5, 3.5 / 1.75])
    tsb = [4 * 0.25, 4 * 0.125, 5 * 0.5625, 3.5 * 0.78125]
    for kind, expected in {"croston": croston, "sba": 0.75 * croston, "tsb": tsb}.items():
        np.testing.assert_allclose(roll({"kind": kind, **keys}, values, 4)[1][0, :, 0], expected)


def test_the_first_demand_after_none_in_training_starts_croston():
    model, forecasts = roll("croston", [0, 0, 0, 8], 2)
    assert forecasts[0, :, 0].tolist() == [0, 0, 0, 8 / 4]
    assert "no demand in training" in model.notes[0]


def test_naive_forecasts_have_the_weights_of_random_walks():
    assert roll("naive", Y, 9)[0].psi_weights(3).tolist() == [[1, 1, 1]]
    model, _ = roll("seasonal_naive", Y, 9, season_length=3)
    assert model.psi_weights(7).tolist() == [[1, 0, 0, 1, 0, 0, 1]]


def test_seasonal_naive_says_when_there_is_no_season():
    assert "no season_length" in roll("seasonal_naive", Y, 9)[0].notes[0]


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize("train", [1, 2, 7, 12, 24])
def test_awkward_series_get_forecasts_of_their_own_size(method, train):
    forecasts = roll(method, AWKWARD, train, season_length=4)[1]
    assert (np.abs(forecasts).max(axis=(1, 2)) <= 10 * np.abs(AWKWARD).max(axis=1)).all()


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_a_forecast_depends_on_no_other_lane_later_period_or_number_of_steps(method):
    together = roll(method, AWKWARD, 24, steps=6, season_length=4)[1]
    for values, expected in zip(AWKWARD, together, strict=True):
        alone = roll(method, values[:35], 24, steps=2, season_length=4)[1]
        np.testing.assert_array_equal(alone[0], expected[:35, :2])
