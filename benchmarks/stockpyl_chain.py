"""Prints stockpyl's CPU seconds for 500 periods of a three-node chain, in its own environment."""

import time

from stockpyl.sim import simulation
from stockpyl.supply_chain_network import serial_system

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
simulation(network, 500, rand_seed=0, progress_bar=False, consistency_checks="N")
print(time.process_time() - started)
