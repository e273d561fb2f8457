"""Runs one of stockpyl's optimisers, in its own environment: JSON in, its answer and time out."""

import json
import sys
import time

from stockpyl import gsm_tree, meio_general, ssm_serial
from stockpyl.demand_source import DemandSource
from stockpyl.supply_chain_network import (
    local_to_echelon_base_stock_levels,
    network_from_edges,
    serial_system,
)


def chain(case):
    """Node 1 faces the customers, and the case's lists run from there upstream."""
    numbers = list(range(1, len(case["holding"]) + 1))
    above = [*case["holding"][1:], 0]
    return serial_system(
        len(numbers),
        node_order_in_system=numbers[::-1],
        node_order_in_lists=numbers,
        local_holding_cost=case["holding"],
        echelon_holding_cost=[h - up for h, up in zip(case["holding"], above, strict=True)],
        shipment_lead_time=[lead_time + 1 for lead_time in case["lead_times"]],
        stockout_cost=case["shortage"],
        demand_type="N",
        mean=case["demand"]["mean"],
        standard_deviation=case["demand"]["sigma"],
        policy_type="BS",
        base_stock_level=0,
    )


def exact(case):
    return ssm_serial.optimize_base_stock_levels(network=chain(case))[1]


def descent(case):
    """With the box and the sample of stockpyl's tutorial, which are for this one chain."""
    network = chain(case)
    levels, _ = meio_general.meio_by_coordinate_descent(
        network,
        search_lo={1: 5, 2: 4, 3: 10},
        search_hi={1: 7, 2: 7, 3: 12},
        sim_num_trials=3,
        sim_num_periods=100,
        sim_rand_seed=762,
    )
    echelon = local_to_echelon_base_stock_levels(network, levels)
    return [echelon[number] for number in sorted(echelon)]


def placement(tree):
    network = network_from_edges([tuple(edge) for edge in tree["edges"]])
    for number, stage in tree["stages"].items():
        node = network.nodes_by_index[int(number)]
        node.processing_time, node.local_holding_cost = stage["time"], stage["holding_cost"]
        node.demand_bound_constant, node.demand_source = tree["z"], DemandSource()
        if "sigma" in stage:
            node.demand_source = DemandSource(type="N", mean=100, standard_deviation=stage["sigma"])
            node.external_outbound_cst = 0
    return gsm_tree.optimize_committed_service_times(network)[1]


given = json.load(sys.stdin)
started = time.process_time()
answer = {"exact": exact, "descent": descent, "placement": placement}[sys.argv[1]](given)
json.dump([answer, time.process_time() - started], sys.stdout, default=float)
