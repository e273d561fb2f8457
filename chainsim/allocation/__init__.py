"""How a node that is short divides its stock between its customers.

No result depends on the order in which nodes are listed. Shares are not rounded to whole units.
"""

from chainsim.allocation.base import Allocation
from chainsim.allocation.oldest_first import OldestFirst
from chainsim.allocation.rationing import ByPriority, InProportion
from chainsim.base.settings import Role

ALLOCATIONS = Role[Allocation]("start", OldestFirst, InProportion, ByPriority)
