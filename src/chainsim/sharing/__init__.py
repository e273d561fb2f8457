"""What an upstream node may see, and how it forecasts from it."""

from chainsim.sharing.base import Sharing
from chainsim.sharing.multivariate import ForecastSharing, MultivariateSharing
from chainsim.sharing.projected import ProjectedOrders
from chainsim.sharing.univariate import NoSharing, UnivariateSharing
from chainsim.spec import Role

SHARINGS = Role[Sharing](
    "fit", NoSharing, UnivariateSharing, MultivariateSharing, ForecastSharing, ProjectedOrders
)
