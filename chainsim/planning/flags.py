"""What a planner should know about each item before trusting its numbers."""

import numpy as np
from numpy.typing import NDArray

from chainsim.base.arrays import Indices, Mask
from chainsim.base.pools import Pools
from chainsim.demand.known import rows_from
from chainsim.demand.recorded import DemandFile
from chainsim.experiments.running.batches import plan_batches
from chainsim.forecasting.activity import Activity, patience_for
from chainsim.forecasting.classes import GROUPS, classify, records_since_launch
from chainsim.planning.study import STORE, Study
from chainsim.scenario.scenario import Scenario

FEW_RECORDS = 12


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
