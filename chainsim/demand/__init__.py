"""Customer demand: synthetic processes and recorded history.

`correlation` mixes a shock that is common to all nodes into a store's own, so two stores correlate
at the geometric mean of their values. Skewed and counted demand is tied by a Gaussian copula, and
correlates a little less.
"""

from chainsim.base.settings import Role
from chainsim.demand.base import Demand
from chainsim.demand.recorded import DemandFile, Series
from chainsim.demand.wrappers import SYNTHETIC

DEMANDS = Role[Demand]("generate", *SYNTHETIC.kinds.values(), Series, DemandFile)
