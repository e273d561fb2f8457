"""Customer demand: synthetic processes and recorded history."""

from chainsim.base.settings import Role
from chainsim.demand.base import Demand
from chainsim.demand.recorded import DemandFile, Series
from chainsim.demand.wrappers import SYNTHETIC

DEMANDS = Role[Demand]("generate", *SYNTHETIC.kinds.values(), Series, DemandFile)
