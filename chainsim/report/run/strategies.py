"""The choice that a sweep is about, and what each option does to the whole chain."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import ROUNDING, Array, Indices
from chainsim.report.parts.figure import COLOURS, GREY
from chainsim.report.run.study import Study
from chainsim.report.run.vague import is_vague_ratio
from chainsim.sharing import SHARINGS

DECISIONS = ("sharing", "allocation", "policy", "safety_stock", "forecaster")
PRICES = (
    "holding_cost",
    "shortage_cost",
    "transit_cost",
    "order_cost",
    "purchase_cost",
    "waste_cost",
)
CONDITIONS = ("seed", "replications", "disruptions")
SHARING_COLOURS = dict(zip(SHARINGS.kinds, COLOURS, strict=False))


@dataclass(frozen=True, eq=False)
class Strategies:
    """The values of one sweep key, each against the first, over all settings of the other keys.

    Attributes:
        options: A row for each value, the baseline first: its first `case`; its `cost`, with `low`
            and `high`, and its `stock`, as ratios to the baseline; its customers' `service`; and
            whether its interval `is_vague`.
        settings: How many combinations of the other keys there are.
    """

    name: str
    options: pd.DataFrame
    settings: int

    def colours(self, favoured: str) -> dict[str, str]:
        """An option's colour in every chart. A kind of sharing has the same one in every report.

        With more options than colours, the baseline and `favoured` get one, and the last are grey.
        """
        names = list(self.options.index)
        if self.name == "sharing" and set(names) <= SHARING_COLOURS.keys():
            return {name: SHARING_COLOURS[name] for name in names}
        if len(names) > len(COLOURS):
            names = list(dict.fromkeys([names[0], favoured, *names]))
        return dict.fromkeys(names, GREY) | dict(zip(names, COLOURS, strict=False))


def strategies(study: Study) -> Strategies | None:
    """None unless a key changes what the chain does, and not what it faces or pays."""

    def rank(key: str) -> int:
        return next((n for n, word in enumerate(DECISIONS) if word in key.split(".")), 99)

    for key in sorted(study.keys, key=rank):
        position, cases = study.keys.index(key), defaultdict[str, dict[Any, int]](dict)
        for case in study.cases:
            labels = study.labels(case)
            cases[labels.pop(position)][tuple(labels)] = case
        first = next(iter(cases.values()))
        shared = [rest for rest in first if all(rest in each for each in cases.values())]
        grid = np.array([[each[rest] for rest in shared] for each in cases.values()])
        if len(grid) > 1 and shared and all(_fair(study, grid[0, 0], c) for c in grid[1:, 0]):
            options = _options(study, grid).set_axis([_spoken(study.short[key], v) for v in cases])
            if options["cost"].iloc[1:].notna().any():
                return Strategies(study.short[key], options, grid.shape[1])
    return None


def _spoken(name: str, value: str) -> str:
    """A bare number would mean nothing in a sentence or a legend."""
    return value if value[:1].isalpha() and value not in ("True", "False") else f"{name} = {value}"


def _fair(study: Study, one: int, other: int) -> bool:
    """Whether two cases meet the same demand and disruptions at the same prices."""
    nodes = study.settings(one), study.settings(other)
    demands = [[node["demand"] for node in each.values() if node["demand"]] for each in nodes]
    prices = [
        [each[n].get(p) for n in sorted({*nodes[0]} & {*nodes[1]}) for p in PRICES]
        for each in nodes
    ]
    runs = [[study.described(c).get(key) for key in CONDITIONS] for c in (one, other)]
    return all(first == second for first, second in (demands, prices, runs))


def _options(study: Study, grid: Indices) -> pd.DataFrame:
    """`grid` holds the case of each option and setting."""
    from scipy.special import stdtrit

    rows, service = [], study.means("service")
    for cases in grid:
        cost, error, count = _paired(study.chain["cost"][cases], study.chain["cost"][grid[0]])
        # The best of many options looks better than it is, so intervals are widened (Bonferroni).
        factor = np.exp(stdtrit(count - 1, 1 - 0.025 / (len(grid) - 1)) * error)
        stock = _paired(study.chain["stock"][cases], study.chain["stock"][grid[0]])[0]
        served = service.loc[cases].mean()
        low, high = cost / factor, cost * factor
        rows.append((cases[0], cost, low, high, stock, served, is_vague_ratio(low, high, count)))
    columns = ["case", "cost", "low", "high", "stock", "service", "is_vague"]
    return pd.DataFrame(rows, columns=columns)


def _paired(values: Array, baseline: Array) -> tuple[float, float, int]:
    """The ratio of means, its logarithm's standard error, and the replications behind it.

    Both are `(settings, replications)`, and settings are averaged geometrically. They share their
    random numbers, so only replications are independent.
    """
    both = np.isfinite(values + baseline)
    pair = np.where(both, [values, baseline], 0.0)
    sums = pair.sum(axis=2)
    usable, count = sums[1] > 0, int(both.any(axis=0).sum())
    if not usable.any():
        return np.nan, np.nan, count
    if not sums[0, usable].any():
        return 0.0, 0.0 if count > 1 else np.nan, count
    usable &= sums[0] > 0
    ratio = float(np.exp(np.log(sums[0, usable] / sums[1, usable]).mean()))
    shares = pair[:, usable] / sums[:, usable, None]
    influence = (shares[0] - shares[1]).mean(axis=0)
    error = np.sqrt((influence**2).sum() * count / (count - 1)) if count > 1 else np.nan
    return 1.0 if abs(ratio - 1) < ROUNDING else ratio, float(error), count
