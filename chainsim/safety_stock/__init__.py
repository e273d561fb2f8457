"""Estimators of lead-time forecast error, which turn it into safety stock."""

from chainsim.base.settings import Role
from chainsim.safety_stock.aggregated import AggregatedErrors
from chainsim.safety_stock.base import SafetyStock
from chainsim.safety_stock.bounded import Bounded
from chainsim.safety_stock.conformal import AdaptiveConformal, Conformal, Pooled
from chainsim.safety_stock.fixed import Fixed
from chainsim.safety_stock.pooled.estimators import PooledQuantile, PooledRegression
from chainsim.safety_stock.quantiles import KernelQuantile, Percentile
from chainsim.safety_stock.stationary import Corrected, DemandVariance, PerPeriodMse, StudentT
from chainsim.safety_stock.textbook import Textbook
from chainsim.safety_stock.variance import CumulativeErrors, ExactVariance, Regular, SumOfVariances
from chainsim.safety_stock.volatility import GarchErrors, SmoothedErrors

SAFETY_STOCKS = Role[SafetyStock](
    "start",
    CumulativeErrors,
    Regular,
    Textbook,
    SumOfVariances,
    ExactVariance,
    SmoothedErrors,
    GarchErrors,
    KernelQuantile,
    Percentile,
    AggregatedErrors,
    DemandVariance,
    PerPeriodMse,
    Corrected,
    StudentT,
    Conformal,
    AdaptiveConformal,
    Pooled,
    PooledRegression,
    PooledQuantile,
    Bounded,
    Fixed,
)
