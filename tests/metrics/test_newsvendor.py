"""Newsvendor scores, and the tests of a series of errors."""

import doctest

import numpy as np
import pytest
from scipy import stats
from support import SES, base_stock, periods, series, shop

import chainsim
from chainsim.metrics import newsvendor
from chainsim.metrics.newsvendor import Newsvendor
from chainsim.safety_stock.errors import diagnostics
from chainsim.safety_stock.errors.diagnostics import error_diagnostics

Y = np.random.default_rng(0).gamma(4, 25, 90)
SCORES = ["newsvendor_service", "newsvendor_safety_stock", "newsvendor_backorders", "tick_loss"]


def test_scores_compare_each_level_with_the_demand_of_its_interval():
    node = {"demand": series(Y), "forecaster": SES, "service_level": 0.8}
    sweep = {"nodes.shop.lead_time": [0, 3], "nodes.shop.review_period": [1, 2]}
    scenario = chainsim.Scenario(nodes={"shop": node}, sweep=sweep, periods=periods(30, 5, 55))
    metrics = chainsim.run(scenario, collectors=[Newsvendor]).metrics
    for case, (lead_time, review) in enumerate([(0, 1), (0, 2), (3, 1), (3, 2)]):
        h, trace = lead_time + review, chainsim.trace(scenario, case).set_index("period")
        origins = [t for t in range(34, 90 - h) if t % review == 0]
        rows = trace.loc[origins]
        gap = np.array([Y[t + 1 : t + h + 1].sum() for t in origins]) - rows["order_up_to"]
        expected = [gap <= 0, rows["safety_stock"], gap.clip(0), gap * (0.8 - (gap < 0))]
        assert metrics.loc[case, SCORES].tolist() == pytest.approx(np.mean(expected, axis=1))


def test_a_node_without_a_safety_stock_has_no_scores():
    scenario = shop(demand=series(Y), policy=base_stock(100))
    assert chainsim.run(scenario, collectors=[Newsvendor]).metrics[SCORES].isna().all(axis=None)


def test_diagnostics_match_scipy():
    errors = Y - 100
    engle = (len(errors) - 1) * stats.pearsonr(errors[1:] ** 2, errors[:-1] ** 2).statistic ** 2
    expected = (*stats.jarque_bera(errors), engle, stats.chi2(1).sf(engle))
    assert error_diagnostics(errors) == pytest.approx(expected)
    assert error_diagnostics(1e200 * errors) == pytest.approx(expected)


def test_flat_errors_cannot_be_tested():
    assert np.isnan(error_diagnostics([0] * 20)).all()
    assert np.isnan(error_diagnostics([1, -1] * 10)).tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("errors", "lags", "message"),
    [
        (Y[:5], 1, "give at least 9"),
        ([1, np.nan], 1, r"errors\[1\] is missing"),
        ([Y, Y], 1, "one series at a time"),
        (["a"], 1, "other than numbers"),
        (Y, 0, "lags is 0"),
    ],
)
def test_unusable_errors_are_refused(errors, lags, message):
    with pytest.raises(chainsim.InputError, match=message):
        error_diagnostics(errors, lags)


@pytest.mark.parametrize("module", [newsvendor, diagnostics])
def test_docstring_examples(module):
    public = {name: getattr(chainsim, name) for name in chainsim.__all__}
    result = doctest.testmod(module, extraglobs=public)
    assert (result.failed, result.attempted > 0) == (0, True)
