"""The demand that stock-outs hide."""

import numpy as np
import pytest
from scipy import stats

from chainsim.demand.stockouts import HiddenDemand
from chainsim.theory.gamma_tail import GammaTail


def estimated(demand, stock):
    """The stand-ins and the expected demand, each as `(periods, items)`."""
    hidden, rows = HiddenDemand(demand.shape[1]), []
    for sales, ran_out in zip(np.minimum(demand, stock), demand >= stock, strict=True):
        rows.append(hidden.update(sales, ran_out, hidden.common_index(sales, ran_out)))
    return np.swapaxes(rows, 0, 1)


@pytest.mark.parametrize(("bound", "shape"), [(0, 2), (30, 0.3), (70, 4), (500, 4), (1800, 100)])
def test_a_gamma_tail_has_the_moments_and_quantiles_that_scipy_finds(bound, shape):
    whole, tail = stats.gamma(shape, scale=10), GammaTail(*np.array([[bound], [shape], [10.0]]))
    excess = np.linspace(1e-9, 1500, 600_001)
    weights = whole.pdf(bound + excess)
    mean = np.average(excess, weights=weights)
    variance = np.average((excess - mean) ** 2, weights=weights)
    assert tail.moments()[0] - bound == pytest.approx(mean, rel=0.01)
    assert tail.moments()[1] == pytest.approx(variance, rel=0.01)
    assert whole.sf(tail.quantile(np.array([0.2]))) / whole.sf(bound) == pytest.approx(0.2, 0.01)


def test_the_mean_and_spread_of_gamma_demand_are_recovered():
    demand = np.random.default_rng(0).gamma(4, 25, (200, 300))
    stand_in, expected = estimated(demand, 150)
    assert (stand_in >= np.minimum(demand, 150)).all()
    assert expected[50:].mean() == pytest.approx(100, rel=0.03)
    assert stand_in[50:].std() == pytest.approx(50, rel=0.15)


def test_an_empty_shelf_may_have_served_everyone():
    """With one unit in stock, every sale empties the shelf, and 86% of those lose nothing."""
    demand = np.random.default_rng(0).poisson(0.3, (100, 200)) * 1.0
    expected = estimated(demand, 1)[1][50:]
    assert expected[demand[50:] > 0].mean() == pytest.approx(0.3 / (1 - np.exp(-0.3)), abs=0.5)


def test_a_suppliers_failure_is_no_peak_in_demand():
    demand, stock = np.random.default_rng(0).gamma(16, 100 / 16, (66, 200)), np.full((66, 1), 160)
    stock[60:] = 30
    assert estimated(demand, stock)[1][60:].mean() == pytest.approx(100, rel=0.1)
