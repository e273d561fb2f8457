"""Prints the CPU seconds of one fit by statsforecast or pmdarima, in their own environment."""

import sys
import time
import warnings

import numpy as np

library, method, season = sys.argv[1], sys.argv[2], int(sys.argv[3])
series = [np.array(line.split(","), dtype=float) for line in sys.stdin]
warnings.simplefilter("ignore")


def fit(values, season):
    if library == "pmdarima":
        import pmdarima

        return pmdarima.auto_arima(values, m=season, seasonal=season > 1, error_action="ignore")
    from statsforecast.models import AutoARIMA, AutoETS

    return {"arima": AutoARIMA, "ets": AutoETS}[method](season_length=season).fit(values)


fit(series[0][:30], 1)  # Loads or compiles code.
started = time.process_time()
for values in series:
    fit(values, season)
print((time.process_time() - started) / len(series))
