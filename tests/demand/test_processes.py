import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma_acovf
from support import assert_mean_is

from chainsim.base.random_streams import Streams
from chainsim.demand import DEMANDS


def generate(count, length, seed=0, node="shop", **keys):
    realisation = DEMANDS.resolve(keys).generate(Streams(seed, node, range(count)), length)
    return np.hstack(list(realisation.blocks)), realisation


@pytest.mark.parametrize("phi", [0.5, 0.999])
def test_a_stationary_process_starts_in_its_stationary_distribution(phi):
    values, _ = generate(2000, 2, kind="arima", ar=[phi], mean=10_000, sigma=1)
    assert values[:, 0].var() == pytest.approx(1 / (1 - phi**2), rel=0.12)
    assert_mean_is(values[:, 0], 10_000)


def test_the_airline_process_has_its_autocovariances_with_plus_signs():
    keys = {"d": 1, "ma": [0.5], "seasonal_d": 1, "seasonal_ma": [0.6], "season_length": 12}
    values, _ = generate(800, 1200, kind="arima", sigma=2, **keys)
    differenced = np.diff(values[:, 12:] - values[:, :-12])
    expected = arma_acovf([1], np.convolve([1, 0.5], np.r_[1, np.zeros(11), 0.6]), 14, sigma2=4)
    for lag in (0, 1, 11, 12, 13):
        assert_mean_is(
            (differenced[:, 13:] * np.roll(differenced, lag, 1)[:, 13:]).mean(1), expected[lag]
        )


def test_a_seasonal_process_has_its_pattern_from_the_first_period():
    values, _ = generate(50, 24, kind="arima", seasonal_d=1, season_length=12, mean=1e4, sigma=1)
    assert np.mean([np.corrcoef(row[:12], row[12:])[0, 1] for row in values]) > 0.9
    assert values[:, :12].mean() == pytest.approx(1e4, abs=0.2)


def test_demand_is_lifted_by_the_smallest_constant_that_keeps_it_from_going_negative():
    keys = {"kind": "arima", "d": 1, "sigma": 10}
    high, _ = generate(40, 700, mean=1e5, **keys)
    low, realisation = generate(40, 700, mean=150, **keys)
    lift = np.maximum(0, -(high - 1e5 + 150).min(axis=1))
    assert 0 < np.count_nonzero(lift) < 40
    np.testing.assert_allclose(low, high - 1e5 + 150 + lift[:, None], atol=1e-8)
    assert low.min() == 0
    assert [bool(note) for note in realisation.notes] == list(lift > 0)


def test_the_true_model_knows_the_lifted_mean():
    values, realisation = generate(5, 3000, kind="arima", mean=0, sigma=10)
    np.testing.assert_allclose([m.mean for m in realisation.true_models], values.mean(1), atol=0.8)


def test_random_coefficients_are_drawn_for_each_replication_and_are_stationary():
    ranges = [{"uniform": [0, 1]}, {"uniform": [0, 0.9]}]
    values, realisation = generate(100, 3000, kind="arima", ar=ranges, mean=1e5)
    drawn = np.array([model.ar for model in realisation.true_models])
    assert len(np.unique(drawn)) == 200
    assert (drawn.sum(axis=1) < 1).all()
    for row, expected in zip(values - 1e5, drawn, strict=True):
        fitted = np.linalg.lstsq(np.c_[row[1:-1], row[:-2]], row[2:])[0]
        np.testing.assert_allclose(fitted, expected, atol=0.08)


def test_streams_differ_by_seed_replication_and_node_and_by_nothing_else():
    keys = {"kind": "normal", "mean": 100, "sigma": 5}
    first = generate(3, 20, **keys)[0]
    others = generate(3, 20, seed=1, **keys)[0], generate(3, 20, node="other", **keys)[0]
    assert len(np.unique([first, *others])) == 180
    np.testing.assert_array_equal(generate(8, 900, **keys)[0][:3, :20], first)


def test_normal_demand_is_cut_off_at_zero_with_a_note():
    values, realisation = generate(2, 5000, kind="normal", mean=1, sigma=1)
    assert (values == 0).mean() == pytest.approx(0.1587, abs=0.015)
    assert "set to zero" in realisation.notes[0]
