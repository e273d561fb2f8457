"""Networks from groups, tables, graphs and files; and the messages for wrong ones."""

import networkx as nx
import pandas as pd
import pytest
from support import AR1, ROOT, SES, assert_same_results, base_stock, periods, write

import chainsim
from benchmarks import willems
from chainsim.cli import main

SMALL = {"periods": periods(30, 0, 10), "replications": 2}
NORMAL = {"kind": "normal", "mean": 50, "sigma": 5}
SPELT_OUT = {
    "store_1": {"supplier": "depot", "lead_time": 1, "demand": NORMAL, "forecaster": SES},
    "store_2": {
        "supplier": "depot",
        "lead_time": 3,
        "demand": NORMAL | {"mean": 7.5},
        "forecaster": SES,
    },
    "depot": {"forecaster": SES, "sharing": "uis"},
}
NODES = "node;group;demand.mean\nstore_1;store;\nstore_2;store;7,5\ndepot;;\n"
LINKS = "Supplier,Customer,Lead time\ndepot,store_1,1\ndepot,store_2,3\n"
TABLES = """
node_table = "nodes.csv"
link_table = "links.csv"
replications = 2
periods = { train = 30, burn_in = 0, test = 10 }
defaults = { forecaster = { kind = "ses", alpha = 0.3 }, sharing = "uis" }
groups.store.demand = { kind = "normal", mean = 50, sigma = 5 }
"""


def from_tables(folder, nodes=NODES, links=LINKS):
    write(folder, nodes, "nodes.csv")
    write(folder, links, "links.csv")
    return chainsim.load(write(folder, TABLES))


def test_groups_tables_and_graphs_describe_the_same_network(tmp_path):
    spelt_out = chainsim.Scenario(nodes=SPELT_OUT, **SMALL)
    grouped = chainsim.Scenario(
        defaults={"forecaster": SES, "sharing": "uis", "demand": NORMAL},
        groups={"store": {"members": 2, "supplier": "depot", "lead_time": 1}},
        nodes={"store_2": {"lead_time": 3, "demand": {"mean": 7.5}}, "depot": {}},
        **SMALL,
    )
    graph = nx.DiGraph(
        [("depot", "store_1", {"lead_time": 1}), ("depot", "store_2", {"lead_time": 3})]
    )
    graph.nodes["store_2"]["demand"] = {"mean": 7.5}
    defaults = {"forecaster": SES, "sharing": "uis", "demand": NORMAL}
    drawn = chainsim.Scenario.from_graph(graph, defaults=defaults, **SMALL)
    for other in (grouped, drawn, from_tables(tmp_path)):
        assert_same_results(chainsim.run(other), chainsim.run(spelt_out))


@pytest.mark.parametrize("name", ["beer_game", "assembly", "outage"])
def test_a_ready_scenario_survives_export_to_a_graph(name):
    scenario = chainsim.load(ROOT / "scenarios" / f"{name}.toml", {"replications": 2})
    graph = scenario.to_graph(1)
    whole, again = chainsim.run(scenario), chainsim.run(chainsim.Scenario.from_graph(graph))
    assert (
        whole.metrics.query("case == 1")["total_cost"].tolist()
        == again.metrics["total_cost"].tolist()
    )
    assert set(whole.network(1).edges) == set(graph.edges)
    assert dict(whole.network(1).nodes("tier")) == dict(graph.nodes("tier"))


def test_a_sweep_amends_what_a_node_inherits():
    group = {"members": 2, "demand": AR1, "policy": base_stock(10)}
    sweep = {"nodes.s_2.policy.level": [20], "groups.s.lead_time": [4]}
    nodes = chainsim.Scenario(groups={"s": group}, sweep=sweep).cases[0].nodes
    assert [(node.policy.level, node.lead_time) for node in nodes.values()] == [(10, 4), (20, 4)]


def test_a_node_table_sets_any_key_by_its_path_or_as_an_object():
    table = pd.DataFrame(
        {
            "Node": ["shop", "WH"],
            "demand": [NORMAL, None],
            "policy": ["r_q", None],
            "Notes": ["In town", None],
            "policy.quantity": [60, None],
            "suppliers.WH.Lead time": [3, None],
        }
    )
    node = chainsim.Scenario(node_table=table).cases[0].nodes["shop"]
    assert (node.demand.mean, node.policy.quantity, node.horizon) == (50, 60, 4)


def test_one_file_feeds_many_stores_with_its_products_as_lanes(tmp_path):
    sales = {("1", "tea"): 3, ("1", "jam"): 5, ("02", "jam"): 40}
    rows = [(s, p, week, units) for (s, p), units in sales.items() for week in range(6)]
    pd.DataFrame(rows, columns=["shop", "product", "week", "units"]).to_csv(
        tmp_path / "s.csv", index=False
    )
    demand = {"kind": "file", "path": str(tmp_path / "s.csv"), "item": "product"}
    keys = {"defaults": {"policy": base_stock(99)}, "nodes": {"depot": {}}}
    stores = {"members": "shop", "supplier": "depot", "demand": demand}
    metrics = chainsim.run(chainsim.Scenario(groups={"shop": stores}, **keys)).metrics
    assert metrics.set_index(["item", "node"])["mean_demand"].to_dict() == {
        ("tea", "shop_1"): 3, ("tea", "shop_02"): 0, ("tea", "depot"): 3,
        ("jam", "shop_1"): 5, ("jam", "shop_02"): 40, ("jam", "depot"): 45,
    }  # fmt: skip
    keys["nodes"]["shop_02"] = {"demand": {"gaps": "zero"}}
    assert chainsim.Scenario(groups={"shop": stores}, **keys).cases[0].starts == {0: [0, 1]}
    with pytest.raises(chainsim.InputError, match=r'where\.shop is "2", which no row has'):
        chainsim.Scenario(nodes={"a": {"demand": demand | {"where": {"shop": 2}}}})


STORE = {"supplier": "depot", "demand": AR1}
SHARES = {"a": {"share": 0.5}, "b": {"share": 0.4}}
OUTAGE = {"kind": "outage", "node": "depot", "start": 450}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nodes.depot.suppliers": {"north": {"units": 1}}}, "closes a cycle (north orders from depot orders from north)"),
        ({"nodes.island": {}}, "nodes.island has no demand and supplies no node; give it a demand, or set supplier = \"island\" on its customer. No link reaches it"),
        ({"nodes.north.demand": None, "nodes.south.demand": None}, "nodes.north has no demand and supplies no node; give it a demand, or set supplier = \"north\" on its customer. The same holds for south"),
        ({"nodes.depot.suppliers": SHARES}, "nodes.depot.suppliers has shares that add up to 0.9 (a 0.5, b 0.4)"),
        ({"nodes.north.suppliers": {"depot": {}}}, "nodes.north.suppliers is set, and so is supplier"),
        ({"nodes.depot.suppliers.mill.units": 2}, 'nodes.depot.suppliers.mill names "mill", which is no node'),
        ({"nodes.north.allocation": "proportional"}, "nodes.north.allocation has no effect, because it has only one customer"),
        ({"nodes.depot.allocation": {"kind": "priority", "order": ["nort"]}}, 'allocation.order names "nort", which is no node or group; did you mean "north"?'),
        ({"nodes.depot.reporting_delay": 1}, "nodes.depot.reporting_delay has no effect, because it has no sharing strategy"),
        ({"nodes.depot.sharing": "mis", "nodes.depot.shared_by": ["depot"]}, 'shared_by names "depot", which is not below depot; give one of north, south'),
        ({"nodes.depot.sharing": "uis", "nodes.depot.forecaster": "true_model", "nodes.north.demand": NORMAL}, "the demands of north, south follow unlike processes"),
        ({"nodes.depot.min_order": 9, "nodes.depot.max_order": 5}, "nodes.depot.max_order is 5, below the smallest order"),
        ({"defaults.lead_time": -1}, "defaults.lead_time is -1"),
        ({"defaults.service_measure": "fill_rate", "defaults.policy": base_stock(9)}, "defaults.service_measure has no effect"),
        ({"defaults.demand": AR1, "nodes.dpot.lead_time": 5}, 'nodes.dpot has no link to the rest of the network; give it a supplier or a whole demand of its own. If the name is a slip, did you mean "depot"?'),
        ({"defaults.demand": AR1, "nodes.North.supplier": "depot"}, 'nodes.North is nearly "north"'),
        ({"nodes.north.lead_time": 1, "nodes.south.lead_time": 1, "nodes.depot.lead_time": 1, "sweep": {"defaults.lead_time": [1, 2]}}, "defaults.lead_time has no effect, because every node that it reaches has its own"),
        ({"groups.store.lead_time": 1}, "groups.store has no nodes"),
        ({"groups.shop": {"members": 0}}, "groups.shop.members is 0; give a count"),
        ({"groups.shop": {"members": 2, "suplier": "depot"}}, 'groups.shop.suplier is not a known key; did you mean "supplier"?'),
        ({"disruptions.fire": OUTAGE | {"start": 10}}, "disruptions.fire.start is 10; give a period from 200 to 499"),
        ({"disruptions.fire": OUTAGE | {"node": "depo"}}, 'disruptions.fire.node names "depo"'),
        ({"disruptions.fire": OUTAGE | {"probability": 0.1}}, "disruptions.fire.probability is set, and so is start"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)  # fmt: skip
def test_a_wrong_network_gets_a_message_that_names_the_nodes(changes, message):
    scenario = chainsim.Scenario(nodes={"north": STORE, "south": STORE, "depot": {}})
    with pytest.raises(chainsim.InputError) as caught:
        scenario.replace(changes)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"links": LINKS.replace(",3", ",soon")}, 'links.csv, line 3: lead_time is "soon"'),
        ({"links": LINKS + "depot,store_1,2\n"}, "links.csv, line 4: depot supplies store_1 again"),
        ({"links": LINKS.replace("depot,store_2", "depo,store_2")}, 'did you mean "depot"?'),
        ({"links": LINKS.replace("Supplier", "From")}, 'has no column "supplier"'),
        (
            {"links": LINKS.replace("store_2", "store_3")},
            'line 3: customer is "store_3", which the node table lacks',
        ),
        ({"nodes": NODES + "Total;store;57,5\n"}, "nodes.Total has no link"),
        ({"nodes": NODES.replace("7,5", "-1")}, "nodes.csv, line 3: demand.mean is -1"),
    ],
)
def test_a_wrong_table_is_named_by_its_line(tmp_path, tables, message):
    with pytest.raises(chainsim.InputError) as caught:
        from_tables(tmp_path, **tables)
    assert message in str(caught.value)


def test_check_shows_the_network_and_its_size_without_running_it(capsys):
    with pytest.raises(SystemExit) as end:
        main(["check", str(ROOT / "scenarios" / "stores.toml"), "--set", "replications=100000"])
    told = capsys.readouterr().out
    assert end.value.code == 0
    assert "22 node(s) and 21 link(s)" in told
    assert "store_1 … store_19 (19)" in told
    assert f"{4 * 100_000 * 22 * 250:,} node-periods" in told
    assert " on one core" in told


@pytest.mark.slow
def test_real_supply_chains_run(shared_data):
    graphs = willems.graphs(shared_data / "networks")
    assert len(graphs) == 38
    for number in (1, 5, 11):
        metrics = chainsim.run(willems.scenario_of(graphs[number], 2, 20)).metrics
        assert len(metrics) == 2 * len(graphs[number])
        assert metrics["total_cost"].notna().all()
