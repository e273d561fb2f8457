"""The parts of the replications that compute something of their own."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from support import ROOT, periods

import chainsim
from analysis import published
from analysis.chapter4.cell import one_cell
from analysis.chapter4.ratios import SLICE, by_cell
from analysis.chapter4.reproduced import gap, miscopied, ours, printed
from analysis.cost_models import cost_models, net_effect_weights, r_squared_resamples
from analysis.thesis import HORIZONS, PROCESSES


@pytest.mark.parametrize(
    ("model", "cell", "printed"),
    [
        (0, ("AR(1)", 1, 1), 237004.32),
        (0, ("Airline", 5, 3), 461129.6),
        (1, ("IMA(1,1)", 3, 5), -134563.59),
    ],
)
def test_net_effects_turn_the_published_table_3_4_into_its_table_3_5(model, cell, printed):
    coefficients = pd.DataFrame(published.TABLE_3_4).T[model]
    assert net_effect_weights(*cell, intercept=True) @ coefficients == pytest.approx(printed, abs=1)


def test_the_cost_models_are_equation_3_10():
    levels = [PROCESSES, HORIZONS, HORIZONS, range(30)]
    table = pd.MultiIndex.from_product(levels, names=["process", "h", "H", "replication"]).to_frame(
        False
    )
    table[["rfu", "bwr", "cost"]] = np.random.default_rng(0).normal(size=(len(table), 3))
    table["cost"] += table["rfu"] * table["h"]
    expected = smf.ols("cost ~ rfu * (C(H) + C(h) + C(process))", table).fit()
    np.testing.assert_allclose(cost_models(table)[0].fittedvalues, expected.fittedvalues, atol=1e-9)
    assert r_squared_resamples(table)[:, 0].mean() == pytest.approx(expected.rsquared, abs=0.005)


def test_the_miscopied_cells_are_those_that_repeat_another_table():
    counts = [miscopied(number).sum() for number in ("4.3", "4.4", "4.5", "4.6")]
    assert counts == [4, 0, 6, 30]
    assert gap(printed("4.5") + 0.1 + miscopied("4.5"), "4.5") == pytest.approx(0.1)


def test_one_cell_alone_is_that_cell_of_a_larger_grid():
    path = ROOT / "scenarios" / "chapter4_thesis.toml"
    small = {"replications": 2, "periods": periods(60, 0, 20)}
    small |= one_cell("AR(1)", 3, 5, over_ordering=True)
    alone, grid = (
        by_cell(chainsim.run(chainsim.load(path, small | more)))
        for more in ({}, {"sweep.h": [1, 3], "sweep.process": ["IMA(1,1)", "AR(1)"]})
    )
    assert len(alone) == 6 and alone["pairs"].eq(2 * 27).all()
    pd.testing.assert_frame_equal(alone, grid.loc[alone.index])


@pytest.mark.slow
def test_the_reading_of_chapter_4_comes_near_its_tables():
    """A small sample, so the limits are wider than the gaps at full size."""
    path = ROOT / "scenarios" / "chapter4_thesis.toml"
    cells = by_cell(chainsim.run(chainsim.load(path, SLICE | {"replications": 40})))
    assert gap(ours(cells, "4.3"), "4.3") < 0.065
    assert gap(ours(cells, "4.5"), "4.5") < 0.075
