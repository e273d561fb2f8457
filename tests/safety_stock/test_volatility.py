"""The estimators of Trapero, Cardós and Kourentzes (2019)."""

import numpy as np
import pytest
from arch import arch_model
from arch.univariate.base import ARCHModel
from scipy import integrate, optimize, stats
from support import series, shop

import chainsim
from chainsim.forecasting.base import ForecastTask
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.safety_stock.base import Errors, SafetyStockTask
from chainsim.safety_stock.errors.recent import RecentErrors
from chainsim.safety_stock.targets import Target
from chainsim.theory.interval import Interval

KINDS = ["smoothed", "garch", "kernel", "percentile"]
Z = stats.norm.ppf(0.9)
SKEWED = np.random.default_rng(1).gamma(2, 10, 60) - 20


def clustered(count, seed=0):
    variance, errors = 10.0, []
    for shock in np.random.default_rng(seed).standard_normal(count):
        errors.append(shock * variance**0.5)
        variance = 1 + 0.3 * errors[-1] ** 2 + 0.6 * variance
    return np.array(errors)


def estimate(table, in_sample, later=(), level=0.9, horizon=1, fill_rate=False):
    """`later` has a row for each period."""
    in_sample, interval = np.atleast_2d(in_sample), Interval.fixed(horizon)
    target = Target(np.full(len(in_sample), level), interval, fill_rate)
    task = SafetyStockTask(target, interval, None, ForecastTask(horizon), lambda *_: None)
    result = SAFETY_STOCKS.resolve(table).start(Errors(None, in_sample, None, None), task)
    for errors in later:
        result.update(Errors(None, np.atleast_1d(errors), None, None))
    return result


def stock(*arguments, **keys):
    result = estimate(*arguments, **keys)
    return result.safety_stock(np.full(len(result.notes), 100.0))


def test_the_exact_variance_of_ses_is_equation_5():
    demand, alpha, h = series(np.random.default_rng(0).uniform(50, 150, 40)), 0.25, 4
    keys = {"demand": demand, "forecaster": {"kind": "ses", "alpha": alpha}, "lead_time": h - 1}
    exact, regular = (
        chainsim.trace(shop((30, 0, 10), safety_stock=kind, **keys))["safety_stock"]
        for kind in ("exact", "regular")
    )
    factor = 1 + alpha * (h - 1) + alpha**2 * (h - 1) * (2 * h - 1) / 6
    np.testing.assert_allclose(exact / regular, factor**0.5)


def test_the_window_displaces_in_sample_errors_then_grows_then_rolls():
    recent, seen = RecentErrors(np.array([[-2.0, -1.0]]), 3), []
    for error in (1.0, 2.0, 3.0, 4.0):
        recent.add(np.array([error]))
        seen.append(recent.values()[0].tolist())
    assert seen == [[-1, 1], [1, 2], [1, 2, 3], [2, 3, 4]]


def test_smoothing_matches_least_squares_by_scipy():
    errors = clustered(160)

    def levels(alpha, start, squares):
        path = [start]
        for square in squares:
            path.append(alpha * square + (1 - alpha) * path[-1])
        return np.array(path)

    fitted = errors[:150] ** 2
    best = optimize.least_squares(
        lambda x: levels(*x, fitted)[:-1] - fitted, [0.3, 10], bounds=(0, [1, 1e3]), ftol=1e-14
    )
    expected = Z * levels(*best.x, errors**2)[-1] ** 0.5
    assert stock("smoothed", errors[:150], errors[150:]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("project", "step"), [(True, 4), (False, 1)])
def test_garch_matches_the_forecast_of_arch_with_fixed_parameters(project, step):
    errors = clustered(230)
    fit = arch_model(errors[:200], mean="Zero").fit(disp="off")
    later = arch_model(errors, mean="Zero").fix(fit.params).forecast(horizon=step)
    ours = stock({"kind": "garch", "project": project}, errors[:200], errors[200:], horizon=4)
    assert ours == pytest.approx(Z * later.variance.iloc[-1, -1] ** 0.5, rel=1e-3)


def kernel_density(errors):
    """Equations 11 to 14, on a grid."""
    spread = min(errors.std(ddof=1), stats.iqr(errors, interpolation="hazen") / 1.34)
    h = 0.9 * spread * len(errors) ** -0.2
    grid = np.linspace(errors.min() - 3 * h, errors.max() + 3 * h, 20_001)
    t = (grid[:, None] - errors) / h
    return grid, np.maximum(3 / (4 * 5**0.5) * (1 - t * t / 5), 0).mean(axis=1) / h


@pytest.mark.parametrize("level", [0.01, 0.5, 0.9, 0.999])
def test_quantiles_match_numpy_and_the_integral_of_the_kernel_density(level):
    expected = np.quantile(SKEWED, level, method="hazen")
    assert stock("percentile", SKEWED, level=level) == pytest.approx(expected)
    grid, density = kernel_density(SKEWED)
    mass = integrate.cumulative_trapezoid(density, grid, initial=0)
    assert np.interp(stock("kernel", SKEWED, level=level), grid, mass) == pytest.approx(level, 1e-4)


def test_a_fill_rate_allows_its_share_of_demand_as_expected_shortage():
    keys = {"level": 0.98, "fill_rate": True}
    assert np.maximum(SKEWED - stock("percentile", SKEWED, **keys), 0).mean() == pytest.approx(2)
    grid, density = kernel_density(SKEWED)
    short = np.maximum(grid - stock("kernel", SKEWED, **keys), 0)
    assert integrate.trapezoid(short * density, grid) == pytest.approx(2, rel=0.01)
    for kind in ("smoothed", "garch"):
        law = stats.norm(0, stock(kind, SKEWED)[0] / Z)
        units = stock(kind, SKEWED, **keys)[0]
        assert integrate.quad(law.sf, units, np.inf)[0] == pytest.approx(2)


@pytest.mark.parametrize("kind", KINDS)
def test_errors_of_the_run_replace_those_of_training(kind):
    later = clustered(100)
    assert stock(kind, SKEWED, later) == stock(kind, later)


@pytest.mark.parametrize("kind", KINDS[2:])
def test_a_fixed_quantile_takes_no_later_errors(kind):
    later = np.r_[SKEWED, 1000 * SKEWED]
    assert stock({"kind": kind, "fixed_after": 60}, [1.0], later) == stock(kind, SKEWED)


def test_a_fixed_garch_is_fitted_once_more_and_then_only_filters():
    errors = clustered(260)
    fixed = stock({"kind": "garch", "fixed_after": 70}, SKEWED, errors)
    assert fixed == stock({"kind": "garch", "fixed_after": 0}, errors[:70], errors[70:])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("errors", "reason"),
    [([3.0], "too few errors"), ([0.0] * 30, "flat errors"), ([-2.0] * 30, "flat errors")],
)
def test_few_or_flat_errors_get_a_constant_variance_and_a_note(kind, errors, reason):
    assert stock(kind, errors) == pytest.approx(Z * abs(errors[0]))
    assert estimate(kind, errors).notes[0].endswith(reason)
    assert estimate(kind, SKEWED).notes == [""]


@pytest.mark.parametrize("kind", KINDS)
def test_the_fallback_ends_once_there_are_enough_errors(kind):
    errors = SKEWED[: SAFETY_STOCKS.kinds[kind].fewest_errors]
    assert stock(kind, [3.0], errors) == stock(kind, errors)


def test_a_failed_garch_fit_gets_a_constant_variance_and_a_note(monkeypatch):
    fit = ARCHModel.fit
    monkeypatch.setattr(ARCHModel, "fit", lambda self, **k: fit(self, options={"maxiter": 1}, **k))
    errors = clustered(100)
    assert stock("garch", errors) == pytest.approx(Z * np.mean(errors**2) ** 0.5)
    assert estimate("garch", errors).notes[0].endswith("a failed fit")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fill_rate", [False, True])
def test_a_lane_is_the_same_beside_awkward_ones(kind, fill_rate):
    errors = clustered(170)
    lanes = np.array([0 * errors, errors, np.eye(170)[80], 1e90 * errors, 1e-200 * errors])
    together = stock(kind, lanes[:, :60], lanes[:, 60:].T, fill_rate=fill_rate)
    assert np.isfinite(together).all()
    assert together[1] == stock(kind, errors[:60], errors[60:], fill_rate=fill_rate)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("unit", [1e-6, 1e15])
def test_safety_stock_is_in_the_unit_of_demand(kind, unit):
    errors = clustered(200)
    assert stock(kind, unit * errors) / unit == pytest.approx(stock(kind, errors), rel=1e-4)


def test_an_error_is_used_in_the_period_that_completes_it():
    y, h = np.random.default_rng(0).uniform(50, 150, 70), 3
    keys = {"forecaster": {"kind": "sma", "window": 1}, "lead_time": h - 1, "service_level": 0.9}
    table = {"kind": "percentile", "window": 20}
    trace = chainsim.trace(shop((20, 0, 50), demand=series(y), safety_stock=table, **keys))
    errors = [y[origin + 1 : origin + h + 1].sum() - h * y[origin] for origin in range(70 - h)]
    expected = [np.quantile(errors[: t - h + 1][-20:], 0.9, method="hazen") for t in range(45, 70)]
    np.testing.assert_allclose(trace["safety_stock"][-25:], expected)


def test_refitting_is_refused_where_it_would_never_happen():
    with pytest.raises(chainsim.InputError, match="refit_every has no effect"):
        shop(demand="arima", safety_stock={"kind": "garch", "fixed_after": 0, "refit_every": 5})
