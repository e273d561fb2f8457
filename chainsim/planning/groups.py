"""Kinds of item, and what a planner should know about each before trusting its numbers."""

import numpy as np
from numpy.typing import NDArray

from chainsim.base.arrays import Array, Indices, Mask, divided
from chainsim.base.pools import Pools
from chainsim.demand.known import rows_from
from chainsim.demand.recorded import DemandFile
from chainsim.experiments.running.batches import plan_batches
from chainsim.forecasting.activity import Activity, patience_for
from chainsim.planning.study import STORE, Study
from chainsim.scenario.scenario import Scenario

GROUPS = ("smooth", "erratic", "intermittent", "lumpy", "new")
LONG_INTERVAL, VARIABLE_SIZE = 1.32, 0.49
FEW_RECORDS = 12


def records_since_launch(demand: Array) -> Indices:
    launched = np.logical_or.accumulate(demand > 0, axis=0)
    return np.asarray((launched & ~np.isnan(demand)).sum(axis=0))


def classify(demand: Array) -> Indices:
    """Syntetos and Boylan's classes, by the mean interval between sales and their squared CV.

    An item with under four records since its first sale is new.
    """
    records, sizes = records_since_launch(demand), np.fmax(demand, 0)
    sales, total = (sizes > 0).sum(axis=0), sizes.sum(axis=0)
    variation = divided(sales * np.einsum("pi,pi->i", sizes, sizes), total**2) - 1
    groups = 2 * (records >= LONG_INTERVAL * sales) + (variation >= VARIABLE_SIZE)
    return np.where(records < 4, GROUPS.index("new"), groups)


def flags(study: Study, scenario: Scenario, horizons: Indices) -> dict[str, Mask]:
    demand, stockouts = study.sales.demand, study.sales.stockouts
    records = records_since_launch(demand)
    discontinued, lapsed = _silent_items(study, scenario)
    # With nothing on the shelf, a silence is no sign that customers have gone.
    is_out = (discontinued | lapsed) & (study.terms["on_hand"] <= 0).to_numpy()
    is_out |= stockouts is not None and stockouts.ran_out[-1]
    discontinued, lapsed = discontinued & ~is_out, lapsed & ~is_out
    sparse = np.isin(classify(demand), [GROUPS.index("intermittent"), GROUPS.index("lumpy")])
    return {
        "no_sales": records == 0,
        "short": (records > 0) & (records < np.maximum(FEW_RECORDS, 4 * horizons)),
        "intermittent": sparse & ~discontinued,
        "discontinued": discontinued,
        "lapsed": lapsed & ~discontinued,
        "out_of_stock": is_out,
        "stale": np.isnan(demand[-1]) & ~discontinued,
        "returns": (demand < 0).any(axis=0),
    }


def lack_an_outlook(study: Study, scenario: Scenario, horizons: Indices) -> Mask:
    """The items that have had promotions or forecasts, but lack some for today's horizon."""
    demand = scenario.cases[0].nodes[STORE].demand
    assert isinstance(demand, DemandFile)
    known, lacking = demand.known(range(len(study.items))), np.zeros(len(study.items), bool)
    in_horizon = np.arange(horizons.max())[:, None] < horizons[study.items]
    for table in (*known.promotions, *([] if known.forecasts is None else [known.forecasts])):
        has_had = ~np.isnan(table[: study.periods]).all(axis=0)
        is_missing = np.isnan(rows_from(table, study.periods, len(in_horizon))) & in_horizon
        lacking[study.items] |= has_had & is_missing.any(axis=0)
    return lacking


def in_words(raised: dict[str, Mask]) -> NDArray[np.str_]:
    codes = sum(mask.astype(int) << bit for bit, mask in enumerate(raised.values()))
    texts = [
        " ".join(name for bit, name in enumerate(raised) if code >> bit & 1)
        for code in range(2 ** len(raised))
    ]
    return np.asarray(np.array(texts, object)[codes])


def _silent_items(study: Study, scenario: Scenario) -> tuple[Mask, Mask]:
    """Those that are discontinued and those that have lapsed, as the methods' own pools judge."""
    discontinued, lapsed = np.zeros((2, len(study.items)), bool)
    for batch in plan_batches(scenario.cases):
        items, own = study.items[list(batch.all_replications)], len(batch.replications)
        one_pool = Pools(np.zeros(len(items), np.int64), 1)
        activity = Activity(one_pool, patience_for(study.sales.calendar.frequency))
        for demand in study.sales.demand.take(items, axis=1):
            activity.update(demand)
        discontinued[items[:own]] = activity.discontinued[:own]
        lapsed[items[:own]] = activity.lapsed[:own]
    return discontinued, lapsed
