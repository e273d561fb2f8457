"""The parts of the replications that compute something of their own."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from support import AR1, SES, shop

import chainsim
from analysis import published
from analysis.cost_models import cost_models, net_effect_weights, r_squared_resamples
from analysis.late_orders import LateOrders
from analysis.thesis import HORIZONS, PROCESSES
from chainsim.policies.order_up_to import OrderUpTo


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


def test_late_orders_are_the_same_orders_later():
    prompt, late = (
        chainsim.trace(shop((40, 0, 30), demand=AR1, forecaster=SES, lead_time=2, policy=policy))[
            "order"
        ]
        for policy in (OrderUpTo(), LateOrders(OrderUpTo(), 2))
    )
    np.testing.assert_allclose(late[2:], prompt[:-2])
