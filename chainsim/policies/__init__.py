"""Ordering rules, with batching and managerial adjustments.

An order is first raised by any `over_ordering`, and then rounded up to `batch_size`. Both count in
the inventory position, so later orders are smaller.

With `returns`, a negative order comes back as a negative shipment after the lead time. If that
exceeds the stock on hand, the rest is recalled from the customers in equal parts, and is owed to
them again, even under lost sales. This keeps the system linear, as the closed forms assume. It is a
device of the theory, and no model of real returns.
"""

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
