"""Collectors of bullwhip, forecast uncertainty, service and cost."""

from chainsim.metrics.amplification import Amplification
from chainsim.metrics.base import CollectorFactory
from chainsim.metrics.cost import Cost
from chainsim.metrics.service import Service

COLLECTORS: tuple[CollectorFactory, ...] = (Amplification, Service, Cost)

OF_PURCHASES = {"purchase_cost": 0.0}
OF_WASTE = {"waste_cost": 0.0, "mean_waste": 0.0, "waste_share": 0.0, "age_at_sale": float("nan")}
IF_ABSENT = OF_PURCHASES | OF_WASTE
"""The metrics that only some studies have, with their values at a node without the feature."""
