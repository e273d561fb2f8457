"""How a node that is short divides its stock between its customers."""

from chainsim.allocation.base import Allocation
from chainsim.allocation.oldest_first import OldestFirst
from chainsim.allocation.rationing import ByPriority, InProportion
from chainsim.base.settings import Role

ALLOCATIONS = Role[Allocation]("start", OldestFirst, InProportion, ByPriority)
