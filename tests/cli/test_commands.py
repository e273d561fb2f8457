import subprocess
import sys

import pandas as pd
import pytest
from support import STUDY, write

import chainsim
from chainsim.cli import main


@pytest.fixture
def command(capsys):
    def call(*words):
        with pytest.raises(SystemExit) as end:
            main([str(word) for word in words])
        return end.value.code, *capsys.readouterr()

    return call


def test_run_prints_means_with_intervals(command, tmp_path):
    status, out, _ = command("run", write(tmp_path), "--out", tmp_path / "out", "--set", "seed=8")
    results = chainsim.load_results(tmp_path / "out")
    row = results.summary().query("node == 'manufacturer' and metric == 'rfu'").iloc[0]
    assert (status, results.manifest["seed"]) == (0, 8)
    assert f"{row['mean']:.2f} ± {row['ci_high'] - row['mean']:.2f}" in out
    assert "manufacturer relative to sharing = nis" in out
    assert 'UIS with accounting "orders"' in out


@pytest.mark.slow
def test_demo_shows_where_sharing_pays_where_it_does_not_and_real_demand(command, tmp_path):
    status, out, _ = command("demo", "--out", tmp_path)
    assert (status, out.count("manufacturer relative to sharing = nis")) == (0, 3)
    for folder in (tmp_path, tmp_path / "every_period", tmp_path / "wine"):
        sharing = chainsim.load_results(folder).metrics["nodes.manufacturer.sharing"]
        assert {"nis", "uis", "mis", "fis"} <= set(sharing)
    pays, does_not = (
        chainsim.load_results(folder, where={"node": "manufacturer"})
        .compare(metrics="total_cost")
        .set_index("nodes.manufacturer.sharing")["ratio"]
        for folder in (tmp_path, tmp_path / "every_period")
    )
    assert pays["inferred_orders"] < 0.9
    assert does_not.min() > 0.97


def test_trace_shows_one_agents_model_and_reasoning(command, tmp_path):
    path = write(tmp_path)
    words = "--case", 3, "--replication", 2, "--node", "manufacturer", "--period", "70:71"
    status, out, _ = command("trace", path, *words)
    order = chainsim.trace(chainsim.load(path), 3, 2).query("period == 71")["order"].iloc[1]
    assert (status, out.count("In period")) == (0, 2)
    assert "manufacturer: ARIMA(" in out
    assert "retailer" not in out
    assert f"It ordered {order:.6g}." in out


def test_trace_lists_events(command, tmp_path):
    out = command("trace", write(tmp_path), "--events", "--period", 70, "--node", "retailer")[1]
    events = [line.split()[2] for line in out.splitlines() if line.startswith("70")]
    assert events == ["shipment", "demand", "order", "ship", "account"]


def test_trace_writes_the_table_that_python_returns(command, tmp_path):
    path, csv = write(tmp_path), tmp_path / "trace.csv"
    for replication in (0, 1):
        assert command("trace", path, "--replication", replication, "--csv", csv)[0] == 0
    expected = chainsim.trace(chainsim.load(path), replication=1)
    pd.testing.assert_frame_equal(pd.read_csv(csv), expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run nowhere.toml", "nowhere.toml cannot be read"),
        ("run study.toml --workers 0", "workers is 0; give a whole number"),
        ("run study.toml --workers 2 --scheduler tcp://127.0.0.1:1", "give only one"),
        ("run study.toml --set seed", "give KEY=VALUE"),
        ("run study.toml --set nodes.retailer.service_level=95", "is 95; give a fraction"),
        ("run study.toml --out study.toml", "cannot be written"),
        ("trace study.toml --case 9", "case is 9; give a number from 0 to 3"),
        ("trace study.toml --node shop", 'there is no node "shop"'),
        ("trace study.toml --period 5", "give a period from 60 to 99"),
        ("trace study.toml --csv study.toml", "exists and is not a trace"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(command, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(write(tmp_path).parent)
    status, _, error = command(*words.split())
    assert status == 2
    assert message in error.splitlines()[-1]
    assert (tmp_path / "study.toml").read_text() == STUDY


def test_users_text_stays_text(command, tmp_path):
    text = STUDY.replace("nodes.retailer", 'nodes."=[b]<b>1+1"')
    out = command("run", write(tmp_path, text), "--out", tmp_path / "out")[1]
    page = (tmp_path / "out" / "report.html").read_text()
    assert "=[b]<b>1+1 (service" in out
    assert "<b>" not in page
    assert "=[b]&lt;b&gt;1+1" in page
    assert set(pd.read_csv(tmp_path / "out" / "summary.csv")["node"]) == {
        "'=[b]<b>1+1",
        "manufacturer",
    }


def test_help_imports_no_heavy_library():
    words = sys.executable, "-X", "importtime", "-m", "chainsim", "--help"
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.rsplit("|", 1)[-1].strip() for line in done.stderr.splitlines()}
    assert "trace" in done.stdout
    assert not imported & {"numpy", "pandas", "numba", "pydantic"}


def test_a_printed_trace_needs_no_tables_or_figures_and_a_second_one_no_compiler(tmp_path):
    """So also, every kernel that it uses is found in the cache by another process."""
    words = ["trace", str(write(tmp_path)), "--period", "70"]
    with pytest.raises(SystemExit):
        main(words)
    command = sys.executable, "-X", "importtime", "-m", "chainsim", *words
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rsplit("|", 1)[-1].strip() for line in done.stderr.splitlines()}
    assert "In period 70" in done.stdout
    assert not imported & {"pandas", "pyarrow", "matplotlib", "numba.np.linalg"}
