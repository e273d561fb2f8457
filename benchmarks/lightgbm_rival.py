"""A strong rival for `plan`: one untuned LightGBM quantile model for all items.

It learns the demand of the horizon from scaled lags, rolling statistics and the calendar. It is
fitted at the start of the hold-out and once more in the middle, on what was known by then.
"""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.release import ROOT
from chainsim.base.arrays import Array
from chainsim.data.calendar import Calendar

CACHE = ROOT / ".peers" / "lightgbm"


def cached_levels(
    demand: Array, calendar: Calendar, *, season: int, horizon: int, targets: tuple[float, ...]
) -> Array:
    """`rival_levels`, kept until the data, the question, this file or LightGBM changes."""
    import lightgbm

    question = demand.shape, calendar.text(0), season, horizon, targets, lightgbm.__version__
    key = hashlib.sha256(demand.tobytes() + repr(question).encode() + Path(__file__).read_bytes())
    path = CACHE / f"{key.hexdigest()[:20]}.npy"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        levels = rival_levels(demand, calendar, season=season, horizon=horizon, targets=targets)
        np.save(unfinished := path.with_suffix(".part.npy"), levels)
        unfinished.replace(path)
    return np.asarray(np.load(path))


def rival_levels(
    demand: Array, calendar: Calendar, *, season: int, horizon: int, targets: tuple[float, ...]
) -> Array:
    """Levels for the last quarter of `demand`, `(periods, items)`, at each target."""
    import lightgbm

    periods, items = demand.shape
    first = periods - periods // 4
    table = pd.DataFrame(demand)
    scale = table.abs().rolling(max(4 * season if season < 12 else season, 26), 1).mean()
    scale = (scale + 0.25 * table.abs().expanding().mean()).to_numpy()
    scale = np.where(scale > 0, scale, np.nan)
    features = _features(table, scale, calendar, season=season, horizon=horizon)
    # Quantiles survive this transformation. Without it, an item that leaps from almost nothing
    # gives a few leaves huge values, and those ruin the levels of other items.
    outcome = np.arcsinh(table.rolling(horizon).sum().shift(-horizon).to_numpy() / scale)

    levels = np.zeros((len(targets), periods, items))
    middle = (first + periods) // 2
    for start, end in ((first, middle), (middle, periods)):
        complete = slice(start - horizon + 1)
        usable = ~np.isnan(outcome[complete])
        rows = lightgbm.Dataset(features[complete][usable], outcome[complete][usable])
        ahead = features[start:end].reshape(-1, features.shape[-1])
        for level, target in zip(levels, targets, strict=True):
            settings = {"objective": "quantile", "alpha": target, "num_threads": 1, "verbose": -1}
            predicted = np.sinh(np.asarray(lightgbm.train(settings, rows).predict(ahead)))
            level[start:end] = predicted.reshape(-1, items) * np.nan_to_num(scale[start:end])
    is_whole = ~(demand % 1 > 0).any(axis=0)
    return np.maximum(np.where(is_whole, np.round(levels), levels), 0)[:, first:]


def _features(
    table: pd.DataFrame, scale: Array, calendar: Calendar, *, season: int, horizon: int
) -> Array:
    """`(periods, items, features)`."""
    is_daily = calendar.frequency == "day"
    sizes = [table.shift(lag) for lag in range(14 if is_daily else 8)]
    for window in (7, 28, 91, 364) if is_daily else (4, 13, 26, 52):
        rolling = table.rolling(window, 1)
        sizes += [rolling.mean(), rolling.std(), rolling.max()]
    sizes.append(table.expanding().mean())
    for lag in (7, 14, 28, 364) if is_daily else (season, 2 * season):
        if lag >= horizon:
            sizes.append(table.rolling(horizon).sum().shift(lag - horizon))
    columns = [size.to_numpy() / scale for size in sizes]

    now = np.arange(len(table), dtype=float)[:, None]
    last_sale = np.fmax.accumulate(np.where(table > 0, now, np.nan), axis=0)
    columns += [np.log(scale), now - last_sale, (table == 0).rolling(26, 1).mean().to_numpy()]
    if calendar.unit == "number":
        columns.append(now % season)
    else:
        dates = pd.DatetimeIndex([calendar.label(period) for period in range(len(table))])
        parts = dates.dayofweek, dates.day, dates.isocalendar().week
        columns += [part.to_numpy(float)[:, None] for part in parts]
    return np.stack([np.broadcast_to(each, table.shape) for each in columns], -1, dtype=np.float32)
