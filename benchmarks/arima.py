"""CPU time of automatic ARIMA per fit, beside R's `auto.arima`."""

import time
from collections import defaultdict

import chainsim
from benchmarks.accuracy import reference_series
from benchmarks.peers import R_IS_MISSING, r_seconds_per_fit


def main() -> None:
    groups = defaultdict(list)
    for collection in ("synthetic", "m3"):
        for r, train, _ in reference_series(collection):
            name = "M3 monthly" if collection == "m3" else r.unique_id.rsplit("_", 1)[0]
            groups[name, r.season_length].append(train)
    groups["M3 monthly", 12] = groups["M3 monthly", 12][::5]  # R takes seconds for each.
    for (name, season_length), series in groups.items():
        chainsim.auto_arima(series[0], season_length)
        started = time.process_time()
        for values in series:
            chainsim.auto_arima(values, season_length)
        ours = (time.process_time() - started) / len(series)
        r = r_seconds_per_fit(series, season_length)
        beside = R_IS_MISSING if r is None else f"R {1e3 * r:.0f} ms, {r / ours:.0f}× faster"
        print(f"{name}, {len(series)} series: chainsim {1e3 * ours:.2f} ms, {beside}", flush=True)
