"""What is chosen before the hold-out: a season, each group's method, and a range's targets."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, divided
from chainsim.forecasting.classes import GROUPS
from chainsim.planning.backtest import run_study
from chainsim.planning.methods import Method, candidates
from chainsim.planning.scores import coming, cost, mean_size, shortfall, standard_error
from chainsim.planning.study import Study
from chainsim.planning.terms.rules import Rules
from chainsim.scenario.structure.timeline import FEWEST_ERRORS
from chainsim.theory.optimal.range_fill_rate import RangeTargets

USUAL_SEASONS = (4, 7, 12, 52)
TARGET = 0.95
"""Methods are compared at this target whatever is asked for, so that no level falls as it rises."""
FEWEST_ITEMS, MOST_ITEMS = 5, 300
"""A smaller group keeps the default, and a larger file is sampled."""
RECENT_PERIODS, TELLING_TARGET = 8, 0.9
"""The spread of a range's items is read off their levels for this target, in so many periods."""
WORTHWHILE = 0.15
"""The share of the default's cost that another method must save. Smaller savings seldom last."""
CLEAR = 3.0
"""The standard errors by which it must do so. There are several rivals, so two are too few."""
SERVICE_SLACK = 0.01
COLUMNS = ["group", "items", "forecaster", "method", "service", "cost_ratio", "error", "chosen"]


def before_the_holdout(whole: Study) -> Study:
    """A sample of the items, all with the commonest horizon. Its later half is scored."""
    horizon = round((whole.terms["lead_time"] + whole.terms["review_period"]).mode().iloc[0])
    alike = {"lead_time": horizon - 1, "review_period": 1, "service_level": TARGET}
    unset = "holding_cost", "shortage_cost", "lead_time_sd", "shelf_life", "pack_size", "min_order"
    terms = whole.terms.assign(**alike, **dict.fromkeys(unset, np.nan))
    sample = whole.sample(MOST_ITEMS)
    return replace(sample, terms=terms, rules=Rules(), train=whole.train // 2, periods=whole.train)


def find_season(trial: Study) -> int:
    """For periods that are plain numbers: the usual length that forecasts best, if one helps."""
    horizon = _horizon(trial)
    seasons = [1, *(length for length in USUAL_SEASONS if length + horizon < trial.periods)]
    if len(seasons) == 1:
        return 1
    trial, default = replace(trial, train=1), candidates(trial.sales)[0]
    no_stock = {"kind": "fixed", "units": 0}
    cases = [
        {"forecaster": {"kind": default.forecaster, "season_length": n}, "safety_stock": no_stock}
        for n in seasons
    ]
    actual, means = _demand_to_cover(trial)
    errors = [
        np.nansum(divided(np.abs(actual - backtest.forecast), means))
        for backtest in run_study(trial, trial.sweep([default], cases))
    ]
    errors[0] *= 0.99
    return seasons[int(np.argmin(errors))]


def choose(trial: Study, groups: Indices) -> tuple[list[Method], Indices, pd.DataFrame]:
    """The candidates, the number of the one that each of `GROUPS` takes, and the evidence."""
    methods, horizon = candidates(trial.sales), _horizon(trial)
    chosen, evidence = np.zeros(len(GROUPS), np.int64), []
    if trial.train < horizon + FEWEST_ERRORS:
        return methods, chosen, pd.DataFrame(columns=COLUMNS)
    backtests = run_study(trial, trial.sweep(methods, [dict(each.keys) for each in methods]))
    actual, means = _demand_to_cover(trial)
    costs = [cost(each.levels - actual, TARGET / (1 - TARGET)) / means for each in backtests]
    for group, name in enumerate(GROUPS):
        members = groups[np.sort(trial.items)] == group
        scored = ~np.isnan(actual) & members
        if name == "new" or not scored.any():
            continue
        served = [shortfall(each.levels, actual)[scored] == 0 for each in backtests]
        service = np.mean(served, axis=1)
        ratios, errors = _paired([each[:, members] for each in costs], horizon)
        better = (ratios < 1 - WORTHWHILE) & (ratios + CLEAR * errors < 1)
        better &= service >= min(TARGET, service[0]) - SERVICE_SLACK
        better &= members.sum() >= FEWEST_ITEMS
        chosen[group] = best = np.where(better, ratios, np.inf).argmin()
        evidence += [
            (name, members.sum(), *method[:2], service[n], ratios[n], errors[n], n == best)
            for n, method in enumerate(methods)
        ]
    return methods, chosen, pd.DataFrame(evidence, columns=COLUMNS).replace(np.inf, np.nan)


def range_targets(whole: Study) -> RangeTargets:
    """From each item's forecasts and safety stocks in the last periods before the hold-out."""
    terms = whole.terms
    costs = terms["unit_cost" if terms["unit_cost"].notna().any() else "holding_cost"]
    costs = costs.fillna(costs.median()).fillna(1.0) * terms["review_period"]
    forecast = sigma = np.zeros(len(terms))
    if (begin := max(whole.train - RECENT_PERIODS, 1)) < whole.train:
        alike = terms.assign(service_level=TELLING_TARGET, shelf_life=np.nan)
        trial = replace(whole, terms=alike, rules=Rules(), train=begin, periods=whole.train)
        (recent,) = run_study(trial, trial.scenario(candidates(whole.sales)[:1]))
        forecast = np.maximum(recent.forecast.mean(axis=0), 0.0)
        sigma = (recent.levels.mean(axis=0) - forecast) / NormalDist().inv_cdf(TELLING_TARGET)
    # A whole level can hide the spread of a slow item.
    sigma = np.maximum(sigma, np.sqrt(forecast) / 2 * whole.sales.in_whole_units)
    cycle_share = terms["review_period"] / (terms["lead_time"] + terms["review_period"])
    return RangeTargets(
        costs.to_numpy(), forecast=forecast, sigma=sigma, cycle_share=cycle_share.to_numpy()
    )


def steered_by_units(method: Method) -> Method:
    """A range's fill rate counts units, and so must an estimator that steers towards it."""
    keys = method.keys["safety_stock"]
    if keys not in ("pooled_regression", "pooled_quantile"):
        return method
    return method._replace(keys={**method.keys, "safety_stock": {"kind": keys, "by_units": True}})


def _horizon(trial: Study) -> int:
    return int(trial.terms["lead_time"].iloc[0]) + 1


def _demand_to_cover(trial: Study) -> tuple[Array, Array]:
    """After each decision, and each item's mean. An item that never sold has NaN for both."""
    demand = trial.sales.demand[: trial.periods, np.sort(trial.items)]
    means = mean_size(demand)
    means[means == 0] = np.nan
    return coming(demand, _horizon(trial))[trial.train :] + 0 * means, means


def _paired(costs: list[Array], horizon: int) -> tuple[Array, Array]:
    """Each method's cost as a share of the first's, and the standard error of that."""
    means = np.array([np.nanmean(each) for each in costs])
    errors = np.array([standard_error(each - costs[0], horizon) for each in costs])
    return divided(means, means[:1], np.nan), divided(errors, means[:1], np.inf)
