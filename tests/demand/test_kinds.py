"""Skewed, whole-numbered and volatile demand, and the events that scale it."""

import numpy as np
import pytest
from scipy import stats
from support import assert_mean_is, shop

import chainsim
from chainsim.base.random_streams import Streams
from chainsim.demand import DEMANDS
from chainsim.experiments.running.batches import plan_batches

FLAT = {"kind": "normal", "mean": 10, "sigma": 0}
POISSON = {"kind": "poisson", "mean": 3}
GARCH = {"kind": "garch", "mean": 50, "omega": 0.3, "alpha": 0.1, "beta": 0.8}
REGIMES = {"kind": "regimes", "mean": 100, "sigmas": [0, 5, 10], "switch_probability": 0.1}
PROMOTIONS = {"kind": "promotions", "base": POISSON, "probability": 0.2, "factor": 3}
STEPS = {"kind": "steps", "base": POISSON, "at": [5, 600], "factors": [2, 0.5]}
KINDS = [
    {"kind": "lognormal", "mean": 100, "sigma": 60},
    {"kind": "gamma", "mean": 20, "sigma": 40},
    POISSON,
    {"kind": "negative_binomial", "mean": 6, "sigma": 4},
    {"kind": "intermittent", "probability": 0.3, "mean_size": 4},
    GARCH,
    REGIMES,
    PROMOTIONS,
    STEPS,
]


def by_kind(tables):
    return pytest.mark.parametrize("table", tables, ids=lambda table: table["kind"])


def realise(table, periods=1100, replications=range(200)):
    return DEMANDS.resolve(table).generate(Streams(3, "shop", replications), periods)


def values(table, *size):
    return np.hstack(list(realise(table, *size).blocks))


@pytest.mark.parametrize(
    ("table", "law"),
    [
        (KINDS[0], stats.lognorm(np.sqrt(np.log(1.36)), scale=100 / np.sqrt(1.36))),
        (KINDS[1], stats.gamma(0.25, scale=80)),
        (KINDS[2], stats.poisson(3)),
        (KINDS[3], stats.nbinom(3.6, 0.375)),
    ],
)
def test_independent_demand_has_the_moments_and_distribution_of_scipy(table, law):
    assert (law.mean(), law.std()) == pytest.approx((table["mean"], table.get("sigma", 3**0.5)))
    demand = values(table, 1100, range(600))
    assert_mean_is(demand.var(axis=1, ddof=1), law.var())
    for point in law.ppf([0.2, 0.5, 0.95]):
        assert_mean_is((demand <= point).mean(axis=1), law.cdf(point))


def test_intermittent_demand_is_a_bernoulli_times_a_shifted_poisson():
    demand = values(KINDS[4])
    assert_mean_is((demand == 0).mean(axis=1), 0.7)
    assert_mean_is((demand == 3).mean(axis=1), 0.3 * stats.poisson(3).pmf(2))


def test_garch_demand_has_the_variance_and_clustering_of_theory():
    squares = (values(GARCH, 2000, range(500)) - 50) ** 2
    a, b, variance = 0.1, 0.8, 3.0
    kurtosis = 3 * (1 - (a + b) ** 2) / (1 - (a + b) ** 2 - 2 * a**2)
    correlation = a * (1 - a * b - b * b) / (1 - 2 * a * b - b * b)
    assert_mean_is(squares.mean(axis=1), variance)
    assert_mean_is((squares**2).mean(axis=1), kurtosis * variance**2)
    products = (squares[:, 1:] * squares[:, :-1]).mean(axis=1)
    assert_mean_is(products, variance**2 * (1 + correlation * (kurtosis - 1)))


def test_random_regimes_are_equally_likely_and_end_at_the_given_rate():
    demand = values(REGIMES)
    calm = demand == 100
    assert_mean_is(((demand - 100) ** 2).mean(axis=1), 125 / 3)
    assert_mean_is((calm[:, :-1] & ~calm[:, 1:]).mean(axis=1), 0.1 / 3)
    assert (calm[:, 511] == calm[:, 512]).mean() > 0.85, "a regime outlasts a block"


def test_scheduled_regimes_begin_in_the_given_periods():
    table = {"kind": "regimes", "mean": 100, "sigmas": [0, 5], "at": [2, 4, 513]}
    noisy = np.flatnonzero(values(table, 515, [0])[0] != 100)
    assert noisy.tolist() == [2, 3, 513, 514]


def test_steps_multiply_the_same_draws():
    factors = np.repeat([1, 2, 0.5], [5, 595, 500])
    np.testing.assert_array_equal(values(STEPS), values(POISSON) * factors)


def test_nested_promotions_are_independent():
    inner = PROMOTIONS | {"base": FLAT, "probability": 0.5}
    demand = values(inner | {"base": inner})
    assert set(np.unique(demand)) == {10, 30, 90}
    assert_mean_is((demand == 90).mean(axis=1), 0.25)


@by_kind(KINDS[:-1])
def test_the_true_model_has_the_mean_of_demand(table):
    assert_mean_is(values(table).mean(axis=1), realise(table).true_models[0].mean)


@by_kind(KINDS)
def test_draws_depend_on_neither_the_length_of_the_run_nor_other_replications(table):
    whole = values(table, 1100, range(4))
    np.testing.assert_array_equal(values(table, 530, [2]), whole[2:3, :530])
    assert whole.min() >= 0


@by_kind([GARCH | {"mean": 0}, PROMOTIONS | {"base": REGIMES | {"mean": 0}}])
def test_negative_draws_become_zero_with_a_note(table):
    realisation = realise(table, 300, range(3))
    assert np.hstack(list(realisation.blocks)).min() == 0
    assert all("set to zero" in note for note in realisation.notes)


def test_a_wrapper_passes_on_the_season_of_its_base():
    table = STEPS | {"base": {"kind": "arima", "season_length": 12}}
    assert DEMANDS.resolve(table).season_length == 12


def test_all_kinds_run_in_one_batch():
    nodes, sweep = {"shop": {"forecaster": "ses"}}, {"nodes.shop.demand": KINDS}
    periods = {"train": 20, "burn_in": 0, "test": 20}
    scenario = chainsim.Scenario(nodes=nodes, sweep=sweep, replications=2, periods=periods)
    assert len(plan_batches(scenario.cases)) == 1
    assert chainsim.run(scenario).metrics["total_cost"].notna().all()


@by_kind([STEPS, PROMOTIONS | {"base": "arima"}, PROMOTIONS | {"base": STEPS}])
def test_true_model_is_refused_where_there_is_none(table):
    with pytest.raises(
        chainsim.InputError, match=r"nodes\.shop\.demand has no known process; use auto_arima"
    ):
        shop(demand=table, forecaster="true_model")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (KINDS[3] | {"sigma": 2}, "demand.sigma is 2; give more than √mean"),
        (GARCH | {"beta": 0.9}, "keep alpha + beta below 1"),
        (REGIMES | {"at": [3]}, "demand.at is set, and so is switch_probability"),
        (REGIMES | {"switch_probability": None}, "demand.switch_probability is missing"),
        (REGIMES | {"sigmas": [1, -1]}, "demand.sigmas[1] is -1"),
        (STEPS | {"at": [5, 5]}, "demand.at is [5, 5]; give a list of periods in ascending order"),
        (STEPS | {"factors": [2]}, "give one factor for each step"),
        (STEPS | {"base": {"kind": "series", "values": [1]}}, "demand.base is not a synthetic"),
        (STEPS | {"base": {"kind": "poisson"}}, "demand.base.mean is missing"),
    ],
)
def test_errors_name_the_key_and_the_mend(table, message):
    with pytest.raises(chainsim.InputError) as error:
        shop(demand=table)
    assert message in str(error.value)
