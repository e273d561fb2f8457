import warnings

import numpy as np
import pytest
from scipy.stats import friedmanchisquare
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.holtwinters import SimpleExpSmoothing
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.stattools import kpss
from support import series, shop

import chainsim
from chainsim.forecasting.arima.differencing import friedman_statistic, kpss_statistic
from chainsim.forecasting.arima.estimation import clear_of_unit_roots
from chainsim.forecasting.arima.fitting import fit_arima
from chainsim.forecasting.arima.model import ArimaModel
from chainsim.forecasting.arima.residuals import conditional_jacobian, conditional_residuals
from chainsim.theory.arima import ArimaParameters, Differencing
from chainsim.theory.polynomials import autocovariances

MODELS = [
    ([0.7], [], [], [], (0, 0, 1)),
    ([], [-0.95], [], [], (1, 0, 1)),
    ([0.5, -0.3], [0.4, 0.2, -0.1], [], [], (0, 0, 1)),
    ([0.2, 0.1, -0.3, 0.1, 0.2], [0.5], [], [], (2, 0, 1)),
    ([], [0.4], [], [0.6], (1, 1, 12)),
    ([0.6], [-0.3], [0.4, -0.2], [0.3, 0.2], (0, 1, 4)),
    ([], [], [], [], (1, 0, 1)),
]


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def both(terms, y, mean=0.0):
    *polynomials, differencing = terms
    ar, ma, seasonal_ar, seasonal_ma = polynomials
    d, seasonal_d, m = differencing
    known = ArimaParameters(*map(np.array, polynomials), Differencing(*differencing), mean)
    orders = {
        "order": (len(ar), d, len(ma)),
        "seasonal_order": (len(seasonal_ar), seasonal_d, len(seasonal_ma), m if m > 1 else 0),
    }
    return ArimaModel(known, bool(mean), y), orders, [*ar, *ma, *seasonal_ar, *seasonal_ma]


@pytest.mark.parametrize("terms", MODELS)
def test_log_likelihood_at_fixed_parameters(terms):
    y = noise(150).cumsum()
    ours, orders, values = both(terms, y)
    theirs = SARIMAX(y, simple_differencing=True, **orders)
    theirs.ssm.tolerance = 0
    assert ours.loglik == pytest.approx(theirs.loglike([*values, ours.sigma**2]), abs=1e-7)


@pytest.mark.parametrize("terms", MODELS)
def test_rolling_forecasts_at_fixed_parameters(terms):
    y = noise(70).cumsum()
    ours, orders, values = both(terms, y[:40])
    rolling = ours.rolling_forecasts(y[40:], 15)
    for seen in (40, 41, 70):
        theirs = SARIMAX(y[:seen], use_exact_diffuse=True, **orders).filter([*values, 1.0])
        np.testing.assert_allclose(rolling[seen - 40], theirs.forecast(15), atol=1e-6)


def test_a_mean_is_that_of_the_differenced_series():
    y = 50 + noise(80)
    ours, orders, values = both(MODELS[2], y, mean=49.5)
    theirs = SARIMAX(y - 49.5, **orders).filter([*values, ours.sigma**2])
    assert ours.loglik == pytest.approx(theirs.llf, abs=1e-5)
    np.testing.assert_allclose(ours.forecast(5), 49.5 + theirs.forecast(5), atol=1e-6)


@pytest.mark.parametrize("terms", [MODELS[0], MODELS[1], MODELS[2], MODELS[4]])
def test_a_given_order_reaches_statsmodels_maximum(terms):
    _, orders, values = both(terms, np.zeros(1))
    y = SARIMAX(np.zeros(5), **orders).simulate([*values, 1.0], 160, rng=np.random.default_rng(3))
    (p, _, q), (seasonal_p, _, seasonal_q, _) = orders.values()
    differencing = Differencing(*terms[-1])
    ours = fit_arima(y, (p, q, seasonal_p, seasonal_q, 0, differencing.season_length), differencing)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = SARIMAX(y, simple_differencing=True, **orders).fit(disp=False)
    assert ours.loglik > theirs.llf - 0.01
    assert ours.aicc - theirs.aicc == pytest.approx(2 * (theirs.llf - ours.loglik), abs=1e-6)


@pytest.mark.parametrize("terms", MODELS)
def test_autocovariances(terms):
    known = both(terms, np.zeros(1))[0].parameters
    ar, ma = known.expanded_ar, known.expanded_ma
    expected = arma_acovf(np.r_[1, -ar], np.r_[1, ma], nobs=31)
    np.testing.assert_allclose(autocovariances(ar, ma, 30), expected, atol=1e-10)


def test_root_rule_agrees_with_the_roots_of_the_expanded_polynomials():
    rng, verdicts = np.random.default_rng(0), []
    for x in rng.uniform(-1, 1, (300, 6)) * [1.2, 0.6, 1.2, 0.6, 1, 1]:
        known = ArimaParameters(x[:2], x[2:4], x[4:5], x[5:], Differencing(0, 0, 12))
        polynomials = np.r_[1, -known.expanded_ar], np.r_[1, known.expanded_ma]
        verdicts.append(min(abs(np.roots(c[::-1])).min() for c in polynomials) > 1.01)
        assert clear_of_unit_roots(x, (2, 2, 1, 1, 0, 12)) == verdicts[-1]
    assert 50 < sum(verdicts) < 250


@pytest.mark.parametrize("shape", [(2, 2, 1, 2, 1, 4), (1, 6, 0, 0, 1, 1), (0, 1, 2, 0, 0, 12)])
def test_filtered_jacobian_is_the_derivative_of_the_residuals(shape):
    y, x = noise(90), 0.15 * noise(sum(shape[:5]), 1)

    def residuals(at):
        out = np.empty(90 - shape[0] - shape[2] * shape[5])
        conditional_residuals(y, shape, at, out)
        return out

    jacobian = np.empty((len(x), len(residuals(x))))
    conditional_jacobian(y, shape, x, residuals(x), jacobian)
    steps = 1e-6 * np.eye(len(x))
    expected = [(residuals(x + step) - residuals(x - step)) / 2e-6 for step in steps]
    np.testing.assert_allclose(jacobian, expected, atol=1e-7)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("lags", [0, 3])
def test_kpss_statistic(lags):
    y = noise(200).cumsum()
    assert kpss_statistic(y, lags) == pytest.approx(kpss(y, "c", nlags=lags)[0])


@pytest.mark.parametrize("m", [7, 12])
def test_friedman_statistic(m):
    y = noise(125).cumsum() + np.sin(np.arange(125) * 2 * np.pi / m)
    detrended = y - seasonal_decompose(y, period=m).trend
    detrended = detrended[~np.isnan(detrended)]
    blocks = detrended[len(detrended) % m :].reshape(-1, m)
    assert friedman_statistic(y, m) == pytest.approx(friedmanchisquare(*blocks.T).statistic)


@pytest.mark.parametrize("seed", range(3))
def test_fitted_smoothing(seed):
    y = 100 + noise(160, seed).cumsum() + 2 * noise(160, seed + 9)
    theirs = SimpleExpSmoothing(y[:150], initialization_method="estimated").fit()
    simulation = chainsim.Simulation(shop((150, 0, 10), demand=series(y), forecaster="ses"))
    assert simulation["shop"].forecast == pytest.approx(theirs.forecast(1)[0], abs=0.01)
    alpha = float(simulation["shop"].model.split("=")[1])
    assert alpha == pytest.approx(theirs.params["smoothing_level"], abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("season_length", [1, 4])
def test_pmdarima_gives_the_librarys_own_forecasts(season_length):
    import pmdarima

    y = 100 + np.convolve(noise(62), [1, 0.8, 0.5], "valid") + 3 * (np.arange(60) % season_length)
    forecaster = {"kind": "pmdarima", "season_length": season_length}
    scenario = shop((50, 0, 10), demand=series(y), forecaster=forecaster, lead_time=4)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = pmdarima.auto_arima(y[:50], m=season_length, information_criterion="aicc")
    simulation = chainsim.Simulation(scenario)
    np.testing.assert_allclose(simulation["shop"].forecasts, theirs.predict(5), atol=1e-3)
    assert simulation.notes() == {}
