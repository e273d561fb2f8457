"""Replaying the settings that an ERP holds today through the hold-out."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.data.side_tables.terms import SETTINGS
from chainsim.planning.backtest import METRICS, run_study
from chainsim.planning.study import STORE, Study, built

POLICIES = {"reorder_point": ("r_q", "quantity"), "min_max": ("s_s", "level")}
"""The fixed policy that each pair of settings stands for, and its key for the second number."""


def replay_settings(study: Study) -> pd.DataFrame:
    """Each item's settings and how they fared, in columns `current_…`. Empty if it has none."""
    terms, left = study.terms, np.ones(len(study.terms), bool)
    columns: dict[str, np.ndarray] = {}
    for policy in sorted(SETTINGS, key=lambda each: each != study.rules.policy):
        pair = terms[list(SETTINGS[policy])]
        chosen = left & pair.notna().all(axis=1).to_numpy()
        if not chosen.any():
            continue
        left &= ~chosen
        own = replace(study, items=study.items[chosen[study.items]])
        (backtest,) = run_study(own, built(_keys(own, policy)))
        columns |= {f"current_{key}": np.where(chosen, pair[key], np.nan) for key in pair}
        for name in METRICS:
            values = columns.setdefault(f"current_{name}", np.full(len(terms), np.nan))
            values[chosen] = backtest.metrics[name]
    return pd.DataFrame(columns)


def _keys(study: Study, policy: str) -> dict[str, object]:
    (kind, second), terms = POLICIES[policy], study.terms.iloc[study.items]
    store, by_item = study.store_and_exceptions()
    store.pop("service_measure", None)
    store.pop("opening_stock", None)
    store["demand"] = study.demand(())
    store["policy"] = {"kind": kind, "reorder_level": 0, second: 1}
    by_item = {key: cells for key, cells in by_item.items() if not key.startswith("policy")}
    for key, column in zip(("reorder_level", second), SETTINGS[policy], strict=True):
        by_item[f"policy.{key}"] = terms[column].to_numpy()
    if kind == "s_s":
        store["policy"]["batch_size"] = 1
        by_item["policy.batch_size"] = study.packs()
    return study.with_periods({STORE: store}, by_item)
