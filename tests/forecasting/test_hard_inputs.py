"""Inputs that break other forecasters."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import series, shop

import chainsim
from chainsim.forecasting.arima import search


@pytest.mark.parametrize("value", [0.0, 7.0, 0.1, 1e15])
@pytest.mark.parametrize("season_length", [1, 12])
def test_a_constant_is_forecast_as_itself(value, season_length):
    model = chainsim.auto_arima([value] * 60, season_length)
    assert model.forecast(3).tolist() == [value] * 3
    assert (model.order, model.sigma) == ((0, 0, 0), 0)


@pytest.mark.parametrize("season_length", [1, 12])
@pytest.mark.parametrize("slope", [1, 0.1])
def test_a_line_is_continued(season_length, slope):
    model = chainsim.auto_arima(slope * np.arange(1, 101), season_length)
    np.testing.assert_allclose(model.forecast(14), slope * np.arange(101, 115))


@pytest.mark.parametrize("test", ["stl", "friedman"])
def test_an_exact_season_is_repeated(test):
    model = chainsim.auto_arima([3, 9, 4, 1] * 12, 4, seasonal_test=test)
    np.testing.assert_allclose(model.forecast(6), [3, 9, 4, 1, 3, 9])


@pytest.mark.parametrize(
    ("values", "season_length"),
    [
        *(([0] * at + [50] + [0] * (59 - at), m) for at in (0, 30, 59) for m in (1, 12)),
        ([0] * 98 + [1, 9], 1),
        ([4, 7, 5, 9, 6], 1),
        ([4, 7, 5], 1),
        ([4, 7], 12),
        ([4], 1),
        (20 + np.random.default_rng(0).normal(size=30), 52),
    ],
)
def test_awkward_series_get_a_simple_model_and_a_note(values, season_length):
    model = chainsim.auto_arima(values, season_length)
    forecasts = model.forecast(10)
    assert min(values) <= forecasts.min() <= forecasts.max() <= max(values)
    assert model.note


@pytest.mark.parametrize("factor", [1e-6, 1e15])
@pytest.mark.parametrize("n", [60, 200])
@pytest.mark.parametrize("seed", range(6))
def test_units_change_neither_the_model_nor_its_forecasts(factor, n, seed):
    rng = np.random.default_rng(seed)
    y = 100 + np.convolve(rng.normal(size=n + 1), [1, 0.6], "valid").cumsum() * (seed % 2)
    y += rng.normal(size=n) + (seed % 3) * np.resize(rng.normal(size=12), n)
    one, other = chainsim.auto_arima(y, 12), chainsim.auto_arima(factor * y, 12)
    assert (one.order, one.seasonal_order) == (other.order, other.seasonal_order)
    np.testing.assert_allclose(other.forecast(12) / factor, one.forecast(12), rtol=1e-6)


@pytest.mark.parametrize("bad", [np.nan, np.inf, None])
def test_missing_values_are_refused_by_position(bad):
    with pytest.raises(chainsim.InputError, match=r"missing or infinite value .* at position 2"):
        chainsim.auto_arima([1, 2, bad, 4, 5])


def test_a_candidate_that_cannot_be_fitted_is_skipped(monkeypatch):
    y = np.convolve(np.random.default_rng(0).normal(size=201), [1, 0.8], "valid")
    usual, fit = chainsim.auto_arima(y), search.fit_exact

    def failing(values, shape, *rest):
        x, mean_square = fit(values, shape, *rest)
        return (x * np.nan, np.nan) if shape[:2] == usual.order[::2] else (x, mean_square)

    monkeypatch.setattr(search, "fit_exact", failing)
    other = chainsim.auto_arima(y)
    assert other.order != usual.order
    assert np.isfinite(other.forecast(5)).all()


def test_a_product_launch_does_not_make_forecasts_explode():
    rng = np.random.default_rng(0)
    for sold in np.repeat(np.arange(2, 14), 25):
        y = np.r_[np.zeros(100 - sold), 1 + rng.poisson(5, sold)]
        later = rng.poisson(5, 20)
        assert chainsim.auto_arima(y).rolling_forecasts(later, 1).max() < 4 * max(*y, *later)


SHAPES = {
    "spiky": lambda rng, n: rng.pareto(0.5, n) * (rng.random(n) < 0.2),
    "exploding": lambda rng, n: 1.3 ** np.arange(n),
    "step": lambda rng, n: 5.0 * (np.arange(n) > rng.integers(n)),
    "wave": lambda rng, n: np.sin(np.arange(n) * rng.random()) + 1,
    "parabola": lambda rng, n: np.arange(n) ** 2.0,
    "nearly flat": lambda rng, n: 1e9 + 1e-3 * rng.normal(size=n),
}


@settings(max_examples=200)
@given(st.sampled_from(list(SHAPES)), st.integers(1, 170), st.sampled_from([1, 2, 7, 12]))
def test_any_series_gets_finite_forecasts(shape, n, season_length):
    y = SHAPES[shape](np.random.default_rng(n), n)
    forecasts = chainsim.auto_arima(y, season_length).forecast(10)
    assert np.abs(forecasts).max() <= 1000 * np.abs(y).max()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("forecaster", ["auto_arima", "ses", {"kind": "arima", "order": [2, 0, 2]}])
def test_any_series_gets_finite_orders(shape, forecaster):
    values = SHAPES[shape](np.random.default_rng(0), 80)
    trace = chainsim.trace(shop(demand=series(values), forecaster=forecaster, lead_time=2))
    assert np.isfinite(trace["order"]).all()


@pytest.mark.slow
@pytest.mark.skipif(
    not hasattr(numba.config, "CACHE_LOCATOR_CLASSES"), reason="this Numba cannot be told where"
)
def test_it_runs_where_numba_has_nowhere_to_cache():
    """Numba is left only its locator for notebooks, which finds no place for an installed file."""
    script = (
        "import numpy, chainsim.base.arrays as a;"
        "print(a.sum_last_axis(numpy.ones((1, 3))), a._sum_rows.stats.cache_path)"
    )
    nowhere = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    done = subprocess.run(
        [sys.executable, "-c", script], env=nowhere, capture_output=True, text=True
    )
    assert done.stdout == "[3.] None\n", done.stderr
