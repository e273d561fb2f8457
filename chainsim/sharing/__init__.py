"""What an upstream node may see, and how it forecasts from it.

Point-of-sale data is the customer demand of all stores below the node, in the node's own units. The
sales of a period are visible at the same moment as the order that they cause. Holidays are known at
every tier. Each strategy uses the node's own forecaster, as in section 4.3 of the thesis, and H is
the node's protection interval.

`projected_orders` and `inferred_orders` guard against their own failure. Their forecast is w ×
their own + (1 − w) × that of `nis`. The weight w, from 0 to 1, is the one that would have had the
least squared error over past protection intervals, with an error counting half after 69 periods. So
it takes time to follow a change in a customer's habits. `chainsim trace` shows the weight, and any
rule that was inferred.
"""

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
