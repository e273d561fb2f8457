"""The adapters for statsmodels and statsforecast."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from forecasts import roll, seasonal
from statsforecast import models
from statsmodels.tsa.api import ARIMA, SARIMAX, AutoReg, ETSModel, ExponentialSmoothing
from statsmodels.tsa.forecasting.theta import ThetaModel
from support import AR1, shop

import chainsim
from chainsim.forecasting.libraries import statsmodels as adapter

pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels")
HERE = Path(__file__).parent
Y = seasonal(30)
HOLT_WINTERS = {"trend": "add", "seasonal": "add", "seasonal_periods": 4}


def statsmodels(model, /, **options):
    return {"kind": "statsmodels", "model": model, "options": options}


def statsforecast(model, /, **options):
    return {"kind": "statsforecast", "model": model, "options": options}


@pytest.mark.parametrize(
    "forecaster",
    [
        statsmodels("ARIMA", order=[1, 0, 0]),
        statsmodels(lambda y: ARIMA(y, order=(1, 0, 0))),
        ARIMA(np.arange(9.0), order=(1, 0, 0)),
    ],
    ids=["name", "factory", "object"],
)
def test_a_state_space_model_keeps_its_training_parameters(forecaster):
    mean, ar, _ = ARIMA(Y[:24], order=(1, 0, 0)).fit().params
    model, forecasts = roll(forecaster, Y, 24)
    np.testing.assert_allclose(forecasts[0, 1:], mean + np.outer(Y[1:] - mean, ar ** np.r_[1:4]))
    assert (model.notes, model.describe(0)) == ([""], "statsmodels' ARIMA, with fixed parameters")


def test_an_autoregression_keeps_its_training_parameters():
    constant, ar = AutoReg(Y[:24], 1).fit().params
    forecasts = roll(statsmodels("AutoReg", lags=1), Y, 24)[1]
    np.testing.assert_allclose(forecasts[0, 9:, 0], constant + ar * Y[9:])


@pytest.mark.parametrize("kind", [ETSModel, ExponentialSmoothing])
def test_smoothing_models_replay_their_own_fitted_values(kind):
    unfitted = kind(pd.Series(Y[:24]), **HOLT_WINTERS)
    results = unfitted.fit(disp=False) if kind is ETSModel else unfitted.fit()
    model, forecasts = roll(statsmodels(kind.__name__, **HOLT_WINTERS), Y, 24)
    np.testing.assert_allclose(forecasts[0, 9:23, 0], results.fittedvalues[10:])
    np.testing.assert_allclose(forecasts[0, 23], results.forecast(3))
    assert model.notes == [""]


def test_a_damped_exponential_trend_replays_the_librarys_fitted_values():
    node = chainsim.load(HERE / "damped_exponential_trend.toml").case(0).nodes["s"]
    series = np.array(node.demand.values)[:70]
    results = ExponentialSmoothing(series, trend="mul", damped_trend=True).fit()
    fit = node.forecaster.fit_one(series)
    assert "with fixed parameters" in fit.description
    forecasts = [fit.forecast(series[:period], 1)[0] for period in range(10, 71)]
    np.testing.assert_allclose(forecasts, results.fittedfcast[10:])


def test_a_model_that_does_not_replay_its_fitted_values_is_estimated_again(monkeypatch):
    def astray(results):
        return results.params | {"smoothing_level": 0.01}

    monkeypatch.setattr(adapter, "_smoothing_parameters", astray)
    model, forecasts = roll(statsmodels("SimpleExpSmoothing"), Y[:14], 12)
    assert "estimated again" in model.describe(0)
    np.testing.assert_allclose(forecasts[0, -1], ExponentialSmoothing(Y[:14]).fit().forecast(3))


def test_simple_differencing_forecasts_demand_and_not_its_differences():
    errors = chainsim.run(chainsim.load(HERE / "simple_differencing.toml")).metrics["cum_rmse"]
    assert errors[1] == pytest.approx(errors[0], rel=0.01)


def test_seasonal_differences_are_added_up_as_the_state_space_form_does():
    orders = {"order": (1, 1, 0), "seasonal_order": (0, 1, 0, 4)}
    fitted = SARIMAX(Y[:24], simple_differencing=True, **orders).fit(disp=False)
    forecasts = roll(statsmodels("SARIMAX", simple_differencing=True, **orders), Y, 24)[1]
    expected = SARIMAX(Y, **orders).filter(fitted.params).forecast(3)
    np.testing.assert_allclose(forecasts[0, -1], expected, rtol=1e-6)


def test_a_statsforecast_model_whose_forward_disagrees_with_it_is_estimated_again():
    class Astray(models.Naive):
        def forward(self, y, h):
            return {"mean": np.zeros(h)}

    model, forecasts = roll(statsforecast(Astray), Y, 24)
    np.testing.assert_allclose(forecasts[0, :, 0], Y, rtol=1e-6)
    assert "estimated again" in model.describe(0)


def test_fit_options_reach_the_fit():
    fixed = {"fit_options": {"smoothing_level": 0.25}}
    levels = roll(statsmodels("SimpleExpSmoothing") | fixed, Y, 24)[1][0, :, 0]
    np.testing.assert_allclose(levels[10:], 0.75 * levels[9:-1] + 0.25 * Y[10:])


def test_a_model_that_cannot_be_fixed_is_estimated_on_what_has_been_seen():
    model, forecasts = roll(statsmodels("ThetaModel", period=4), Y[:18], 12)
    np.testing.assert_allclose(forecasts[0, 15], ThetaModel(Y[:16], period=4).fit().forecast(3))
    assert "estimated again" in model.describe(0)


@pytest.mark.parametrize(
    "forecaster",
    [statsforecast("AutoETS", model="AAN"), models.AutoETS(model="AAN")],
    ids=["name", "object"],
)
def test_statsforecast_rolls_forward_with_fixed_parameters(forecaster):
    expected = models.AutoETS(model="AAN").fit(Y[:24]).forward(Y, 3)["mean"]
    model, forecasts = roll(forecaster, Y, 24)
    np.testing.assert_allclose(forecasts[0, -1], expected)
    assert model.notes == [""]


def test_a_statsforecast_model_runs_in_a_study_as_its_built_in_twin_does():
    twins = [statsforecast("WindowAverage", window_size=4), {"kind": "sma", "window": 4}]
    study = shop((30, 0, 10), 2, demand=AR1).replace({"sweep.nodes.shop.forecaster": twins})
    results = chainsim.run(study)
    np.testing.assert_allclose(*results.metrics["cum_rmse"].to_numpy().reshape(2, 2))
    assert "statsforecast" in results.manifest["versions"]


def test_a_failed_fit_or_forecast_gives_the_last_value_and_a_note():
    values = np.array([Y, Y - 200, np.where(np.arange(30) == 27, 0, Y)])
    model, forecasts = roll(statsmodels("ETSModel", error="mul"), values, 24)
    assert model.notes[0] == ""
    assert "fit failed (ValueError)" in model.notes[1]
    assert "a forecast failed (ValueError)" in model.notes[2]
    np.testing.assert_array_equal(forecasts[1:, 27:, 0], values[1:, 27:])


@pytest.mark.parametrize(
    ("forecaster", "message"),
    [
        (statsmodels("os.system"), "model is .*give one of ARIMA"),
        (statsmodels("SARIMAX", oder=[1, 0, 0]), 'options.oder is not .*did you mean "order"'),
        (statsmodels("ARIMA", order=[1]), "options are refused"),
        (statsmodels("ARIMA") | {"fit_options": {"fast": True}}, "fit_options.fast is not"),
        (statsmodels(3), "model is 3"),
        (statsmodels(lambda y: AutoReg(y, 1).fit()), "model returns .* not yet fitted"),
        (statsmodels(lambda y: AutoReg(np.log(y), 1)), "model returns a model of other values"),
        (statsforecast("np"), "model is .*give one of"),
        (statsforecast("SeasonalNaive"), "options are refused .*season_length"),
        (statsforecast(models.Naive(), alias="n"), "options has no effect"),
    ],
)
def test_wrong_models_and_options_are_refused_on_loading(forecaster, message):
    with pytest.raises(chainsim.InputError, match=rf"nodes\.shop\.forecaster\.{message}"):
        shop(demand=AR1, forecaster=forecaster)


def test_a_missing_statsforecast_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "statsforecast", None)
    with pytest.raises(chainsim.InputError, match="pip install statsforecast"):
        shop(demand=AR1, forecaster=statsforecast("Naive"))
