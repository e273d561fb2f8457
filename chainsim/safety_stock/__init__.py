"""Ways to set safety stock from a node's forecast errors.

An error is demand less forecast. It is used once all the periods that it covers have been seen.
Below, H is the protection interval, L the lead time and α the target. A method that has to fall
back on a simpler one leaves a note, and summaries count the notes.

**Training.** The errors of training are too small, because the forecaster was fitted to them. So
`cumulative`, `regular`, `sum` and `exact` count them as at most 50 errors, and each error of the
run displaces one. After 50, only the run's errors are left, with equal weights.

**Fill rates.** For a fill rate, any method sets the stock at which the expected shortage of a cycle
is 1 − α of its forecast demand. That shortage is the expected backlog at the cycle's end, less that
at its start, for which errors are scaled by √(L / H). Where the forecast is zero, so is the safety
stock. The default `shortage_cost` still follows `service_level`.

**Random lead times.** The forecast is then that of the mean interval, and a variance is the mean
over the interval's lengths. Methods with `lead_time_variance` add what the lead time brings by
itself. For shipments in sequence, that is the squared demand rate × the variance of L. Shipments
that cross make up for each other, so the variance of the number outstanding takes its place.
Methods that rank or smooth errors see the lead time's spread in the errors themselves.

**Windows of errors.** `smoothed`, `garch`, `kernel` and `percentile` keep a window of recent
errors. Once `fixed_after` closes it, quantiles stay as they are, and the two variances go on
following the errors with their last parameters. Where one of them cannot work, it takes errors to
be normal, with the window's mean square, until it has enough of them.
"""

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
