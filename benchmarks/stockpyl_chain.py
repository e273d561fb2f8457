"""Prints stockpyl's CPU seconds per node-period on a three-node chain, in its own environment."""

import time

from stockpyl.sim import simulation
from stockpyl.supply_chain_network import serial_system

PERIODS = 500
times = []
for seed in range(5):
    network = serial_system(
        3,
        local_holding_cost=1,
        stockout_cost=19,
        shipment_lead_time=3,
        demand_type="N",
        mean=100,
        standard_deviation=10,
        policy_type="BS",
        base_stock_level=330,
    )
    started = time.process_time()
    simulation(network, PERIODS, rand_seed=seed, progress_bar=False, consistency_checks="N")
    times.append(time.process_time() - started)
print(min(times) / (3 * PERIODS))
