"""Automatic ETS beside statsmodels, R and theory."""

import numpy as np
import pandas as pd
import pytest
from forecasts import roll, seasonal
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from support import series, shop

import chainsim
from benchmarks.accuracy import ets_agreement_with_r
from chainsim.forecasting.ets import recursions
from chainsim.forecasting.ets.model import EtsModel, RollingEts
from chainsim.forecasting.ets.selection import auto_ets, candidates

Y = seasonal(60)
KINDS = {"N": None, "A": "add", "Ad": "add", "M": "mul"}


@pytest.fixture(scope="module")
def pool():
    return {model.name: model for model in candidates(Y, 4)}


def in_statsmodels(model):
    """The same model and its parameters. statsmodels lists the seasonal states backwards."""
    theirs = ETSModel(
        pd.Series(Y),
        error=KINDS[model.error],
        trend=KINDS[model.trend],
        damped_trend=model.trend == "Ad",
        seasonal=KINDS[model.season],
        seasonal_periods=4,
    )
    values = {
        "smoothing_level": model.alpha,
        "smoothing_trend": model.beta,
        "smoothing_seasonal": model.gamma,
        "damping_trend": model.phi,
        "initial_level": model.first_level,
        "initial_trend": model.first_trend,
        **{f"initial_seasonal.{i}": s for i, s in enumerate(model.first_season[::-1])},
    }
    return theirs, np.array([values[name] for name in theirs.param_names])


def rolled(model, values, steps):
    rolling = RollingEts([model], steps)
    return np.array([rolling.update(np.array([value]))[0] for value in values])


def test_the_pool_is_rs_default(pool):
    letters = [(e, t, s) for e in "AM" for t in ("N", "A", "Ad") for s in "NAM"]
    assert set(pool) == {f"ETS({e},{t},{s})" for e, t, s in letters if (e, s) != ("A", "M")}
    assert {(m.error, m.season) for m in candidates(Y - 200, 4)} == {("A", "N"), ("A", "A")}


def test_constants_keep_to_the_usual_bounds(pool):
    for m in pool.values():
        assert 1e-4 <= m.alpha <= 0.9999
        assert m.trend == "N" or 1e-4 <= m.beta <= m.alpha + 1e-12
        assert m.season == "N" or 1e-4 - 1e-12 <= m.gamma <= 1 - m.alpha + 1e-12
        assert 0.8 <= m.phi <= 0.98 if m.trend == "Ad" else m.phi == 1


def test_likelihood_and_forecasts_match_statsmodels(pool):
    """Under a multiplicative season statsmodels divides by the new level, so γ must be 0 there."""
    for model in pool.values():
        if model.season == "M":
            model = EtsModel(**vars(model) | {"gamma": 0.0})
        theirs, parameters = in_statsmodels(model)
        results, ours = theirs.smooth(parameters), rolled(model, Y, 9)
        np.testing.assert_allclose(ours[:-1, 0], results.fittedvalues[1:], rtol=1e-9)
        np.testing.assert_allclose(ours[-1], results.forecast(9), rtol=1e-9)
        if model.season != "M":
            assert model.loglik == pytest.approx(results.llf, abs=1e-6)


def test_multiplicative_seasons_follow_the_state_equations():
    """ETS(M,Ad,M) as Hyndman and others write it, in relative errors."""
    values = seasonal(60) * (1 + np.arange(60) % 2 * np.arange(60) / 100)
    *_, m = candidates(values, 4)
    assert (m.name, m.gamma > 0.05) == ("ETS(M,Ad,M)", True)
    level, trend, season, means = m.first_level, m.first_trend, list(m.first_season), []
    for value in values:
        base, index = level + m.phi * trend, season.pop(0)
        means.append(base * index)
        error = value / means[-1] - 1
        level, trend = base * (1 + m.alpha * error), m.phi * trend + m.beta * base * error
        season.append(index * (1 + m.gamma * error))
    variance = np.mean((values / means - 1) ** 2)
    loglik = -30 * (np.log(2 * np.pi * variance) + 1) - np.log(means).sum()
    np.testing.assert_allclose(rolled(m, values, 1)[:-1, 0], means[1:], rtol=1e-9)
    assert m.loglik == pytest.approx(loglik, abs=1e-6)
    assert m.aicc == pytest.approx(-2 * loglik + 2 * 10 + 2 * 10 * 11 / (60 - 10 - 1))


@pytest.mark.parametrize("name", ["ETS(A,N,N)", "ETS(M,A,N)", "ETS(A,Ad,A)", "ETS(M,N,A)"])
def test_the_maximum_is_as_high_as_that_of_statsmodels(pool, name):
    theirs, _ = in_statsmodels(pool[name])
    assert pool[name].loglik > theirs.fit(disp=False).llf - 0.05


@pytest.mark.parametrize("form", [(False, True, False), (True, True, False), (True, True, True)])
def test_derivatives_match_finite_differences(form):
    values, season = Y / 100, np.array([0.2, 0.3, -0.2]) + form[2]
    point = np.array([0.4, 0.2, 0.3, 0.9, 1.0, 0.03, *season])

    def residuals(at):
        path = np.empty((5, len(values)))
        return path, recursions.sum_of_squares(values, form, at, path)[1]

    (path, mean), slopes = residuals(point), np.empty((len(point), len(values)))
    recursions.differentiate(values, form, point, path, slopes)
    if form[0]:
        recursions.make_relative(values, path, mean, slopes)
    for slope, shift in zip(slopes, 1e-6 * np.eye(len(point)), strict=True):
        change = residuals(point - shift)[0][-1] - residuals(point + shift)[0][-1]
        np.testing.assert_allclose(slope, change / 2e-6, atol=1e-6)


def test_forecastability_matches_the_eigenvalues_of_the_discount_matrix():
    """One eigenvalue is always 1, because level and season are not told apart."""
    verdicts = []
    for shares in np.random.default_rng(0).uniform(0.02, 0.98, (200, 4)):
        point = np.array([*shares[:3], 0.8 + 0.2 * shares[3], *np.zeros(13)])
        alpha, beta, gamma, phi = recursions.constants(point, True)
        transition = np.zeros((14, 14))
        transition[:2, :2], transition[2:, 2:] = [[1, phi], [0, phi]], np.roll(np.eye(12), 1, 0)
        gains, weights = [alpha, beta, gamma, *[0] * 11], [1, phi, *[0] * 11, 1]
        largest = np.abs(np.linalg.eigvals(transition - np.outer(gains, weights))).max()
        verdicts.append(recursions.is_forecastable(point, True))
        assert verdicts[-1] == (largest < 1 + 1e-9)
    assert 0 < sum(verdicts) < len(verdicts)


def test_psi_weights_give_the_forecast_variances_of_statsmodels():
    model = EtsModel("A", "Ad", "A", 0.4, 0.1, 0.2, 0.9, 100.0, 3.0, (10.0, 20.0, -10.0, -20.0))
    theirs, parameters = in_statsmodels(model)
    results = theirs.smooth(parameters)
    variances = results.get_prediction(60, 69).forecast_variance / results.mse
    np.testing.assert_allclose(np.cumsum(RollingEts([model], 1).psi_weights(10) ** 2), variances)


def test_m3_series_are_forecast_as_well_as_by_r():
    agreement = ets_agreement_with_r()
    assert agreement.series == 204
    assert agreement.rmse_ratio <= 1.03


@pytest.mark.parametrize("scale", [1e-6, 1e15])
def test_units_do_not_matter(scale):
    np.testing.assert_allclose(
        roll("auto_ets", Y * scale, 40, season_length=4)[1],
        roll("auto_ets", Y, 40, season_length=4)[1] * scale,
        rtol=1e-6,
    )


@pytest.mark.parametrize("pattern", [5 + 2.0 * np.arange(43), np.resize([4.0, 9, 1, 6], 43)])
def test_an_exact_pattern_is_continued(pattern):
    forecasts = roll("auto_ets", pattern[:40], 30, season_length=4)[1]
    np.testing.assert_allclose(forecasts[0, -1], pattern[40:], rtol=1e-6)


def test_a_weekly_season_is_modelled_and_a_daily_one_is_noted():
    weeks, noise = np.split(np.random.default_rng(0).normal(size=52 + 160), [52])
    assert auto_ets(100 + 10 * np.resize(weeks, 160) + noise, 52).season != "N"
    assert "too few periods" in auto_ets(seasonal(100, length=52), 52).note
    assert "longer than 53" in auto_ets(seasonal(800, length=365), 365).note


@pytest.mark.parametrize("shock", [0.0, -50.0, 1e9])
def test_a_multiplicative_season_turns_additive_when_demand_leaves_its_range(shock):
    values = np.concatenate([Y, [shock] * 40, Y])
    model, forecasts = roll("auto_ets", values, 60, season_length=4)
    assert model.models[0].season == "M"
    assert np.abs(forecasts[0]).max() < 5 * np.abs(values).max()
    assert "made additive" in model.notes[0]


def test_a_fallback_during_the_run_reaches_the_results():
    demand = series([*Y, 0, *Y[:9]], season_length=4)
    notes = chainsim.run(shop((60, 0, 10), demand=demand, forecaster="auto_ets")).notes
    assert "made additive" in notes["note"][0]
