"""Pairing each case with its baseline, replication by replication."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from, listed
from chainsim.experiments.tables.statistics import ratio_of_geometric_means
from chainsim.scenario.loading.sweep import label

Baseline = int | Mapping[str, Any]


def baseline_of(cases: pd.DataFrame, keys: list[str], baseline: Baseline) -> "pd.Series[int]":
    """For each case that is not itself a baseline, the number of its baseline."""
    if not isinstance(baseline, Mapping):
        if not isinstance(baseline, int | np.integer) or baseline not in cases.index:
            raise InputError(f"baseline is {baseline!r}; give one of {listed(cases.index)}")
        return pd.Series(baseline, cases.index.drop([baseline]))
    is_baseline = pd.Series(True, cases.index)
    for key, value in baseline.items():
        check_key("baseline", key, keys)
        if not (matches := cases[key] == label(value)).any():
            raise InputError(
                f"baseline has {key} = {value!r}; give one of {listed(cases[key].unique())}"
            )
        is_baseline &= matches
    others = [key for key in keys if key not in baseline]
    rest = {
        case: tuple(row) for case, row in zip(cases.index, cases[others].to_numpy(), strict=True)
    }
    partner = {rest[case]: case for case in cases.index[is_baseline]}
    compared = [case for case in cases.index[~is_baseline] if rest[case] in partner]
    return pd.Series([partner[rest[case]] for case in compared], compared, dtype=int)


def check_key(argument: str, key: str, keys: Sequence[str]) -> None:
    if key not in keys:
        mend = choose_from(key, keys) if keys else "the study has no sweep"
        raise InputError(f'{argument} names "{key}", which is not known; {mend}')


def compare_cases(
    cases: pd.DataFrame,
    partners: "pd.Series[int]",
    by: list[str],
    subjects: Sequence[tuple[str, str]],
    values_of: Callable[[str, str], tuple[Array, Mask]],
) -> pd.DataFrame:
    """A row for each group of cases and each (node, metric).

    `values_of` gives two tables of `(cases, replications)`: the values, and which were run.
    """
    compared = cases.loc[partners.index]
    groups = list(compared.groupby(by, sort=False)) if by else [((), compared)]
    rows: dict[tuple[int, int], dict[str, Any]] = {}
    for second, (node, metric) in enumerate(subjects):
        values, present = values_of(node, metric)
        for first, (labels, group) in enumerate(groups):
            own, theirs = group.index.to_numpy(), partners.loc[group.index].to_numpy()
            ratio = ratio_of_geometric_means(values[own], values[theirs])
            left_out = int(np.sum(present[own] & present[theirs]) - ratio["pairs"])
            names = dict(zip(by, labels, strict=True)) | {"node": node, "metric": metric}
            rows[first, second] = names | ratio | {"left_out": left_out}
    columns = [*by, "node", "metric", "ratio", "ci_low", "ci_high", "pairs", "left_out"]
    return pd.DataFrame([rows[key] for key in sorted(rows)], columns=columns)
