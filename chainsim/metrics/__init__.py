"""Collectors of bullwhip, forecast uncertainty, service and cost."""

from chainsim.metrics.amplification import Amplification
from chainsim.metrics.base import CollectorFactory
from chainsim.metrics.cost import Cost
from chainsim.metrics.service import Service

COLLECTORS: tuple[CollectorFactory, ...] = (Amplification, Service, Cost)
