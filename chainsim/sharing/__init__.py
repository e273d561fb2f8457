"""What an upstream node may see, and how it forecasts from it."""

from chainsim.base.settings import Role
from chainsim.sharing.base import Sharing
from chainsim.sharing.inferred import InferredOrders
from chainsim.sharing.multivariate import ForecastSharing, MultivariateSharing
from chainsim.sharing.projected import ProjectedOrders
from chainsim.sharing.promotions import SharedPromotions
from chainsim.sharing.univariate import NoSharing, UnivariateSharing

SHARINGS = Role[Sharing](
    "fit",
    NoSharing,
    UnivariateSharing,
    MultivariateSharing,
    ForecastSharing,
    ProjectedOrders,
    SharedPromotions,
    InferredOrders,
)
