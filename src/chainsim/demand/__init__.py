"""Customer demand: synthetic processes and recorded history."""

from chainsim.demand.arima import ArimaDemand
from chainsim.demand.base import Demand
from chainsim.demand.normal import Normal
from chainsim.demand.recorded import DemandFile, Series
from chainsim.spec import Role

DEMANDS = Role[Demand]("generate", ArimaDemand, Normal, Series, DemandFile)
