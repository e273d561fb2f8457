"""Choosing a season and, for each group of items, a method. It is given the training part only."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices
from chainsim.planning.blend import blend
from chainsim.planning.groups import GROUPS
from chainsim.planning.history import History
from chainsim.planning.methods import Method, Pool, candidates
from chainsim.planning.scores import cost, shortfall, standard_error
from chainsim.planning.series import coming, ratio

USUAL_SEASONS = (4, 7, 12, 52)
WORTHWHILE = 0.03
"""The share of the default's cost that another method must save."""
CLEAR = 3.0
"""The standard errors by which it must do so. There are a dozen rivals, so two are too few."""
SERVICE_SLACK = 0.01
COLUMNS = ["group", "items", "forecaster", "method", "service", "cost_ratio", "error", "chosen"]


def find_season(training: History, horizon: int) -> tuple[int, ...]:
    """For periods that are plain numbers: the usual length that forecasts best, if one helps."""
    actual = coming(training.launched, horizon)

    def error(seasons: tuple[int, ...]) -> float:
        outlook = blend(replace(training, seasons=seasons), horizon, seasons=True, informed=True)
        return float(np.nansum(ratio(np.abs(actual - outlook.forecast), training.mean[-1])))

    errors: dict[tuple[int, ...], float] = {(): 0.99 * error(())}
    errors |= {(n,): error((n,)) for n in USUAL_SEASONS if n + horizon < len(actual)}
    return min(errors, key=errors.__getitem__)


def choose(
    training: History, groups: Indices, horizon: int, target: float
) -> tuple[list[Method], pd.DataFrame]:
    """A method for each of `GROUPS`, and the evidence, from the later half of `training`."""
    methods, first = candidates(training), len(training.demand) // 2
    pool, targets = Pool(training, horizon, first), np.full(len(groups), target)
    actual, means = coming(training.demand, horizon)[first:], training.mean[-1]
    actual[:, means == 0] = np.nan
    levels = [pool.decide(method, targets)[1] for method in methods]
    costs = [ratio(cost(each, actual, targets / (1 - targets)), means, np.nan) for each in levels]
    chosen, evidence = [methods[0]] * len(GROUPS), []
    for group, name in enumerate(GROUPS):
        members = groups == group
        scored = ~np.isnan(actual) & members
        if name == "new" or not scored.any():
            continue
        service = np.array([(shortfall(each, actual)[scored] == 0).mean() for each in levels])
        ratios, errors = _paired([each[:, members] for each in costs], horizon)
        better = (ratios < 1 - WORTHWHILE) & (ratios + CLEAR * errors < 1)
        better &= service >= min(target, service[0]) - SERVICE_SLACK
        best = int(np.where(better, ratios, np.inf).argmin())
        chosen[group] = methods[best]
        evidence += [
            (name, members.sum(), *method, service[n], ratios[n], errors[n], n == best)
            for n, method in enumerate(methods)
        ]
    return chosen, pd.DataFrame(evidence, columns=COLUMNS).replace(np.inf, np.nan)


def _paired(costs: list[Array], horizon: int) -> tuple[Array, Array]:
    """Each method's cost as a share of the first's, and the standard error of that."""
    means = np.array([np.nanmean(each) for each in costs])
    errors = np.array([standard_error(each - costs[0], horizon) for each in costs])
    return ratio(means, means[:1], np.nan), ratio(errors, means[:1], np.inf)
