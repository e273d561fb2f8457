"""Ordering up to an old forecast."""

import numpy as np
import pytest
from support import AR1, SES, shop

import chainsim


@pytest.mark.parametrize("age", [0, 1, 4])
def test_the_level_is_the_old_forecast_plus_todays_safety_stock(age):
    policy = {"kind": "order_up_to", "forecast_age": age}
    trace = chainsim.trace(
        shop((40, 0, 30), demand=AR1, forecaster=SES, lead_time=2, policy=policy)
    )
    level = trace["forecast"].shift(age) + trace["safety_stock"]
    np.testing.assert_allclose(trace["order_up_to"][age:], level[age:])
    np.testing.assert_allclose(trace["order"][age:], (level - trace["position"])[age:].clip(0))
