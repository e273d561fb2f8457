"""Ordering rules, with batching and managerial adjustments."""

from chainsim.policies.base import Policy
from chainsim.policies.order_up_to import BaseStock, OrderUpTo
from chainsim.policies.reorder_point import ReorderPoint
from chainsim.spec import Role

POLICIES = Role[Policy]("start", OrderUpTo, BaseStock, ReorderPoint)
