import numpy as np
import pytest
from support import AR1, SES, base_stock, pair, series, shop

import chainsim


def test_a_run_stops_at_the_first_stock_out():
    scenario = shop((0, 0, 5), demand=series([1, 2, 12, 1, 15]), policy=base_stock(10))
    simulation = chainsim.Simulation(scenario)
    assert (simulation.period, simulation["shop"].on_hand) == (-1, 10)
    assert simulation.step()["shop"].on_hand == 9
    assert simulation.run_until(lambda now: now["shop"].stocked_out)
    assert (simulation.period, simulation["shop"].backlog) == (2, 2)
    assert simulation.history()["period"].tolist() == [0, 1, 2]
    assert not simulation.run_until(lambda now: now["shop"].backlog > 100)
    with pytest.raises(chainsim.InputError, match="ended with period 4"):
        simulation.step()


def test_an_agent_shows_its_model_and_how_its_order_came_about():
    simulation = chainsim.Simulation(pair({"demand": AR1, "lead_time": 2}, {"forecaster": SES}))
    state = simulation.step()["retailer"]
    assert state.model.startswith("ARIMA(")
    assert simulation["manufacturer"].model == "exponential smoothing, alpha=0.300"
    assert len(state.forecasts) == 3
    assert sum(state.forecasts) + state.safety_stock == pytest.approx(state.order_up_to)
    assert state.order == pytest.approx(state.order_up_to - state.position)
    assert f"It ordered {state.order:.6g}." in state.explain()


def test_events_come_in_the_order_of_their_phases():
    simulation = chainsim.Simulation(pair({"demand": AR1}, {}))
    simulation.run_until()
    events = simulation.events().query("period == 70")
    assert (
        events["phase"].tolist()
        == ["receive"] * 2 + ["demand"] * 3 + ["ship"] * 2 + ["account"] * 2
    )
    demand = events.query("phase == 'demand'")
    assert demand["node"].tolist() == ["retailer", "manufacturer", "(source)"]
    trace = simulation.history().query("period == 70")
    np.testing.assert_array_equal(demand["units"][1:], trace["order"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"case": 1}, "case is 1; give a number from 0 to 0"),
        ({"case": -1}, "case is -1"),
        ({"replication": 3}, "replication is 3; give a number from 0 to 2"),
        ({"replication": "cola"}, "demand has no items"),
    ],
)
def test_an_unknown_case_or_replication_is_refused(keys, message):
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.trace(shop(replications=3, demand=AR1), **keys)


@pytest.mark.parametrize(
    ("update", "message"),
    [
        (lambda demand: demand, r"nodes.shop.forecaster returned shape \(2,\); return \(2, 1\)"),
        (lambda demand: np.full((2, 1), np.nan), "nodes.shop.forecaster returned a missing"),
    ],
)
def test_a_users_forecaster_that_misbehaves_is_named(update, message):
    class Own:
        def fit(self, history, task):
            return self

    Own.update = staticmethod(update)
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.run(shop(replications=2, demand=AR1, forecaster=Own()))


def test_a_users_object_that_keeps_state_in_itself_can_serve_several_nodes():
    class Naive:
        def fit(self, history, task):
            self.steps = task.steps
            return self

        def update(self, demand):
            return np.repeat(demand[:, None], self.steps, axis=1)

    def trace(forecaster):
        retailer = {"demand": AR1, "forecaster": forecaster}
        return chainsim.trace(pair(retailer, {"forecaster": forecaster, "lead_time": 2}))

    assert trace(Naive()).equals(trace({"kind": "sma", "window": 1}))


def test_a_users_policy_cannot_change_the_stock_it_is_shown():
    class Careless:
        def start(self, task):
            return lambda now: chainsim.Order(np.subtract(500, now.position, out=now.position))

    with pytest.raises(ValueError, match="read-only"):
        chainsim.trace(shop(demand=AR1, policy=Careless()))


@pytest.mark.parametrize(
    ("rule", "ahead", "message"),
    [
        (None, None, "policy.start returned null; return a function"),
        (lambda now: now.position, None, "policy returned a ndarray; return chainsim.Order"),
        (lambda now: chainsim.Order("all"), None, 'policy returned "all"; return an array'),
        (lambda now: chainsim.Order(now.forecast, "high"), None, "cannot be traced"),
        (lambda now: chainsim.Order(now.forecast, None, {"f": now.forecasts}), 1, "be traced"),
        (lambda now: chainsim.Order(now.forecast), 1.5, "policy.looks_ahead is 1.5; give a whole"),
        (lambda now: chainsim.Order(now.forecast), -5, "policy.looks_ahead is -5; give a whole"),
    ],
)
def test_a_users_policy_that_misbehaves_is_named(rule, ahead, message):
    class Own:
        looks_ahead = ahead

        def start(self, task):
            return rule

    with pytest.raises(chainsim.InputError, match=message):
        chainsim.trace(shop(demand=AR1, forecaster="ses", policy=Own()))


def test_a_users_collector_cannot_change_the_prices_that_it_is_shown():
    def careless(terms):
        terms.holding_cost[:] *= 2

    with pytest.raises(ValueError, match="read-only"):
        chainsim.run(shop(demand=AR1, forecaster="ses"), collectors=[careless])
