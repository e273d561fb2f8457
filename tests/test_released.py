"""What has been released keeps working: stored results, scenarios, and public names."""

from pathlib import Path

import pandas as pd
import pytest

import chainsim

FORMATS = sorted((Path(__file__).parent / "formats").iterdir())


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_results_of_every_released_format_open_whole(folder):
    results = chainsim.load_results(folder / "results")
    written = pd.read_csv(folder / "results" / "summary.csv", keep_default_na=False)
    pd.testing.assert_frame_equal(results.summary()[list(written)], written)
    assert len(results.metrics) == 2 * 2 * 2
    assert "lifted" in results.notes["note"][0]
    assert len(results.compare()) == 4


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_scenarios_of_every_released_format_run_and_keep_their_columns(folder):
    stored = chainsim.load_results(folder / "results").metrics
    again = chainsim.run(chainsim.load(folder / "study.toml")).metrics
    assert set(stored) <= set(again)
    assert len(again) == len(stored)


def test_every_public_name_can_be_imported():
    assert all(getattr(chainsim, name).__doc__ for name in chainsim.__all__)
