from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from browsing import AWKWARD
from scipy import stats
from support import AR1, ROOT, SES, STUDY, base_stock, pair, periods, series, write

import chainsim
from chainsim.cli import main
from chainsim.report.parts.figure import COLOURS
from chainsim.report.parts.page import Page, Section
from chainsim.report.run import digest
from chainsim.report.run.finding import finding
from chainsim.report.run.network import network_figure
from chainsim.report.run.page import results_page
from chainsim.report.run.strategies import strategies
from chainsim.report.run.study import Study
from chainsim.report.run.terminal import print_summary

RELEASED = ROOT / "tests" / "formats" / "1" / "results"
NOISY = {"kind": "normal", "mean": 50, "sigma": 8}


def told(scenario):
    study = Study(chainsim.run(scenario, workers=1))
    return finding(study, strategies(study))[0]


def levels(*values, demand=None, **keys):
    """With a demand of 4, a level of 4 + x costs x in every period."""
    shop = {"demand": demand or series([4] * 6), "policy": base_stock(10)}
    sweep = {"nodes.shop.policy.level": list(values), **keys.pop("sweep", {})}
    return chainsim.Scenario(nodes={"shop": shop}, sweep=sweep, **keys)


def test_one_replication_is_never_called_a_gain():
    assert told(levels(14, 9, 24)) == (
        "In a single run, the chain with level = 9 cost 50% less than with level = 14."
    )


def test_only_a_difference_outside_its_interval_is_called_a_gain():
    """The newsvendor's best level is 50 + 1.645 × 8, and cost is flat around it."""
    noisy = {"demand": NOISY, "replications": 20}
    assert told(levels(90, 63, **noisy)).startswith("With level = 63, the chain costs ")
    assert told(levels(63, 63.3, **noisy)).startswith("No other choice of level is clearly")
    assert told(levels(63, 50, 90, **noisy)).startswith("The chain is cheapest with level = 63")


def test_the_interval_of_a_saving_is_the_paired_one_widened_for_the_options_tried():
    results = chainsim.run(levels(90, 80, 100, demand=NOISY, replications=30), workers=1)
    base, other, _ = results.metrics.pivot(index="case", columns="replication")[
        "total_cost"
    ].to_numpy(float)
    error = stats.sem(other / other.mean() - base / base.mean())
    option = strategies(Study(results)).options.loc["level = 80"]
    assert option["cost"] == pytest.approx(other.mean() / base.mean())
    assert np.log(option["high"] / option["cost"]) == pytest.approx(
        stats.t.ppf(1 - 0.025 / 2, 29) * error
    )


@pytest.mark.parametrize("key", ["holding_cost", "service_level", "demand.mean"])
def test_other_prices_or_other_demand_are_not_called_a_saving(key):
    scenario = levels(63, demand=NOISY, replications=5, sweep={f"nodes.shop.{key}": [0.9, 0.5]})
    assert told(scenario).startswith("Across 2 cases, customers get a service level of ")


def test_without_a_sweep_the_finding_is_service_and_bullwhip():
    """A base-stock node passes its demand on, and is short when that exceeds its level."""
    shop = {"demand": series([4, 4, 4, 12]), "policy": base_stock(10)}
    assert told(chainsim.Scenario(nodes={"shop": shop}, periods=periods(0, 0, 4))) == (
        "Customers get a service level of 75.0% against a target of 95%, and the variance of "
        "orders is 1.00 times that of demand."
    )


def test_a_run_on_a_file_shows_every_part_with_its_names_as_text(open_page, tmp_path):
    sales = np.random.default_rng(0).poisson(30, (40, 4))
    wide = pd.DataFrame(sales, columns=AWKWARD).rename_axis("week").reset_index()
    wide.melt("week", var_name="item", value_name="sales").to_csv(tmp_path / "s.csv", index=False)
    nodes = {name: {"forecaster": SES, "lead_time": 1} for name in AWKWARD}
    for name, supplier in pairwise(AWKWARD):
        nodes[name]["supplier"] = supplier
    nodes["<b>"]["demand"] = {"kind": "file", "path": tmp_path / "s.csv"}
    sweep = {"nodes.$x$.sharing": ["nis", "uis"]}
    chainsim.run(chainsim.Scenario(nodes=nodes, sweep=sweep), tmp_path / "out", workers=1)
    page = open_page(tmp_path / "out" / "report.html", width=390)
    assert page.locator("h2").all_inner_texts()[:4] == [
        "The choice of sharing",
        "The network",
        "One run over time",
        "Items",
    ]
    assert page.locator("b").count() == 0
    assert set(AWKWARD) <= set(page.locator("svg text").all_text_contents())
    items = page.locator("section:has(h2:text-is('Items')) td:first-child")
    assert sorted(items.all_inner_texts()) == sorted(AWKWARD)


def test_a_large_network_is_told_by_tier_and_by_its_worst_nodes(capsys):
    """Each store's demand of 4 is always met, but for the one whose level is 3."""
    stores = {
        f"s{n}": {"supplier": "hub", "demand": series([4] * 9), "policy": base_stock(3 + n)}
        for n in range(30)
    }
    nodes = stores | {"hub": {"policy": base_stock(120)}}
    results = chainsim.run(chainsim.Scenario(nodes=nodes, periods=periods(0, 0, 9)), workers=1)
    print_summary(results)
    lines = capsys.readouterr().out.splitlines()
    worst = lines.index("The 5 nodes with the lowest service, and the 5 that cost most")
    assert "31 nodes by tier; tier 0 faces the customers" in lines
    assert lines[worst + 3].split()[0] == "s0"
    assert lines[-1].startswith("Customers get a service level of 96.7% against")
    assert len(lines) < 35


def test_a_disruption_is_not_an_option_and_its_recovery_is_told():
    outage = {"kind": "outage", "node": "shop", "start": 2, "periods": 1}
    keys = {"disruptions": {"fire": outage}, "periods": periods(0, 0, 6)}
    scenario = levels(10, sweep={"disruptions.fire.periods": [1, 2]}, **keys)
    study = Study(chainsim.run(scenario, workers=1))
    headline, lead = finding(study, strategies(study))
    assert headline.startswith("Across 2 cases, customers get a service level of 66.7% to 83.3%")
    assert "Customers feel a disruption for 0.0 periods after it ends." in lead


def test_networks_of_any_size_are_drawn_without_overlapping_text(open_page):
    random = np.random.default_rng(0)
    figures = []
    for widths in ([83, 1, 1], [6, 2, 1], [3, 3], [1] * 40, [559, 700, 3, 12, 751]):
        graph, tiers = nx.DiGraph(), []
        for tier, width in enumerate(widths):
            tiers.append([f"WAREHOUSE {tier} of the north {n}" for n in range(width)])
            graph.add_nodes_from(tiers[-1], tier=tier)
            if tier:
                graph.add_edges_from((random.choice(tiers[-1]), name) for name in tiers[-2])
        graph.add_edge(tiers[-1][0], tiers[0][0])
        ratios = {name: 0.8 * 1.7 ** min(tier, 9) for name, tier in graph.nodes(data="tier")}
        of_tiers = {tier: ratios[names[0]] for tier, names in enumerate(tiers)}
        figures.append(network_figure(graph, ratios, of_tiers, tiers[0], ""))
    page = open_page(Page("run", "", "", sections=[Section("Networks", figures)]).html())
    texts = page.locator("svg text")
    assert {"83 nodes", "751 nodes", "33 nodes", "Tiers 4–36"} <= set(texts.all_text_contents())
    boxes = texts.evaluate_all("all => all.map(text => text.getBoundingClientRect().toJSON())")
    left, right, top, bottom = pd.DataFrame(boxes)[["left", "right", "top", "bottom"]].to_numpy().T
    before, above = left[:, None] < right, top[:, None] + 3 < bottom
    assert (before & before.T & above & above.T).sum() == len(boxes)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "The choice of sharing"),
        ({"where": {"case": 1}}, "Customers get a service level of "),
        ({"where": {"node": "manufacturer"}}, "These are some of the results"),
        ({"columns": ["nsamp"]}, "nsamp"),
    ],
)
def test_released_results_and_any_part_of_them_show_in_a_notebook(keys, expected):
    assert expected in chainsim.load_results(RELEASED, **keys)._repr_html_()


def test_a_users_component_is_not_run_again_for_the_page(tmp_path):
    fits = []

    class Counting:
        def fit(self, history, task):
            fits.append(len(history))
            return chainsim.Node(forecaster=SES).forecaster.fit(history, task)

    scenario = pair({"demand": AR1, "forecaster": Counting()}, {"forecaster": SES}, replications=3)
    chainsim.run(scenario, tmp_path, workers=1)
    assert fits == [3]


def run_trace(*words):
    with pytest.raises(SystemExit) as end:
        main(["trace", *map(str, words)])
    return end.value.code


def test_the_page_of_a_trace_tells_what_its_table_holds(open_page, tmp_path):
    path = write(tmp_path, STUDY.replace("nodes.retailer", 'nodes."<b>$x$"'))
    assert run_trace(path, "--node", "<b>$x$", "--out", tmp_path / "out") == 0
    table = pd.read_csv(tmp_path / "out" / "trace.csv")
    short, ratio = (table["backlog"] > 0).sum(), table["order"].var() / table["demand"].var()
    page = open_page(tmp_path / "out" / "trace.html")
    assert page.inner_text("h1") == (
        f"In this run, <b>$x$ was short of stock in {short} of 40 periods, and its orders had "
        f"{ratio:.2f} times the variance of customer demand."
    )
    assert page.locator("figure h3").all_inner_texts() == ["Demand and orders", "Stock"]
    assert page.get_by_role("status").inner_text() == "Rows 1–25 of 40"


def test_a_trace_writes_neither_file_if_one_is_somebody_elses(tmp_path):
    (tmp_path / "trace.html").write_text("mine")
    assert run_trace(write(tmp_path), "--out", tmp_path) == 2
    assert (tmp_path / "trace.html").read_text() == "mine"
    assert not (tmp_path / "trace.csv").exists()


def test_a_simulation_shows_in_a_notebook_without_being_advanced():
    simulation = chainsim.Simulation(levels(10, periods=periods(0, 0, 6)))
    assert "about to run period 0" in simulation._repr_html_()
    simulation.step()
    assert "In period 0, shop met all its demand and ordered 4" in simulation._repr_html_()
    assert simulation.period == 0


def test_a_sweep_key_with_one_value_is_said_once_and_gets_no_column():
    sweep = {"nodes.retailer.review_period": [2], "nodes.retailer.lead_time": [0, 3]}
    study = Study(chainsim.run(pair({"demand": AR1}, {}, replications=3, sweep=sweep)))
    tables = digest.tables(study, None)
    assert all("lead_time" in t.columns and "review_period" not in t.columns for t in tables)
    assert any("relative to lead_time = 0 " in table.title for table in tables)
    assert "In every case, nodes.retailer.review_period = 2." in digest.remarks(study)


def test_a_saving_from_orders_that_are_never_shipped_is_not_announced_as_real():
    sweep = {"nodes.manufacturer.sharing": ["nis", {"kind": "uis", "accounting": "demand"}]}
    scenario = pair({"demand": AR1, "lead_time": 4}, {}, replications=20, sweep=sweep)
    headline = results_page(chainsim.run(scenario)).finding
    assert "less than with no sharing, but that is as if the orders" in headline


def test_a_strategy_has_one_colour_in_every_chart_and_report():
    def colours(strategies):
        sweep = {"nodes.manufacturer.sharing": strategies}
        nodes = {"demand": AR1, "forecaster": SES}, {"forecaster": SES}
        page = results_page(chainsim.run(pair(*nodes, sweep=sweep, replications=12)))
        blocks = [block for section in page.sections for block in section.blocks]
        charts = {block.title: block for block in blocks if hasattr(block, "svg")}
        legend = charts["Bullwhip by tier"].legend
        for title, names in (
            ("Cost of the whole chain, against nis", strategies[1:]),
            ("Service against stock", strategies),
        ):
            assert {c for c in COLOURS if c in charts[title].svg} == {legend[n] for n in names}
        return legend

    three = colours(["nis", "fis", "uis"])
    assert len(set(three.values())) == 3
    assert colours(["nis", "uis"]).items() <= three.items()


def test_an_interval_from_two_unlike_items_is_not_shown(tmp_path, capsys):
    """They are served in 10 and in 8 periods of 10, which Student makes 90 ± 127%."""
    items = {"a": [5] * 10, "b": [5] * 8 + [20] * 2}
    rows = "".join(f"{k},{t},{y}\n" for k, values in items.items() for t, y in enumerate(values))
    demand = {"kind": "file", "path": write(tmp_path, f"item,week,units\n{rows}", "sales.csv")}
    nodes = {"shop": {"demand": demand, "policy": base_stock(9)}}
    results = chainsim.run(chainsim.Scenario(nodes=nodes, periods=periods(0, 0, 10)))
    service = results.summary().set_index("metric").loc["cycle_service_level"]
    assert service["ci_high"] - service["mean"] == pytest.approx(1.27, abs=0.005)
    print_summary(results)
    for text in (capsys.readouterr().out, results_page(results).html()):
        assert "90.0 ± ?" in text
        assert "± 127" not in text
        assert "too few, and too unlike" in text
