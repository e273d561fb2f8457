"""Ordering up to an old forecast."""

import numpy as np
import pytest
from support import AR1, SES, shop

import chainsim


@pytest.mark.parametrize(("age", "review_period"), [(0, 1), (1, 1), (4, 1), (1, 3), (4, 3)])
def test_the_level_is_the_old_forecast_plus_todays_safety_stock(age, review_period):
    policy = {"kind": "order_up_to", "forecast_age": age}
    keys = {"lead_time": 2, "review_period": review_period, "policy": policy}
    trace = chainsim.trace(shop((40, 0, 30), demand=AR1, forecaster=SES, **keys))
    level = trace["forecast"].shift(age) + trace["safety_stock"]
    reviews = level.notna() & (trace["period"] % review_period == 0)
    np.testing.assert_allclose(trace["order_up_to"][reviews], level[reviews])
    gap = level - trace["position"]
    np.testing.assert_allclose(trace["order"][reviews], gap[reviews].clip(0))
