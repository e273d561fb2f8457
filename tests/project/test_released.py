"""What has been released keeps working: stored results, scenarios, and public names."""

import shutil
from pathlib import Path

import pandas as pd
import public
import pytest
from support import AR1, STUDY, write

import chainsim
from chainsim.experiments.storage.manifest import describe_study
from docs import make_commands

FORMATS = sorted((Path(__file__).parents[1] / "formats").iterdir())


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_results_of_every_released_format_open_whole(folder):
    results = chainsim.load_results(folder / "results")
    written = pd.read_csv(folder / "results" / "summary.csv", keep_default_na=False)
    written = written.replace({"ci_low": "", "ci_high": ""}, "nan")
    written = written.astype({"ci_low": float, "ci_high": float})
    pd.testing.assert_frame_equal(results.summary()[list(written)], written)
    assert len(results.metrics) == 2 * 2 * len(results.network())
    assert "lifted" in results.notes["note"][0]
    assert len(results.compare()) == 2 * len(results.network())


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_scenarios_of_every_released_format_run_and_keep_their_columns(folder):
    stored = chainsim.load_results(folder / "results").metrics
    again = chainsim.run(chainsim.load(folder / "study.toml")).metrics
    assert set(stored) <= set(again)
    assert len(again) == len(stored)


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_a_finished_folder_of_every_released_format_is_reopened_by_its_study(folder, tmp_path):
    out, told = shutil.copytree(folder / "results", tmp_path / "out"), []
    scenario = chainsim.load(folder / "study.toml")
    again = chainsim.run(scenario, out, progress=lambda done, total: told.append(done))
    pd.testing.assert_frame_equal(again.metrics, chainsim.load_results(folder / "results").metrics)
    assert told == []


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": 2},
        {"nodes.retailer.policy.batch_size": None},
        {"nodes.retailer.order_cost": 1},
        {"nodes.retailer.demand.correlation": 0.5},
        {"disruptions.fire": {"kind": "outage", "node": "retailer", "start": 40}},
        {"sweep.nodes.manufacturer.sharing": ["nis"]},
    ],
    ids=str,
)
def test_a_released_folder_is_not_taken_for_a_study_that_differs(changes, tmp_path):
    """The third to the fifth use keys that its manifest does not have."""
    out = shutil.copytree(FORMATS[0] / "results", tmp_path / "out")
    with pytest.raises(chainsim.InputError, match="different study"):
        chainsim.run(chainsim.load(FORMATS[0] / "study.toml", changes), out)


def test_an_unfinished_folder_of_an_earlier_release_is_not_mixed_with_new_results(tmp_path):
    out = shutil.copytree(FORMATS[0] / "results", tmp_path / "out")
    next(out.glob("*.parquet")).unlink()
    with pytest.raises(chainsim.InputError, match="was begun with"):
        chainsim.run(chainsim.load(FORMATS[0] / "study.toml"), out)


def test_a_key_that_is_added_later_leaves_the_hash_of_a_study_as_it_was():
    class Later(chainsim.Node):
        __module__ = chainsim.Node.__module__
        shelf_life: int = 0

    def described(node):
        scenario = chainsim.Scenario(nodes={"shop": node})
        return describe_study(scenario, [], [])["study"]

    now, later = described(chainsim.Node(demand=AR1)), described(Later(demand=AR1))
    assert now == later != described(Later(demand=AR1, shelf_life=3))


def test_a_scenario_of_a_newer_format_is_refused_by_name_whatever_else_it_holds(tmp_path):
    assert chainsim.load(write(tmp_path, f"format_version = 1\n{STUDY}")).cases
    with pytest.raises(chainsim.InputError, match=r"format_version is 2, .* up to 1; upgrade"):
        chainsim.load(write(tmp_path, "format_version = 2\nsweep = 5\nweather = 'fine'"))


def test_nothing_public_is_removed_or_changed():
    assert sorted(public.listed() - public.current()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(public.current() - public.listed()) == [], "if it is meant, run make public"


def test_every_public_name_can_be_imported():
    assert all(getattr(chainsim, name).__doc__ for name in chainsim.__all__)


def test_the_reference_of_commands_is_current():
    assert make_commands.PAGE.read_text("utf-8") == make_commands.page(), "run make reference"


def test_the_imports_that_the_manual_of_version_0_2_0_shows_still_work():
    from chainsim.policies.base import Order, OrderingTask, Outlook, Rule
    from chainsim.spec import Number, Spec, setting

    class Constant(Spec):
        units: Number = setting(4.0, "Each order", give="a number", ge=0)

        def start(self, task: OrderingTask) -> Rule:
            def order(now: Outlook) -> Order:
                return Order(0 * now.position + self.units)

            return order

    shop = {"demand": AR1, "forecaster": "ses", "policy": Constant(units=7)}
    assert set(chainsim.trace(chainsim.Scenario(nodes={"shop": shop}))["order"]) == {7}
