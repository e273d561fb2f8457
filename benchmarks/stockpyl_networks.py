"""Runs a network in stockpyl, in its own environment: JSON in, and each period's state out."""

import json
import sys
import time

from stockpyl.demand_source import DemandSource
from stockpyl.policy import Policy
from stockpyl.sim import simulation
from stockpyl.supply_chain_network import network_from_edges

study = json.load(sys.stdin)
nodes = study["nodes"]
number = {name: index for index, name in enumerate(nodes, 1)}
network = network_from_edges([(number[a], number[b]) for a, b in study["edges"]])
for name, keys in nodes.items():
    node = network.nodes_by_index[number[name]]
    node.shipment_lead_time = keys["lead_time"] + 1
    node.order_lead_time = keys.get("order_delay", 0)
    node.local_holding_cost, node.stockout_cost = keys["holding_cost"], keys["shortage_cost"]
    node.initial_inventory_level = keys["opening_stock"]
    policy = keys["policy"]
    if policy["kind"] == "s_s":
        levels = {"reorder_point": policy["reorder_level"], "order_up_to_level": policy["level"]}
        node.inventory_policy = Policy(type="sS", node=node, **levels)
    else:
        kind = {"base_stock": "BS", "echelon_base_stock": "EBS"}[policy["kind"]]
        node.inventory_policy = Policy(type=kind, node=node, base_stock_level=policy["level"])
    if "demand" in keys:
        node.demand_source = DemandSource(type="D", demand_list=keys["demand"]["values"])
started = time.process_time()
simulation(network, study["periods"], progress_bar=False)
if "--seconds" in sys.argv:
    print(time.process_time() - started)
    sys.exit()

states = {}
for name in nodes:
    node = network.nodes_by_index[number[name]]
    product, periods = node.product_indices[0], node.state_vars[: study["periods"]]
    states[name] = {
        "order": [state.order_quantity_fg[product] for state in periods],
        "net_stock": [state.inventory_level[product] for state in periods],
        "shipped": [sum(to[product] for to in s.outbound_shipment.values()) for s in periods],
        "total_cost": sum(state.total_cost_incurred for state in periods) / len(periods),
    }
json.dump(states, sys.stdout, default=float)
