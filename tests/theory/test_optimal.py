"""The exact solvers give the published answers, and those of enumeration."""

import itertools
import math
from statistics import NormalDist

import networkx as nx
import numpy as np
import pytest
from support import ROOT, assert_mean_is, periods, shop

import chainsim
from benchmarks import optima, willems
from chainsim.optimizing.exact.policies import min_max_costs
from chainsim.theory.optimal.service_times import QuotingStage, price, solve_service_times

WILLEMS = [
    *(19832.31, 27183931.54, 13726689.48, 139893.44, 3785654.3, 1291.97, 10433080.84, 3829780.77),
    *(2398394.86, 2633708.03, 19524862.03, 18228680.9, 17403388.08, 45589.52, 2790604.28),
    *(8801011.61, 3108231.46, 278552.89, 899915.46, 606804.79, 2397625.16, 2314348.27, 1215386.78),
    *(30301785.45, 3260685.05, 7618405.52, 2078320.46, 12899725.03, 774881.26, 2459336.92),
    *(64653024.04, 1454992.28, 1003349.17, 2467829.78, 5127508.99, 1741664.48, 2345375.38),
    2438655.75,
]
"""By another program. Times 0.35, eight match the three digits of Humair and Willems (2011)."""


def simulated_costs(scenario):
    metrics = chainsim.run(scenario).metrics
    return metrics.groupby("replication")["total_cost"].sum()


@pytest.mark.parametrize("chain", optima.PIRHOOSHYARAN_AND_SNYDER + optima.SHANG_AND_SONG)
def test_serial_costs_are_the_published_ones(chain):
    tolerance = 5e-4 if chain.demand["kind"] == "normal" else 5e-5
    best = chainsim.optimal_base_stock(chain.scenario())
    assert best.cost == pytest.approx(chain.published, rel=tolerance)


def test_shang_and_songs_levels_and_the_cost_of_others():
    chain = optima.SHANG_AND_SONG[3]
    best = chainsim.optimal_base_stock(chain.scenario())
    assert [policy["level"] for policy in best.policies.values()] == [11, 14, 18, 26]
    poor = [9, 16, 15, 20]
    levels = {f"nodes.s{n}.policy.level": level for n, level in enumerate(poor, 1)}
    assert_mean_is(simulated_costs(chain.scenario().replace(levels)), chain.true_cost(poor))


def assembly(final_holding, part_holding, sub_holding, lead_time):
    parts = {"lead_time": lead_time, "holding_cost": part_holding}
    nodes = {f"part_{n}": parts for n in range(4)}
    for n in (0, 1):
        links = {f"part_{2 * n + k}": {"units": 1, "transit_cost": part_holding} for k in (0, 1)}
        nodes[f"sub_{n}"] = {"holding_cost": sub_holding, "suppliers": links}
    nodes["final"] = {
        "holding_cost": final_holding,
        "shortage_cost": 37.12,
        "demand": {"kind": "normal", "mean": 5, "sigma": 1},
        "suppliers": {f"sub_{n}": {"units": 1, "transit_cost": sub_holding} for n in (0, 1)},
    }
    return chainsim.Scenario(
        nodes=nodes, defaults={"shortage_cost": 0}, periods=periods(50, 20, 200)
    )


def test_rosling_is_just_below_the_best_published_assembly_cost():
    """Pirhooshyaran and Snyder's assembly 1, case 2, for which their enumeration found 101.47."""
    assert chainsim.optimal_base_stock(assembly(7, 2, 4, 1)).cost == pytest.approx(
        101.35, abs=0.005
    )


def test_a_run_of_an_assembly_with_units_and_other_transit_costs_has_the_exact_cost():
    links = {"nodes.final.suppliers.sub_0.units": 2, "nodes.sub_1.suppliers.part_2.transit_cost": 0}
    best = chainsim.optimal_base_stock(assembly(15, 1, 3, 2).replace(links))
    assert_mean_is(simulated_costs(best.scenario), best.cost)


def test_with_unequal_lead_times_rosling_is_a_lower_bound():
    best = chainsim.optimal_base_stock(assembly(9, 1, 3, 0).replace({"nodes.part_0.lead_time": 4}))
    assert best.cost < simulated_costs(best.scenario).mean() < 1.05 * best.cost


def test_s_s_costs_are_zheng_and_federgruens():
    costs = {m: chainsim.optimal_s_s(optima.min_max(m)).cost for m in optima.ZHENG_AND_FEDERGRUEN}
    assert costs == pytest.approx(optima.ZHENG_AND_FEDERGRUEN, abs=1e-3)


@pytest.mark.parametrize(
    "demand",
    [
        {"kind": "intermittent", "probability": 0.3, "mean_size": 4},
        {"kind": "gamma", "mean": 5, "sigma": 3},
        {"kind": "discrete", "values": [7, 0, 2, 2], "weights": [1, 2, 3, 1]},
        {"kind": "discrete", "values": [0.5, 2.25, 4]},
    ],
)
def test_s_s_with_a_lead_time_costs_in_a_run_what_the_solver_says(demand):
    costs = {"order_cost": 20, "shortage_cost": 5, "transit_cost": 0.5}
    best = chainsim.optimal_s_s(shop((50, 50, 1000), demand=demand, lead_time=2, **costs))
    assert_mean_is(simulated_costs(best.scenario), best.cost)


def test_no_pair_of_levels_beats_the_s_s_solver():
    scenario = shop(demand={"kind": "poisson", "mean": 2}, order_cost=30, shortage_cost=0.5)
    costs = min_max_costs(scenario.cases[0])
    least = min(costs.of_policy(s, s + gap) for s in range(-20, 10) for gap in range(1, 40))
    assert chainsim.optimal_s_s(scenario).cost == pytest.approx(least)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes.s1.shortage": "lost_sales"}, "nodes.s1.shortage is set"),
        ({"nodes.s2.shortage_cost": None}, "nodes.s2.shortage_cost is not 0"),
        ({"nodes.s2.max_order": 9}, "nodes.s2.max_order is set"),
        ({"nodes.s2.holding_cost": 0}, "more stock is always better"),
        ({"nodes.s1.demand": {"kind": "arima", "ar": [0.5], "sigma": 1}}, "demand is arima"),
        ({"nodes.s2.lead_time": {"kind": "uniform", "low": 0, "high": 2}}, "lead_time is random"),
    ],
)
def test_a_scenario_outside_the_model_is_refused_by_its_key(change, message):
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.optimal_base_stock(optima.PIRHOOSHYARAN_AND_SNYDER[0].scenario().replace(change))


def layered_stages(seed, widths, longest):
    generator, stages, above = np.random.default_rng(seed), [], []
    for layer, width in enumerate(widths, 1):
        first = len(stages)
        for _ in range(width):
            suppliers = [each for each in above if generator.random() < 0.85]
            most = int(generator.integers(2)) if layer == len(widths) else None
            weight = layer**2 * generator.uniform(0.1, 1)
            stages.append(
                QuotingStage(int(generator.integers(longest + 1)), weight, suppliers, most)
            )
        above = list(range(first, len(stages)))
    return stages


@pytest.mark.parametrize("seed", [0, 1, 82, 1017, 1019])
def test_service_times_are_those_of_enumeration(seed):
    """In the last three networks, message passing alone leaves a gap."""
    stages = layered_stages(seed, (3, 3, 3), longest=2)
    choices = [range(3)] * 3 + [range(5)] * 3 + [[stage.most] for stage in stages[6:]]
    least = min(price(stages, times).cost for times in itertools.product(*choices))
    solved = solve_service_times(stages)
    assert (solved.cost, solved.lower_bound) == pytest.approx((least, least))


def test_the_camera_has_graves_and_willems_costs():
    """They print 78,000, 81,000 and 89,000 where the imager may quote no time."""
    z = {"nodes.shipping.service_level": NormalDist().cdf(1.645)}
    camera = chainsim.load(ROOT / "scenarios" / "camera.toml", z)
    assert chainsim.guaranteed_service(camera).cost == pytest.approx(71_475.76, abs=0.01)
    camera = camera.replace({"nodes.imager.service_time": 0})
    assert chainsim.guaranteed_service(camera).cost == pytest.approx(77_702.71, abs=0.01)
    both = camera.replace({f"nodes.{n}.service_time": 0 for n in ("build", "distribution_centre")})
    assert chainsim.guaranteed_service(both).cost <= 89_427.68
    stages = [QuotingStage(6, 708, [], None), QuotingStage(2, 720, [0], None)]
    stages.append(QuotingStage(3, 720, [1], 5))
    parts = 77_702.71 - 708 * 1.645 * 7 * math.sqrt(6)
    for times, published in (([6, 0, 3], 81_182.88), ([0, 0, 3], 89_427.68)):
        assert parts + 1.645 * 7 * price(stages, times).cost == pytest.approx(published, abs=0.02)


@pytest.mark.slow
def test_all_38_real_chains_are_solved(shared_data):
    graphs = willems.stage_graphs(shared_data / "networks").values()
    placed = [chainsim.guaranteed_service(graph) for graph in graphs]
    assert [each.cost for each in placed] == pytest.approx(WILLEMS, abs=0.011)
    assert [each.lower_bound for each in placed] == pytest.approx(WILLEMS, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sigma": 1}, "nodes.shop.time is missing"),
        ({"time": 1}, "nodes.shop supplies no stage"),
        ({"time": 1, "sigma": 1, "holding": 2}, 'did you mean "holding_cost"'),
        ({"time": 6000, "sigma": 1}, "the limit is 5,000"),
    ],
)
def test_a_wrong_graph_of_stages_is_refused(keys, message):
    graph = nx.DiGraph()
    graph.add_node("shop", **keys)
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.guaranteed_service(graph)
