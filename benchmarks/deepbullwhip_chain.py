"""Prints the CPU seconds of deepbullwhip's vectorised engine on a four-node chain.

Its engine takes the retailer's forecasts as given. They are smoothed here for all paths at once,
with a constant spread, which is the cheapest way to make them.
"""

import sys
import time

import numpy as np
from deepbullwhip.chain.config import EchelonConfig
from deepbullwhip.chain.vectorized import VectorizedSupplyChain

paths, periods = map(int, sys.argv[1:])
started = time.process_time()
demand = np.random.default_rng(0).normal(100, 10, (paths, periods))
levels = demand.T.copy()
for period in range(1, periods):
    levels[period] = levels[period - 1] + 0.3 * (levels[period] - levels[period - 1])
chain = VectorizedSupplyChain([EchelonConfig(str(node), 3, 1, 19) for node in range(4)])
chain.simulate(demand, levels.T, np.full_like(demand, 10))
print(time.process_time() - started)
