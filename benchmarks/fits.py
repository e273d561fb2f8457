"""CPU time of automatic ARIMA and ETS per fit, beside R, statsforecast and pmdarima.

Where a peer takes seconds for a fit, it gets an evenly spaced sample of the series, and each ratio
is to chainsim's time on that same sample.
"""

from collections import defaultdict
from collections.abc import Sequence

import chainsim
from benchmarks.accuracy import reference_series
from benchmarks.measuring import best_seconds
from benchmarks.peers import MISSING, seconds_per_fit
from chainsim.base.arrays import Array
from chainsim.forecasting.ets.selection import auto_ets

OURS = {"arima": chainsim.auto_arima, "ets": auto_ets}


def compare(
    method: str, name: str, every: Sequence[Array], season: int, most: dict[str, int]
) -> None:
    """`most` is the size of each peer's sample."""

    def ours(series: Sequence[Array]) -> float:
        OURS[method](series[0], season)
        return best_seconds(lambda: [OURS[method](y, season) for y in series], 1) / len(series)

    told = [f"{method}, {name}: chainsim {1e3 * ours(every):.2f} ms on {len(every)}"]
    for peer, size in most.items():
        sample = every[:: -(-len(every) // size)]
        if (theirs := seconds_per_fit(peer, method, sample, season)) is None:
            told.append(MISSING[peer])
        else:
            told.append(
                f"{peer} {1e3 * theirs:,.0f} ms on {len(sample)}: {theirs / ours(sample):,.1f}×"
            )
    print("; ".join(told), flush=True)


def main() -> None:
    groups = defaultdict(list)
    for r, train, _ in reference_series("synthetic"):
        groups[r.unique_id.rsplit("_", 1)[0], r.season_length].append(train)
    for (name, season), series in groups.items():
        most = {
            "R": 40,
            "statsforecast": 40 if season == 1 else 10,
            "pmdarima": 5 if season == 1 else 2,
        }
        compare("arima", name, series, season, most)
    m3 = [train for _, train, _ in reference_series("m3")]
    compare("arima", "monthly M3", m3, 12, {"R": 21, "statsforecast": 21})
    compare("ets", "monthly M3", m3, 12, {"R": 51, "statsforecast": 51})
