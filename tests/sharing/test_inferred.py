"""Inferring the customer's inventory position from its orders and sales."""

from dataclasses import replace

import numpy as np
import pytest
from support import AR1, SES, base_stock, of, pair, periods, series

import chainsim
from chainsim.demand.known import KnownInAdvance
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.base import ForecastTask
from chainsim.sharing import following, ordering_rule, track_record
from chainsim.sharing.base import SharingTask, Signals
from chainsim.sharing.inferred import InferredOrders

TRAIN = 120
NOISY = {"kind": "order_up_to", "batch_size": 25, "over_ordering": {"probability": 0.3}}


class Recorder:
    """`inferred_orders`, keeping what it was told and what it said."""

    def __deepcopy__(self, memo):
        return self

    def fit(self, history, task):
        self.model, self.told, self.said = InferredOrders().fit(history, task), [], []
        return self

    def update(self, signals):
        self.told.append([signals.orders[0], signals.point_of_sale[0]])
        self.said.append(self.model.update(signals)[0])
        return self.said[-1][None]


def forecasts(orders, sales, train=TRAIN, steps=3, forecaster=SES):
    """From two bare series, with no simulation behind them."""
    task = ForecastTask(steps)
    history = Signals(orders[None, :train], sales[None, :train])
    model = InferredOrders().fit(
        history, SharingTask(FORECASTERS.resolve(forecaster), 3, task, task)
    )
    signals = Signals(orders[None], sales[None])
    made = [model.update(signals.in_period(t))[0] for t in range(len(orders))]
    return np.array(made), model.describe(0)


def orders_and_sales(**retailer):
    retailer = {"demand": AR1, "forecaster": SES, "lead_time": 2} | retailer
    trace = chainsim.trace(pair(retailer, {"policy": base_stock(1e6)}, (40, 0, 200)))
    return of(trace, "manufacturer")[["demand", "point_of_sale"]].to_numpy().T.copy()


def test_its_forecasts_in_a_run_follow_from_orders_and_sales_alone():
    recorder = Recorder()
    retailer = {"demand": AR1, "forecaster": SES, "policy": NOISY, "review_period": 2}

    def traced(sharing):
        manufacturer = {"sharing": sharing, "forecaster": SES, "lead_time": 2}
        return chainsim.trace(pair(retailer, manufacturer, (TRAIN, 0, 60)))

    trace = traced("inferred_orders")
    assert traced(recorder).equals(trace)
    orders, sales = np.array(recorder.told).T.copy()
    np.testing.assert_array_equal(orders[-60:], of(trace, "retailer")["order"])
    np.testing.assert_array_equal(sales[-60:], of(trace, "retailer")["demand"])
    made, _ = forecasts(orders, sales, train=len(orders) - 60)
    np.testing.assert_allclose(made[-60:].sum(axis=1), of(trace, "manufacturer")["forecast"])


def test_it_is_not_handed_plans_and_asks_for_none():
    class OnlyTwo:
        def __init__(self, signals):
            assert signals.projected is None and signals.unplanned is None
            self.orders, self.point_of_sale = signals.orders, signals.point_of_sale

    class Blinkered(InferredOrders):
        def fit(self, history, task):
            blind = replace(task, on_sales=replace(task.on_sales, true_models=None))
            model = super().fit(OnlyTwo(history), blind)
            update = model.update
            model.update = lambda signals: update(OnlyTwo(signals))
            return model

    retailer = {"demand": AR1, "forecaster": SES, "policy": NOISY}
    plain, blinkered = (
        chainsim.trace(pair(retailer, {"sharing": sharing, "forecaster": SES}))
        for sharing in ("inferred_orders", Blinkered())
    )
    assert blinkered.equals(plain)


@pytest.mark.parametrize("changed", [0, 1])
@pytest.mark.parametrize("cut", [TRAIN, 150])
def test_a_forecast_does_not_change_with_later_orders_or_sales(changed, cut):
    both = orders_and_sales(policy=NOISY, order_delay=2)
    before, _ = forecasts(*both)
    both[changed, cut:] *= 1.5
    after, _ = forecasts(*both)
    np.testing.assert_array_equal(after[:cut], before[:cut])
    assert (after[cut] != before[cut]).any()


def test_a_forecast_does_not_depend_on_how_many_steps_are_asked_for():
    both = orders_and_sales(policy=NOISY)
    short, long = (forecasts(*both, steps=steps, forecaster="auto_arima")[0] for steps in (3, 9))
    np.testing.assert_array_equal(short, long[:, :3])


@pytest.mark.parametrize(
    ("retailer", "rule"),
    [
        ({"forecaster": {"kind": "sma", "window": 7}}, "3.00 × the mean of the last 7 period(s)"),
        ({"forecaster": {"kind": "ses", "alpha": 0.5}}, "3.00 × sales smoothed with α = 0.5"),
        (
            {"forecaster": {"kind": "sma", "window": 2}, "review_period": 3, "order_delay": 2},
            "every 3 period(s) up to 7.00 × the mean of the last 2 period(s) of sales, 2 period",
        ),
    ],
)
def test_it_finds_the_customers_rule(retailer, rule):
    fixed = {"safety_stock": {"kind": "fixed", "units": 50}}
    assert rule in forecasts(*orders_and_sales(**retailer, **fixed))[1]


@pytest.mark.parametrize(("review_period", "order_delay"), [(1, 0), (3, 0), (3, 2)])
def test_it_is_exact_for_a_known_season_whatever_the_cycle_of_reviews(review_period, order_delay):
    known = {"forecaster": {"kind": "seasonal_naive", "season_length": 5}}
    timing = {"review_period": review_period, "order_delay": order_delay, "lead_time": 1}
    retailer = known | timing | {"demand": series([30, 90, 40, 10, 55] * 30)}
    scenario = pair(retailer, known | {"lead_time": 3, "sharing": "inferred_orders"}, (100, 10, 40))
    manufacturer = of(chainsim.trace(scenario), "manufacturer")
    assert manufacturer["demand"].std() > 20
    np.testing.assert_allclose(manufacturer["error"][4:], 0, atol=1e-6)


def test_sales_that_have_nothing_to_do_with_the_orders_get_little_weight():
    orders, sales = np.random.default_rng(0).normal([[100], [300]], [[5], [60]], (2, 400))
    made, _ = forecasts(orders, sales, forecaster={"kind": "arima", "order": [0, 0, 0]})
    assert np.std(orders[TRAIN + 1 :] - made[TRAIN:-1, 0]) < 1.02 * orders[TRAIN + 1 :].std()


@pytest.mark.parametrize(
    "keys", [{}, {"shared_by": ["a", "b"]}, {"reporting_delay": 1}], ids=["all", "some", "late"]
)
def test_it_gains_over_many_stores_and_at_two_tiers(keys):
    store = {"demand": AR1, "forecaster": SES, "policy": NOISY, "supplier": "depot"}
    nodes = dict.fromkeys("abc", store | {"sharing": "nis"})
    nodes["depot"] = {"supplier": "factory", "review_period": 2} | keys
    nodes["factory"] = keys
    sweep = {"defaults.sharing": ["nis", "inferred_orders"]}
    study = chainsim.Scenario(
        nodes=nodes, replications=12, periods=periods(150, 30, 150), sweep=sweep
    )
    ratios = chainsim.run(study).compare(metrics="cum_rmse").set_index("node")["ratio"]
    assert ratios["depot"] < (1.01 if "reporting_delay" in keys else 0.97)
    assert ratios["factory"] < 0.97


def test_its_kernels_stay_inside_their_tables(monkeypatch):
    """As plain Python, they have their indices checked."""
    both = orders_and_sales(forecaster={"kind": "sma", "window": 2}, order_delay=2)[:, :60]
    compiled, _ = forecasts(*both, train=40, steps=5)
    for module in (following, ordering_rule, track_record):
        for name, kernel in vars(module).items():
            if hasattr(kernel, "py_func"):
                monkeypatch.setattr(module, name, kernel.py_func)
    np.testing.assert_allclose(forecasts(*both, train=40, steps=5)[0], compiled)


def test_it_is_refused_on_a_node_that_sees_customer_demand():
    with pytest.raises(chainsim.InputError, match="set it on a supplier instead"):
        pair({"demand": AR1, "sharing": "inferred_orders"}, {})


def test_a_rule_found_with_promotions_known_is_not_given_to_a_case_without_them():
    random = np.random.default_rng(0)
    deals = (random.random((TRAIN + 20, 1)) < 0.2).astype(float)
    sales = random.normal(100, 3, TRAIN) + 150 * deals[:TRAIN, 0]
    levels = 150 * (deals[1 : TRAIN + 1, 0] + deals[2 : TRAIN + 2, 0])
    history = Signals((sales + np.diff(levels, prepend=0))[None], sales[None])

    def rule(task):
        sharing = SharingTask(FORECASTERS.resolve("blend"), 3, task, task)
        model = InferredOrders().fit(history, sharing)
        return model._rules.describe(0)

    plain = ForecastTask(3)
    informed = rule(replace(plain, known=KnownInAdvance((deals,))))  # With the same cache of fits.
    assert informed != rule(plain) == rule(ForecastTask(3))
