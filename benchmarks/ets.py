"""CPU time of automatic ETS per fit, beside statsforecast's AutoETS."""

import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence

from benchmarks.accuracy import reference_series
from chainsim.arrays import Array
from chainsim.forecasting.ets.selection import auto_ets

SERIES_PER_GROUP = 40


def seconds_per_fit(
    fit: Callable[[Array, int], object], series: Sequence[Array], season_length: int
) -> float:
    """After one fit that is not timed, because both programs compile or load code then."""
    fit(series[0], season_length)
    started = time.process_time()
    for values in series:
        fit(values, season_length)
    return (time.process_time() - started) / len(series)


def statsforecast_ets(series: Array, season_length: int) -> object:
    from statsforecast.models import AutoETS

    with warnings.catch_warnings(action="ignore"):
        return AutoETS(season_length=season_length).fit(series)


def main() -> None:
    groups = defaultdict(list)
    for collection in ("synthetic", "m3"):
        for r, train, _ in reference_series(collection):
            groups[collection, r.season_length].append(train)
    for (name, season_length), every in groups.items():
        series = every[:: max(1, len(every) // SERIES_PER_GROUP)]
        ours = seconds_per_fit(auto_ets, series, season_length)
        theirs = seconds_per_fit(statsforecast_ets, series, season_length)
        print(
            f"{len(series)} {name} series, season {season_length}: chainsim {1e3 * ours:.2f} ms, "
            f"statsforecast {1e3 * theirs:.1f} ms, {theirs / ours:.1f}× faster",
            flush=True,
        )
