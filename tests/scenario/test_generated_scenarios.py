"""Any scenario, sound or damaged, gets a result that makes sense or a message of one line.

CHAINSIM_FUZZ=FIRST:LAST tries other seeds.
"""

import os
import re
import tomllib
from contextlib import suppress

import numpy as np
import pytest
from jsonschema import Draft7Validator
from random_scenarios import ROOT, SLOW, Maker, to_toml
from support import write

import chainsim
from chainsim.cli.options import parse_changes
from chainsim.experiments.tables.statistics import ratio_of_geometric_means

SEEDS = range(*map(int, os.environ.get("CHAINSIM_FUZZ", "0:120").split(":")))
UNDEFINED = {"bwr", "rfu", "nsamp", "cum_rmse", "fill_rate", "cycle_service_level"}


def valid(maker, folder):
    """Damage is done to a scenario that loads, so that it is the damage which is tried."""
    while True:
        keys, files = maker.sound()
        for name, text in (files | {"study.toml": to_toml(keys)}).items():
            (folder / name).write_bytes(text.encode())
        with suppress(chainsim.InputError):
            chainsim.load(folder / "study.toml")
            return keys, files


def written(seed, damage, folder):
    """The scenario's path, and its changes."""
    maker = Maker(f"{damage} {seed}")
    keys, files = maker.sound() if damage == "none" else valid(maker, folder)
    keys = maker.damaged(keys) if damage == "keys" else keys
    files["study.toml"] = to_toml(keys)
    spoilt = maker.choice([*files, "study.toml"]) if damage == "bytes" else None
    for name, text in files.items():
        (folder / name).write_bytes(maker.garbled(text) if name == spoilt else text.encode())
    return folder / "study.toml", [maker.change(keys)] if damage == "changes" else []


def outcome(path, changes):
    """The scenario and its metrics, as far as it gets. Large ones are only loaded."""
    try:
        scenario = chainsim.load(path, parse_changes(changes))
        if not all(map(is_small, scenario.cases)):
            return scenario, None
        return scenario, chainsim.run(scenario, workers=1).metrics
    except chainsim.InputError as error:
        assert "; " in str(error) or " give " in str(error), "it names no mend"
        assert len(str(error)) < 3000
        return None, None


def is_small(case):
    size = len(case.nodes) * case.periods.end * sum(map(len, case.starts.values()))
    return size < 1e5 and not any(kind in repr(case.nodes) for kind in SLOW)


def assert_sensible(scenario, metrics):
    runs = [len(case.nodes) * sum(map(len, case.starts.values())) for case in scenario.cases]
    assert len(metrics) == sum(runs)
    costs = metrics[["holding_cost", "shortage_cost", "total_cost"]]
    assert np.isfinite(costs).all(axis=None)
    assert (costs >= 0).all(axis=None)
    assert (costs["total_cost"] >= (costs["holding_cost"] + costs["shortage_cost"]) * 0.999).all()
    for name in UNDEFINED:
        most = 1 + 1e-9 if name in ("fill_rate", "cycle_service_level") else 1e308
        assert metrics[name].dropna().between(-1e-9, most).all(), name
    for row in metrics.itertuples():
        case = scenario.cases[row.case]
        node = case.nodes[row.node]
        if case.periods.test > node.horizon + node.review_period:
            assert not np.isnan(row.cycle_service_level)
            assert np.isnan(row.cum_rmse) != node.forecasts
        if getattr(node.demand, "mean", None) == 9 and case.periods.test >= 12:  # So it varies.
            assert not np.isnan([row.bwr, row.nsamp, row.fill_rate]).any()


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["none", "keys", "changes", "bytes"])
def test_the_outcome_is_a_sensible_result_or_a_message(damage, tmp_path):
    ran, schema = 0, Draft7Validator(ROOT)
    for seed in SEEDS:
        path, changes = written(seed, damage, tmp_path)
        try:
            scenario, metrics = outcome(path, changes)
            if scenario is not None and damage == "none":
                schema.validate(tomllib.loads(path.read_text("utf-8")))
            if metrics is not None:
                assert_sensible(scenario, metrics)
                ran += 1
        except Exception as error:
            error.add_note(f"seed {seed}, {changes}: {path.read_bytes()}")
            raise
    assert len(SEEDS) * (0.1 if damage == "none" else 0) < ran < len(SEEDS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("nodes.retailer.forecaster.season_length=1e30", "too large for a whole number"),
        ("seed=" + "9" * 5000, "seed is Infinity; give a whole number"),
        ("seed=" + "[" * 5000, "which is not TOML"),
        ("nodes" + ".a" * 5000 + "=1", "nested more than 32 levels deep"),
        ("sweep.way=[{ label = nan }]", "has the label NaN; put it in quotes"),
        ("sweep.way=[{ label = 1e30 }]", "has the label 1e+30; put it in quotes"),
        (
            f"nodes.retailer.demand={{kind='regimes', mean=9, sigmas=[1, 2], at={[1] * 999}}}",
            "...; give",
        ),
    ],
    ids=lambda text: text[:40],
)
def test_what_once_got_a_traceback_or_pages_of_text_gets_a_message(change, message, tmp_path):
    with pytest.raises(chainsim.InputError, match=re.escape(message)) as refusal:
        chainsim.load(write(tmp_path), parse_changes([change]))
    assert len(str(refusal.value)) < 400


def test_a_ratio_of_two_very_unlike_pairs_has_an_endless_interval_and_no_warning():
    found = ratio_of_geometric_means(np.array([[1e-40, 1e40]]), np.ones((1, 2)))
    assert (found["ratio"], found["ci_low"], found["ci_high"]) == (pytest.approx(1), 0, np.inf)
