"""From a poor start, the search alone comes near optima that theory knows."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pytest
from scipy import optimize, stats
from support import SES, base_stock, periods, shop

import chainsim
from benchmarks import optima
from benchmarks.optimize import min_max_gap, serial_gap

NORMAL = {"kind": "normal", "mean": 100, "sigma": 10}
SMALL = {"replications": 500, "periods": periods(0, 10, 100)}


def newsvendor(level=0, **keys):
    keys = {"demand": NORMAL, "policy": base_stock(level), "shortage_cost": 9} | keys
    return shop((0, 5, 100), **keys)


def searched(scenario, **options):
    return chainsim.optimize(scenario, exact_start=False, workers=1, **options)


def level_for_fill_rate(fill_rate, sigma=10, mean=100):
    def lost(z):
        return sigma * (stats.norm.pdf(z) - z * stats.norm.sf(z)) / mean

    return mean + sigma * optimize.brentq(lambda z: 1 - lost(z) - fill_rate, -5, 5)


@pytest.mark.parametrize(("case", "level"), [(2, 0), (4, 5000)])
def test_serial_chains_come_within_a_thousandth(case, level):
    gap, _ = serial_gap(optima.PIRHOOSHYARAN_AND_SNYDER[case], level=level, **SMALL)
    assert 0 <= gap < 0.001


@pytest.mark.parametrize("mean", [10, 70])
def test_s_s_finds_the_better_valley_in_whole_numbers(mean):
    """With a mean of 70 it is best to order in every period, and not in every other."""
    gap, _ = min_max_gap(mean, replications=100, periods=periods(0, 10, 500))
    assert gap < 0.005


def test_the_exact_answer_is_a_start_and_a_bound():
    best = chainsim.optimize(newsvendor(), time_limit=1e-9)
    z = NormalDist().inv_cdf(0.9)
    assert (best.stopped, best.candidates < 10) == ("time limit", True)
    assert best.changes["nodes.shop.policy.level"] == pytest.approx(100 + 10 * z, abs=0.05)
    assert best.lower_bound == pytest.approx(10 * 10 * NormalDist().pdf(z), rel=1e-4)


@pytest.mark.parametrize("floor", [None, {"at_least": 0.999}])
def test_the_cost_that_progress_is_told_never_rises(floor):
    told = []
    searched(newsvendor(), service=floor, progress=lambda tried, cost: told.append(cost))
    costs = [cost for cost in told if np.isfinite(cost)]
    assert len(set(costs)) > 1
    assert costs == sorted(costs, reverse=True)


def test_the_score_is_that_of_a_run_of_the_result_and_not_of_the_tuning():
    told = []
    scenario = newsvendor(105).replace({"replications": 500})
    best = searched(scenario, progress=lambda tried, cost: told.append(cost))
    before, after = (chainsim.run(s).metrics["total_cost"] for s in (scenario, best.scenario))
    assert (best.start_cost, best.cost) == pytest.approx((before.mean(), after.mean()))
    assert told[-1] != pytest.approx(best.cost)
    resampled = stats.bootstrap(
        (before, after),
        lambda a, b: 1 - b.mean() / a.mean(),
        paired=True,
        n_resamples=999,
        random_state=0,
    )
    assert best.saving_interval == pytest.approx(tuple(resampled.confidence_interval), abs=0.001)


def test_a_start_that_nothing_beats_is_kept():
    best = searched(newsvendor(112.82))
    assert (best.improved, best.changes, best.cost) == (False, {}, best.start_cost)
    assert "Nothing" in best.finding


def test_a_service_target_is_tuned_against_the_shortage_cost_that_it_started_with():
    """A target of 0.8 implies a shortage cost of 4, for which it is itself the best."""
    scenario = shop((100, 5, 100), demand=NORMAL, forecaster=SES, service_level=0.8)
    assert searched(scenario).cost > 13  # 5 × φ(0.84) × 10 if demand were known.
    best = searched(scenario.replace({"nodes.shop.shortage_cost": 49}))
    assert best.changes == {"nodes.shop.service_level": pytest.approx(0.98, abs=0.004)}


def test_a_fill_rate_floor_is_just_met():
    best = searched(newsvendor(500, shortage_cost=0), service={"at_least": 0.99})
    assert best.meets_floor
    assert best.settings["best"].item() == pytest.approx(level_for_fill_rate(0.99), abs=0.3)


def test_a_cycle_service_floor_on_counted_demand_takes_the_least_whole_level():
    scenario = newsvendor(demand={"kind": "poisson", "mean": 4}, shortage_cost=0)
    best = searched(scenario, service={"measure": "cycle_service_level", "at_least": 0.96})
    assert best.changes == {"nodes.shop.policy.level": stats.poisson.ppf(0.96, 4)}
    assert isinstance(best.changes["nodes.shop.policy.level"], int)


def test_a_floor_out_of_reach_is_reported_with_the_nearest_service():
    scenario = newsvendor(50, shipping_capacity=90, shortage="lost_sales")
    best = searched(scenario, service={"at_least": 0.98})
    assert (best.meets_floor, best.service) == (False, pytest.approx(0.892, abs=0.003))
    assert "cannot be met" in best.finding
    assert best.settings["best"].item() < 95


def test_many_stores_each_get_the_level_of_their_own_floor():
    sigmas = range(5, 25)
    stores = {f"store_{s}": {"demand": NORMAL | {"sigma": s}} for s in sigmas}
    defaults = {"policy": base_stock(0), "shortage_cost": 0}
    scenario = chainsim.Scenario(nodes=stores, defaults=defaults, periods=periods(0, 2, 100))
    best = searched(scenario, service={"at_least": 0.98, "each": True})
    expected = [level_for_fill_rate(0.98, sigma) for sigma in sigmas]
    assert best.settings["best"].tolist() == pytest.approx(expected, abs=1.5)
    assert best.candidates < 100


def test_a_group_shares_a_value_unless_a_node_has_its_own():
    store = {"members": 4, "demand": NORMAL, "policy": base_stock(0), "shortage_cost": 9}
    own = {"store_4": {"demand": {"mean": 200}, "policy": {"level": 1}}}
    best = searched(
        chainsim.Scenario(groups={"store": store}, nodes=own, periods=periods(0, 2, 100))
    )
    expected = {"groups.store.policy.level": 112.8, "nodes.store_4.policy.level": 212.8}
    assert best.changes == pytest.approx(expected, abs=0.6)


def test_an_order_cap_that_was_absent_is_found():
    """By its Markov chain, the best capped level costs 4.80, and the best plain one 5.20."""
    keys = {"demand": {"kind": "poisson", "mean": 5}, "lead_time": 4, "shortage": "lost_sales"}
    scenario = newsvendor(shortage_cost=4, **keys).replace({"periods.burn_in": 30})
    best = searched(scenario, vary=["nodes.shop.policy.level", "nodes.shop.max_order"])
    assert best.cost == pytest.approx(4.80, abs=0.06)


def test_a_share_moves_to_the_cheaper_supplier_within_its_range():
    links = {"near": {"share": 0.9, "transit_cost": 5}, "far": {"share": 0.1}}
    source = {"policy": base_stock(1000), "holding_cost": 0}
    store = {"demand": NORMAL, "policy": base_stock(113), "suppliers": links}
    nodes = {"shop": store, "near": source, "far": source}
    scenario = chainsim.Scenario(nodes=nodes, periods=periods(0, 2, 5), replications=1)
    best = searched(scenario, vary=[{"path": "nodes.shop.suppliers.near.share", "low": 0.25}])
    assert list(best.changes.values()) == [0.25, 0.75]


@dataclass(frozen=True)
class Reciprocal:
    """It cannot order at all if its number is 0."""

    inverse_level: float
    uses_forecast = False

    def start(self, task):
        level = 1 / self.inverse_level
        return lambda now: chainsim.Order(np.maximum(level - now.position, 0))


class InDozens:
    uses_forecast = False

    def __init__(self, dozens):
        self.dozens = dozens

    def start(self, task):
        return lambda now: chainsim.Order(np.maximum(12 * self.dozens - now.position, 0))


def test_a_number_of_a_users_policy_is_varied_on_a_copy():
    """By the normal loss function, a level of 108 costs 20.0 and one of 120 costs 20.8."""
    policy = InDozens(1)
    best = searched(newsvendor(policy=policy), vary="nodes.shop.policy.dozens")
    assert (best.scenario.cases[0].nodes["shop"].policy.dozens, policy.dozens) == (9, 1)


def test_values_on_which_a_users_policy_fails_are_passed_over():
    best = searched(newsvendor(policy=Reciprocal(0.02)), vary="nodes.shop.policy.inverse_level")
    assert 1 / best.settings["best"].item() == pytest.approx(112.8, abs=1)


def test_the_search_leaves_numpys_own_generator_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    searched(newsvendor(demand={"kind": "poisson", "mean": 4}))
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


def test_many_nodes_with_order_costs_come_near_their_own_optima():
    means = (10, 15, 20, 25, 30, 40, 50, 75)
    nodes = {f"shop_{mean}": optima.min_max(mean).cases[0].nodes["shop"] for mean in means}
    best = searched(chainsim.Scenario(nodes=nodes, periods=periods(0, 10, 300), replications=20))
    least = sum(optima.ZHENG_AND_FEDERGRUEN[mean] for mean in means)
    assert best.cost == pytest.approx(least, rel=0.01)


def test_days_of_cover_become_the_newsvendors_safety_stock():
    policy = {"kind": "days_of_cover", "days": 30}
    forecaster = {"kind": "ses", "alpha": 0.02}
    best = searched(shop((100, 2, 100), demand=NORMAL, forecaster=forecaster, policy=policy))
    assert best.changes == {"nodes.shop.policy.days": pytest.approx(1.645 * 10 / 100, abs=0.01)}
