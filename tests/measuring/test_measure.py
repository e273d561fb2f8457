import numpy as np
import pandas as pd
import pytest
from browsing import AWKWARD
from scipy.signal import lfilter
from support import AR1, SES, of, pair

import chainsim
from chainsim.cli import main
from chainsim.measuring.bootstrap import ratios
from chainsim.report.measure.text import finding

H, P = 3, 4


def chen(rho, items, periods, seed=0):
    """AR(1) demand, the orders of a moving-average forecaster, and the BWR of Chen et al."""
    shocks = np.random.default_rng(seed).normal(size=(items, periods + 100))
    demand = 100 + 10 * lfilter([1], [1, -rho], shocks)
    orders = demand + H / P * (demand - np.roll(demand, P, axis=1))
    return demand[:, 100:], orders[:, 100:], 1 + (2 * H / P + 2 * H**2 / P**2) * (1 - rho**P)


def long(values, start="2022-01-03", every="7D", items=None):
    values = np.atleast_2d(values)
    dates = pd.date_range(start, periods=values.shape[1], freq=every, name="date")
    wide = pd.DataFrame(values.T, dates, items or [f"sku{n}" for n in range(len(values))])
    return wide.reset_index().melt("date", var_name="item", value_name="quantity")


def measure(*tiers, **keys):
    frames = [long(each) if isinstance(each, np.ndarray) else each for each in tiers]
    return chainsim.measure(*frames, **{"forecaster": "ses", **keys})


def covered(low, high, truth):
    return np.mean((low < truth) & (truth < high))


def test_bwr_is_the_ratio_of_variances_by_item_overall_and_in_total():
    demand, orders, truth = chen(0.7, 20, 400)
    measured = measure(demand, orders)
    assert list(measured.items["bwr"]) == pytest.approx(orders.var(1) / demand.var(1))
    assert measured.overall["bwr"][0] == pytest.approx(orders.var(1).sum() / demand.var(1).sum())
    assert measured.total["bwr"][0] == pytest.approx(orders.sum(0).var() / demand.sum(0).var())
    assert measured.overall["bwr"][0] == pytest.approx(truth, rel=0.03)
    assert measured.cautions == []
    assert finding(measured).startswith("The chain amplifies noise: the variance of orders is ")
    assert finding(measure(orders, demand)).startswith("The chain smooths noise")
    assert finding(measure(demand[0], demand[0, ::-1])).startswith("These records do not show")


@pytest.mark.slow
@pytest.mark.parametrize(("rho", "least"), [(0, 0.93), (-0.5, 0.93), (0.7, 0.92), (0.9, 0.92)])
def test_intervals_hold_the_true_bwr_about_as_often_as_they_claim(rho, least):
    demand, orders, truth = chen(rho, 4000, 156)
    found = ratios(orders, demand, np.ones(4000, bool), centred=True, sizes=np.ones((2, 4000)))
    assert least < covered(*found.items.T[1:], truth) < 0.985


def test_resamples_keep_tiers_paired_and_copies_of_an_item_together():
    demand, orders, _ = chen(0.7, 1, 100)
    passed_on = measure(demand, demand).overall.iloc[0]
    assert list(passed_on[["bwr_low", "bwr_high", "rfu_low", "rfu_high"]]) == [1] * 4
    alone, copied = measure(demand, orders), measure(demand.repeat(9, 0), orders.repeat(9, 0))
    assert copied.overall["bwr_low"][0] == pytest.approx(alone.overall["bwr_low"][0])


def test_rfu_and_its_intervals_match_graves():
    """IMA(1,1) demand gives IMA orders, with shocks 1 + Hα times as large."""
    alpha, shocks = 0.3, np.random.default_rng(1).normal(size=(150, 300))
    demand = 100 + shocks + alpha * (shocks.cumsum(axis=1) - shocks)
    larger, upstream = 1 + H * alpha, 5
    errors = np.hypot.reduce(1 + np.arange(upstream) * alpha / larger)
    truth = larger * errors / np.hypot.reduce(1 + np.arange(H) * alpha)
    measured = measure(demand, demand + H * alpha * shocks, lead_time=[H - 1, upstream - 1])
    assert measured.overall["rfu"][0] == pytest.approx(truth, rel=0.03)
    assert covered(measured.items["rfu_low"], measured.items["rfu_high"], truth) > 0.88
    assert "misleading: trend" in measured.cautions[0]


def test_rfu_uses_only_forecasts_made_before_their_periods():
    demand, orders, _ = chen(0.7, 1, 40)

    def naive(y):
        return np.sqrt(np.mean([(y[t + 1] + y[t + 2] - 2 * y[t]) ** 2 for t in range(19, 38)]))

    measured = measure(demand, orders, forecaster="naive", lead_time=1)
    assert measured.overall["rfu"][0] == pytest.approx(naive(orders[0]) / naive(demand[0]))


@pytest.mark.slow
def test_the_columns_of_a_trace_give_the_bwr_of_its_run():
    scenario = pair({"demand": AR1, "forecaster": SES}, {"forecaster": SES}, (30, 0, 60))
    scenario = scenario.replace({"replications": 1})
    history = chainsim.trace(scenario)
    table = of(history, "retailer")[["period", "demand", "order"]]
    table["made"] = of(history, "manufacturer")["order"]
    measured = measure(table, quantity=["demand", "order", "made"])
    assert list(measured.overall["tier"]) == ["order", "made"]
    assert list(measured.overall["bwr"]) == pytest.approx(chainsim.run(scenario).metrics["bwr"])


@pytest.mark.parametrize(
    ("pattern", "every", "shape"),
    [
        ("trend", "7D", lambda t: 0.5 * t),
        ("season", "7D", lambda t: 40 * np.sin(2 * np.pi * t / 52)),
        ("season", "MS", lambda t: 80 * (t % 12 == 11)),
        ("trend and season", "D", lambda t: 0.4 * t + 60 * (t % 7 > 4)),
    ],
)
def test_trend_and_season_hide_the_bullwhip_and_the_adjusted_ratio_shows_it(pattern, every, shape):
    demand, orders, truth = chen(0, 10, 208)
    added = shape(np.arange(208))
    measured = measure(long(demand + added, every=every), long(orders + added, every=every))
    overall = measured.overall.iloc[0]
    assert overall["bwr"] < 0.45 * truth
    assert overall["bwr_adjusted_low"] < truth < overall["bwr_adjusted_high"]
    assert f"misleading: {pattern} explain" in measured.cautions[0]
    assert f"apart from {pattern}, " in finding(measured)


@pytest.mark.parametrize("season", [7, 12, 52])
def test_a_season_is_found_without_dates(season):
    demand, orders, _ = chen(0, 1, 160)
    peaks = np.random.default_rng(0).normal(0, 40, season)[np.arange(160) % season]
    table = pd.DataFrame({"period": range(160), "a": demand[0] + peaks, "b": orders[0] + peaks})
    measured = measure(table, quantity=["a", "b"])
    assert "misleading: season" in measured.cautions[0]
    assert f"A season of {season} periods was looked for." in measured.remarks


def test_orders_in_cases_of_twelve_are_not_called_smooth():
    demand, orders, _ = chen(0, 3, 100)
    measured, in_units = measure(demand, orders / 12), measure(demand, orders).overall.iloc[0]
    assert "same units" in measured.cautions[0]
    assert finding(measured).startswith("The chain amplifies noise: at equal volume")
    for ratio in ("bwr", "rfu"):
        assert measured.overall[f"{ratio}_adjusted"][0] == pytest.approx(in_units[ratio], rel=0.01)


def test_records_are_matched_by_name_and_date_and_the_rest_is_reported():
    demand, orders, _ = chen(0, 4, 60)
    sold = long(demand, items=["a", "b", "sold only", "new"]).drop(range(180, 232)).drop(30)
    ordered = long(orders[[1, 0, 2, 3], 5:], "2022-02-07", items=["b", "a", "parts", "new"])
    measured = measure(sold, ordered)
    shared = np.delete(np.arange(5, 60), 25)
    assert list(measured.items["item"]) == ["a", "b"]
    assert measured.items["bwr"][0] == pytest.approx(
        orders[0, shared].var() / demand[0, shared].var()
    )
    for left_out in (
        "(sold only)",
        "(parts)",
        "(new)",
        "5 period(s) of demand",
        "1 period(s) of s",
    ):
        assert any(left_out in remark for remark in measured.remarks)


def test_absent_orders_count_as_zeros_when_the_user_says_so():
    demand, orders, _ = chen(0, 1, 41)
    orders[0, 1::2] = 0
    orders[0, 1] = 5
    lines = long(orders).query("quantity != 0")
    measured = measure(demand, {"path": lines, "gaps": "zero"})
    assert measured.overall["bwr"][0] == pytest.approx(orders.var() / demand.var())


def test_days_add_up_to_whole_weeks_only():
    demand, orders, _ = chen(0, 1, 3 + 7 * 20 + 2)
    tiers = (long(each, "2021-12-31", "D") for each in (demand, orders))
    weekly = [each[0, 3:-2].reshape(20, 7).sum(axis=1).var() for each in (orders, demand)]
    assert measure(*tiers, frequency="week").overall["bwr"][0] == pytest.approx(np.divide(*weekly))


def test_supplygraph_production_seems_smooth_only_because_of_the_weekend(shared_data):
    files = [shared_data / "demand" / f"supplygraph_{n}.csv" for n in ("sales_order", "production")]
    orders, made = (pd.read_csv(file, index_col="Date").var().sum() for file in files)
    overall = chainsim.measure(*files, forecaster="ses").overall.iloc[0]
    assert overall["bwr"] == pytest.approx(made / orders)
    assert overall["bwr_high"] < 1 < overall["bwr_adjusted"]


def test_weeks_dated_by_their_first_and_by_their_last_day_are_matched():
    demand, orders, _ = chen(0, 1, 30)
    measured = measure(demand, long(orders, "2022-01-09"))
    assert measured.overall["bwr"][0] == pytest.approx(orders.var() / demand.var())


@pytest.mark.parametrize("values", [np.full(30, 0.1), np.zeros(30), np.arange(30.0)])
def test_demand_without_noise_has_no_bullwhip_to_report(values):
    measured = measure(values, chen(0, 1, 30)[1], forecaster="auto_arima")
    assert finding(measured).startswith("There is no ")
    assert "There is no " in measured._repr_html_()


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    demand, orders, _ = chen(0.5, 4, 60)
    long(demand, items=AWKWARD).to_csv("<b>sales.csv", index=False)
    long(orders, items=AWKWARD).to_csv("orders.csv", index=False)
    long(orders, items=AWKWARD).to_csv(
        "european.csv", index=False, sep=";", decimal=",", date_format="%m|%d|%Y"
    )
    long(orders, every="D", items=AWKWARD).to_csv("daily.csv", index=False)
    long(orders, "2030-01-07", items=AWKWARD).to_csv("later.csv", index=False)
    long(orders).to_csv("other.csv", index=False)

    def call(words):
        with pytest.raises(SystemExit) as end:
            main(["measure", "<b>sales.csv", "--forecaster", "ses", *words.split()])
        return end.value.code, *capsys.readouterr()

    return call


@pytest.mark.slow
def test_the_command_writes_its_table_and_its_page(command, open_page, tmp_path):
    assert command("orders.csv --out out")[0] == 0
    status, out, _ = command("european.csv --only 2:date-format=%m|%d|%Y --lead-time 2 --out out")
    table = pd.read_csv("out/measure.csv")
    expected = chainsim.measure("<b>sales.csv", "orders.csv", lead_time=2, forecaster="ses")
    assert status == 0
    assert list(table["scope"]) == ["overall", "total", *["item"] * 4]
    assert list(table["item"][2:]) == [*AWKWARD[:3], "'=1+1"]
    assert list(table["rfu_high"][2:]) == pytest.approx(expected.items["rfu_high"])
    page = open_page(tmp_path / "out" / "report.html")
    assert page.inner_text("h1") == out.splitlines()[0]
    assert page.inner_text("h1").endswith("times that of <b>sales.")
    assert set(AWKWARD) <= set(page.locator("svg text").all_text_contents())
    assert "forecasts over 3 weeks" in out


def test_a_table_that_was_edited_is_kept(command, tmp_path):
    command("orders.csv --out out")
    edited = (path := tmp_path / "out" / "measure.csv").read_text() + "ask purchasing\n"
    path.write_text(edited)
    assert (command("orders.csv --out out")[0], path.read_text()) == (2, edited)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "there is nothing to compare"),
        ("daily.csv", "no item has more than 8 periods that all tiers record"),
        ("orders.csv --adjust trend", '--adjust is "trend"; give one of auto, none'),
        ("orders.csv --tier item", "pick the tiers out of a single file"),
        ("--tier item", "the order of the tiers in item is not clear"),
        ("--tier role", '--tier is "role", which is no column'),
        ("--stock level", '--stock is "level", which is no column'),
        ("later.csv", "have no period in common"),
        ("other.csv", "no item is in every tier"),
        ("orders.csv --lead-time -1", "--lead-time is -1; give a whole number"),
        ("orders.csv --lead-time 1 --lead-time 2 --lead-time 3", "has 3 values, for 2 tiers"),
        ("orders.csv --forecaster true_model", "does not learn from the records"),
        ("orders.csv --forecaster arma", "did you mean"),
        ("orders.csv --name one", "give 2 different names"),
        ("orders.csv --only 3:item=x", "with N from 1 to 2"),
        ("orders.csv --only 2:itme=x", 'did you mean "item"'),
        ("orders.csv --out orders.csv", "cannot be written"),
        ("orders.csv --out .", "measure.csv exists and is not as `chainsim measure` wrote it"),
    ],
)
def test_bad_input_exits_with_2_and_says_what_to_do(command, tmp_path, words, message):
    (tmp_path / "measure.csv").write_text("mine")
    status, _, error = command(words)
    assert (status, (tmp_path / "measure.csv").read_text()) == (2, "mine")
    assert message in error
