"""The regressions of the manufacturer's cost on one measure (equations 3.10 to 3.12 of the thesis).

Rows of one replication share their random numbers, so intervals are clustered by replication.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm

from analysis.thesis import HORIZONS, PROCESSES

RESAMPLES = 400
THESIS = ("rfu", "bwr")


def design(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    """The columns of equation 3.10, in the order and under the names of Table 3.4."""
    x = table[measure]
    columns = {"X": x}
    groups = [{f"{key} = {value}": table[key] == value for value in HORIZONS[1:]} for key in "Hh"]
    for dummies in [*groups, {process: table["process"] == process for process in PROCESSES}]:
        columns |= dummies
        columns |= {f"X ({name})": x * on for name, on in dummies.items() if name != PROCESSES[0]}
    return pd.DataFrame(columns, dtype=float)


def _fit(target: pd.Series, regressors: Any, table: pd.DataFrame) -> Any:
    clusters = {"groups": table["replication"].to_numpy()}
    return sm.OLS(target, regressors).fit(cov_type="cluster", cov_kwds=clusters, use_t=True)


def cost_models(table: pd.DataFrame, measures: Sequence[str] = THESIS) -> list[Any]:
    """One for each measure. The thesis's are M1, on RFU, and M2, on BWR."""
    return [_fit(table["cost"], design(table, measure), table) for measure in measures]


def encompassing(table: pd.DataFrame, models: list[Any]) -> list[Any]:
    """M3 and M4: each model's residuals on the other's fitted values (Chong and Hendry, 1986)."""
    pairs = zip(models, models[::-1], strict=True)
    return [_fit(own.resid, other.fittedvalues, table) for own, other in pairs]


def net_effect_weights(process: str, h: int, big_h: int, intercept: bool) -> pd.Series:
    """Which coefficients add up to the slope of X in one cell. Table 3.5 adds the intercept too."""
    cell = pd.DataFrame({"process": process, "h": h, "H": big_h, "x": [1.0, 0.0]})
    at_one, at_zero = (row for _, row in design(cell, "x").iterrows())
    weights = at_one - at_zero
    weights[process] += intercept
    return weights


def r_squared_resamples(table: pd.DataFrame, measures: Sequence[str] = THESIS) -> np.ndarray:
    """R² of each model, `(resamples, measures)`, with whole replications drawn with replacement."""
    groups = list(table.groupby("replication").indices.values())
    counts = np.random.default_rng(0).multinomial(
        len(groups), [1 / len(groups)] * len(groups), RESAMPLES
    )
    results = []
    for measure in measures:
        data = np.column_stack([design(table, measure), np.ones(len(table)), table["cost"]])
        products = np.tensordot(counts, [data[rows].T @ data[rows] for rows in groups], axes=1)
        gram, moments, squares = products[:, :-2, :-2], products[:, :-2, -1:], products[:, -1, -1]
        explained = (moments * np.linalg.solve(gram, moments)).sum(axis=(1, 2))
        total = squares - products[:, -2, -1] ** 2 / products[:, -2, -2]
        results.append(1 - (squares - explained) / total)
    return np.column_stack(results)
