"""When an adjustment leads, and how the answer depends on the period."""

import numpy as np
import pandas as pd
import pytest

import chainsim
from chainsim.measuring.bootstrap import ratios

NOISE = np.random.default_rng(0).normal(0, 10, (2, 420))
DAYS = pd.date_range("2024-01-01", periods=420)


def measure(demand, orders, **keys):
    table = pd.DataFrame({"date": DAYS[: len(demand)], "sales": demand, "orders": orders})
    return chainsim.measure(table, forecaster="ses", **keys)


def test_a_trend_that_is_passed_on_leads_with_the_plain_bwr_beside_it():
    trend = 100 + np.arange(420) / 2
    measured = measure(trend + NOISE[0], trend + 3 * NOISE[0])
    (verdict,) = measured.verdicts.itertuples()
    assert (verdict.basis, verdict.ratio) == ("apart from trend", pytest.approx(9))
    assert f"(plain BWR {verdict.bwr:.2f})" in measured.finding
    plain = measure(trend + NOISE[0], trend + 3 * NOISE[0], adjust="none").verdicts
    assert (plain["basis"][0], plain["ratio"][0]) == ("", verdict.bwr)


def test_a_weekly_rhythm_that_only_the_orders_have_is_bullwhip_and_goes_by_week():
    demand = 100 + NOISE[0]
    orders = np.zeros((60, 7))
    orders[:, 0] = demand.reshape(60, 7).sum(axis=1)
    measured = measure(demand, orders.ravel())
    assert measured.verdicts["basis"][0] == ""
    by_period = measured.by_period.set_index("period")["bwr"]
    months = pd.DataFrame({"a": demand, "b": orders.ravel()}, DAYS)[:"2025-01"].resample("MS").sum()
    expected = [orders.var() / demand.var(), 1, months["b"].var() / months["a"].var()]
    assert by_period.to_dict() == pytest.approx(
        dict(zip(["day", "week", "month"], expected, strict=True))
    )
    assert "The period matters" in measured._repr_html_()
    asked = measure(demand, orders.ravel(), adjust="pattern")
    assert asked.verdicts["basis"][0] == "apart from season"


def test_a_step_in_noisy_demand_is_no_trend():
    step = np.where(np.arange(60) < 20, 100, 160)
    measured = measure(step + NOISE[0, :60], step + 4 * NOISE[0, :60])
    assert (measured.overall["pattern"][0], measured.verdicts["basis"][0]) == ("step", "")
    assert "moves once to another level" in measured.cautions[0]


def test_over_ordering_is_not_taken_for_other_units_unless_the_user_says_so():
    demand = 100 + NOISE[0, :80]
    orders = demand + np.where((np.arange(80) > 25) & (np.arange(80) < 40), 900, 0) + NOISE[1, :80]
    assert measure(demand, orders).verdicts["ratio"][0] == pytest.approx(
        orders.var() / demand.var()
    )
    scaled = measure(demand, orders, adjust="volume").verdicts["ratio"][0]
    assert scaled == pytest.approx((orders / orders.mean()).var() / (demand / demand.mean()).var())


def test_no_caution_points_to_an_rfu_that_is_blank():
    trend = 100 + 20 * np.arange(14)
    measured = measure(trend + NOISE[0, :14], trend + 3 * NOISE[0, :14], lead_time=4)
    assert np.isnan(measured.overall["rfu"][0])
    assert measured.cautions[0].endswith("Go by the adjusted BWR.")


def test_intervals_for_independent_demand_are_about_as_wide_as_theory_says():
    """The log of the ratio of two independent sample variances has variance 4 / n."""
    upper, lower = np.random.default_rng(1).normal(size=(2, 400, 200))
    found = ratios(upper, lower, np.ones(400, bool), centred=True, sizes=np.ones((2, 400)))
    width = 2 * 1.96 * np.sqrt(4 / 200)
    assert np.median(np.log(found.items[:, 2] / found.items[:, 1])) == pytest.approx(width, rel=0.1)
    assert np.log(found.pooled[2] / found.pooled[1]) == pytest.approx(width / 20, rel=0.35)
