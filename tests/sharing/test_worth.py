"""What the two strategies that keep a record gain, against theory and against no sharing."""

import numpy as np
import pytest
from support import AR1, ROOT, SES, pair

import chainsim
from analysis.retailers import SAFE, error_ratios, random_retailer
from analysis.sharing_bounds import bounds
from chainsim.sharing.track_record import MEMORY, TrackRecord


def ratios(**changes):
    changes["sweep.nodes.manufacturer.sharing"] = ["nis", *SAFE]
    return error_ratios(chainsim.run(chainsim.load(ROOT / "scenarios/retailers.toml", changes)))


@pytest.mark.parametrize(
    ("retailer", "orders_alone", "with_sales"),
    [
        # Invertible orders: the error is the surprise in the newest sale, times its weight.
        ("Orders reveal sales", 10 * (1 - 0.7**4) / 0.3, 10 * (1 - 0.7**4) / 0.3),
        ("Moving average", 15, 15),
        # The root of 0.3 + 0.7 B is inside the unit circle, so the weights change places.
        ("Orders hide sales", 7, 3),
        # MA(1) with autocovariances 500/3 and −100/3, whose innovations have this variance.
        ("Batches", np.sqrt(100 * (5 + np.sqrt(21)) / 6), np.sqrt(400 / 3)),
        ("Late orders", 10, 0),
        ("Every fourth period", 10, 5),
    ],
)
def test_the_bounds_for_one_period_match_their_closed_forms(retailer, orders_alone, with_sales):
    assert bounds(retailer, 1) == pytest.approx((orders_alone, with_sales))


@pytest.mark.slow
def test_inferred_orders_get_two_thirds_of_what_theory_allows_and_neither_does_harm():
    table = ratios(replications=25)
    assert table.shape == (14, 2) and (table < 1.03).all(axis=None)
    for (retailer, lead_time), ratio in table["inferred_orders"].items():
        least = bounds(retailer, lead_time + 1)
        if (possible := 1 - least.with_sales / least.orders_alone) > 1e-6:
            assert 1 - ratio > 2 / 3 * possible, retailer


@pytest.mark.slow
def test_neither_does_harm_with_retailers_drawn_at_random():
    retailers = [random_retailer(seed) for seed in range(1000, 1016)]
    table = ratios(replications=8, **{"sweep.retailer": retailers, "periods.test": 200})
    assert table.shape == (32, 2) and (table < 1.03).all(axis=None)


def test_the_weight_is_the_discounted_least_squares_one_over_whole_intervals():
    rng, horizon, warm_up = np.random.default_rng(0), 3, 4
    orders = rng.normal(size=203)
    coming = np.lib.stride_tricks.sliding_window_view(orders[1:], horizon)
    alone, shared = coming + rng.normal(size=(2, *coming.shape)) * [[[1.0]], [[0.6]]]
    record = TrackRecord(1, horizon, warm_up=warm_up, first_weight=0.0)
    for t in range(200):
        mixed = record.combine(orders[[t]], alone=alone[[t]], shared=shared[[t]])
    scored = slice(warm_up - 1, 200 - horizon)
    errors, changes = (coming - alone)[scored].sum(axis=1), (shared - alone)[scored].sum(axis=1)
    discounts = MEMORY ** np.arange(len(errors))[::-1]
    weight = (discounts * errors) @ changes / ((discounts * changes) @ changes)
    assert 0.5 < weight < 0.9
    np.testing.assert_allclose(mixed[0], weight * shared[-1] + (1 - weight) * alone[-1])


@pytest.mark.parametrize(
    ("forecaster", "train", "told"),
    [
        ("ses", 60, "from orders alone, by"),
        ("true_model", 60, "from orders alone, by ARIMA"),
        ({"kind": "sma", "window": 40}, 20, "for their mean error in training"),
    ],
)
def test_projected_orders_do_not_need_a_forecaster_that_suits_the_orders(forecaster, train, told):
    manufacturer = {"sharing": "projected_orders", "forecaster": forecaster}
    scenario = pair({"demand": AR1, "forecaster": SES}, manufacturer, (train, 0, 5))
    assert told in chainsim.Simulation(scenario).step()["manufacturer"].model
