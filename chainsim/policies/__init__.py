"""Ordering rules, with batching and managerial adjustments."""

from chainsim.base.settings import Role
from chainsim.policies.anchoring import Anchoring
from chainsim.policies.base import Policy
from chainsim.policies.cover import DaysOfCover
from chainsim.policies.dual_index import CappedDualIndex, DualIndex
from chainsim.policies.min_max import AutomaticMinMax
from chainsim.policies.order_up_to import BaseStock, EchelonBaseStock, OrderUpTo
from chainsim.policies.perishable import EstimatedWaste
from chainsim.policies.projected_stock import ProjectedStock
from chainsim.policies.proportional import Proportional
from chainsim.policies.reorder_point import MinMax, ReorderPoint

POLICIES = Role[Policy](
    "start",
    OrderUpTo,
    BaseStock,
    ReorderPoint,
    MinMax,
    EchelonBaseStock,
    Proportional,
    DaysOfCover,
    Anchoring,
    EstimatedWaste,
    DualIndex,
    CappedDualIndex,
    ProjectedStock,
    AutomaticMinMax,
)
