"""What `optimize` refuses, what it writes, and how it stops and resumes."""

import shutil

import pandas as pd
import pytest
from support import ROOT, SES, base_stock, periods, write

import chainsim
from chainsim.cli import main
from chainsim.optimizing.simulating import Simulator

STUDY = """
periods = { train = 0, burn_in = 5, test = 100 }

[groups.store]
members = 2
supplier = "depot"
demand = { kind = "normal", mean = 20, sigma = 4 }
policy = { kind = "base_stock", level = 10 }

[nodes.depot]
lead_time = 1
shortage_cost = 0
policy = { kind = "base_stock", level = 10 }
"""
LEVEL = "nodes.depot.policy.level"


def command(capsys, *words):
    with pytest.raises(SystemExit) as end:
        main(["optimize", *map(str, words)])
    printed = capsys.readouterr()
    return end.value.code, printed.out + printed.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "nodes.dpot.policy.level"], 'names no node, "dpot"; did you mean "depot"'),
        (["--vary", "nodes.depot.policy.levl"], 'did you mean "level"'),
        (["--vary", "nodes.store.policy.level"], 'give "groups.store.policy.level"'),
        (["--vary", "nodes.depot.policy"], "is not a number"),
        (["--vary", "nodes.depot.shortage"], "is not a number"),
        (["--vary", "nodes.depot.demand.mean"], 'goes on after "demand"'),
        (["--vary", "seed"], "is no key of a node"),
        (["--vary", "defaults.policy.level"], "changes nothing"),
        (["--vary", "groups.store.service_level"], "changes nothing"),
        (["--vary", "nodes.depot.max_order=1000:2000"], "changes nothing"),
        (["--vary", "nodes.depot.reporting_delay"], "has no effect, because it has no sharing"),
        (["--vary", f"{LEVEL}=9:3"], "an empty range, from 9 to 3"),
        (["--vary", f"{LEVEL}=-9:-3"], "an empty range"),
        (["--vary", "nodes.depot.lead_time=1.2:1.8"], "holds no whole number"),
        (["--vary", f"{LEVEL}=3"], "give a range as LOW:HIGH"),
        (["--vary", LEVEL, "--vary", LEVEL], "twice"),
        (["--service", "fill_rate=98"], "give a fraction"),
        (["--service", "fillrate=0.9"], 'give "fill_rate" or "cycle_service_level"'),
        (["--set", "sweep.nodes.depot.lead_time=[1, 2]"], "sweep makes 2 case(s)"),
        (["--time-limit", "0"], "a positive number of seconds"),
    ],
)
def test_a_mistake_gets_one_clear_message(flags, message, tmp_path, capsys):
    status, printed = command(capsys, write(tmp_path, STUDY), *flags, "--out", tmp_path / "out")
    assert (status, message in printed) == (2, True), printed
    assert not (tmp_path / "out" / "search" / "manifest.json").exists()


@pytest.mark.parametrize("own_cost", ["", "shortage_cost = 0"])
def test_a_suppliers_default_shortage_cost_is_pointed_out(own_cost, tmp_path, capsys):
    """Also if the supplier starts with so much stock that it is never short."""
    study = write(tmp_path, STUDY.replace("shortage_cost = 0", own_cost))
    _, printed = command(capsys, study, "--set", f"{LEVEL}=300", "--out", tmp_path / "out")
    for text in (printed, (tmp_path / "out" / "report.html").read_text()):
        assert ("shortage_cost = 0 on the suppliers" in " ".join(text.split())) == (not own_cost)


def test_ctrl_c_leaves_the_best_so_far_and_the_search_resumes(tmp_path, monkeypatch):
    scenario, out = chainsim.load(write(tmp_path, STUDY)), tmp_path / "out"
    whole = chainsim.optimize(scenario)

    def press_ctrl_c(tried, cost):
        if tried > 12:
            raise KeyboardInterrupt

    early = chainsim.optimize(scenario, out, progress=press_ctrl_c)
    assert (early.stopped, early.improved) == ("interrupted", True)
    saved = chainsim.load(out / "optimized.toml").cases[0].nodes
    assert saved["depot"].policy.level == early.changes[LEVEL]

    simulated, run = [], Simulator.run
    monkeypatch.setattr(Simulator, "run", lambda *all: simulated.extend(all[1]) or run(*all))
    resumed = chainsim.optimize(scenario, out)
    assert (resumed.changes, resumed.cost) == (whole.changes, whole.cost)
    for_the_report = 2 + len(resumed.tradeoff) - 1
    assert len(simulated) == whole.candidates - early.candidates + for_the_report

    with pytest.raises(chainsim.InputError, match="a different study"):
        chainsim.optimize(scenario, out, service={"at_least": 0.99})
    (out / "optimized.toml").write_text("# Mine.")
    with pytest.raises(chainsim.InputError, match="may hold your changes"):
        chainsim.optimize(scenario, out)


@pytest.mark.slow
def test_workers_and_a_cluster_find_the_same(tmp_path):
    from distributed import LocalCluster

    scenario = chainsim.load(write(tmp_path, STUDY))
    alone = chainsim.optimize(scenario, workers=1)
    assert chainsim.optimize(scenario, workers=2).changes == alone.changes
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **local) as cluster:
        on_cluster = chainsim.optimize(scenario, scheduler=cluster.scheduler_address)
    assert (on_cluster.changes, on_cluster.cost) == (alone.changes, alone.cost)


@pytest.fixture
def stores(tmp_path):
    (tmp_path / "firm" / "data").mkdir(parents=True)
    for name in ("store_sales.toml", "store_sales.csv"):
        shutil.copy(ROOT / "scenarios" / name, tmp_path / "firm" / "data")
    return tmp_path / "firm" / "data" / "store_sales.toml"


def test_a_sales_file_leads_to_targets_levels_and_a_scenario_that_can_be_moved(stores, tmp_path):
    best = chainsim.optimize(chainsim.load(stores), tmp_path / "firm" / "best")
    assert list(best.changes) == ["groups.store.service_level", "nodes.warehouse.service_level"]
    folder = (tmp_path / "firm").rename(tmp_path / "moved") / "best"
    saved = chainsim.load(folder / "optimized.toml")
    assert chainsim.run(saved).metrics["total_cost"].sum() / 12 == pytest.approx(best.cost)

    levels = pd.read_csv(folder / "levels.csv").set_index(["node", "item"])
    last = chainsim.trace(saved, replication=2).groupby("node")["order_up_to"].last()
    of_item = levels["level"].xs(saved.cases[0].items[2], level="item")
    assert (len(levels), of_item.to_dict()) == (13 * 12, pytest.approx(last.to_dict()))
    page = (folder / "report.html").read_text("utf-8")
    assert "Where the stock sits" in page and "Cost against service" in page


@pytest.mark.parametrize("windows", [(60, 0, 40), (0, 0, 100)])
def test_the_search_never_sees_the_periods_that_it_is_scored_on(windows):
    def found(later):
        demand = {"kind": "series", "values": [10, 14, 9, 12, 15] * 12 + [later] * 40}
        nodes = {"shop": {"demand": demand, "policy": base_stock(0)}}
        return chainsim.optimize(chainsim.Scenario(nodes=nodes, periods=periods(*windows)))

    low, high = found(13), found(30)
    assert low.changes == high.changes == {"nodes.shop.policy.level": 15}
    assert low.cost < 4 and high.cost > 200


def test_tables_and_the_files_that_they_name_are_found_from_the_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"week": range(60), "sales": [9, 14, 11] * 20}).to_csv("sales.csv", index=False)
    nodes = pd.DataFrame({"node": ["<b>"], "demand.kind": "file", "demand.path": "sales.csv"})
    scenario = chainsim.Scenario(node_table=nodes.assign(forecaster=[SES]))
    best = chainsim.optimize(scenario, "a/b")
    monkeypatch.chdir(tmp_path / "a")
    cost = chainsim.run(chainsim.load("b/optimized.toml")).metrics["total_cost"].item()
    assert cost == pytest.approx(best.cost)
    assert "<b>" not in (tmp_path / "a" / "b" / "report.html").read_text("utf-8")


def test_an_item_table_holds_in_the_search_the_score_and_the_levels(stores, tmp_path):
    write(stores.parent, "item,lead_time,holding_cost\ntea,4,3\n", "items.csv")
    scenario = chainsim.load(stores, {"item_table": "items.csv"})
    best = chainsim.optimize(scenario, tmp_path / "best")
    saved = chainsim.load(tmp_path / "best" / "optimized.toml")
    assert chainsim.run(saved).metrics["total_cost"].sum() / 12 == pytest.approx(best.cost)
    last = chainsim.trace(saved, replication=saved.cases[0].items.index("tea"))
    levels = best.levels.query("item == 'tea'").set_index("node")["level"]
    assert levels.to_dict() == pytest.approx(last.groupby("node")["order_up_to"].last().to_dict())
    with pytest.raises(chainsim.InputError, match="would follow each item's holding_cost"):
        chainsim.optimize(scenario.replace({"groups.store.shortage_cost": None}))


def test_check_finds_a_bad_path_in_vary(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["check", str(write(tmp_path, STUDY + '[optimize]\nvary = ["nodes.dpot.max_order"]'))])
    assert 'did you mean "depot"' in capsys.readouterr().err


def test_items_that_were_left_out_are_a_caution(tmp_path, capsys):
    firsts = {"old": 0, "new": 70}
    rows = [f"{item},{t},{5 + t % 3}\n" for item, first in firsts.items() for t in range(first, 99)]
    write(tmp_path, "item,t,y\n" + "".join(rows), "sales.csv")
    text = '[nodes.shop]\nforecaster = "ses"\ndemand = { kind = "file", path = "sales.csv" }'
    study = write(tmp_path, text, "study.toml")
    assert "Caution: Only 1 of the 2 items were used" in command(capsys, study)[1]
    assert "Caution: Only" not in command(capsys, study, "--set", "nodes.shop.demand.gaps=zero")[1]
