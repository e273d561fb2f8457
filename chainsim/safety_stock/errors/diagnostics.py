"""Tests of the two assumptions behind textbook safety stock: normal errors of constant variance."""

import math
import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arrays import ROUNDING
from chainsim.base.errors import InputError

FEWEST_BEYOND_LAGS = 7


class ErrorDiagnostics(NamedTuple):
    """Two test statistics and their p-values. A small p-value speaks against the assumption."""

    jarque_bera: float
    jarque_bera_p: float
    engle: float
    engle_p: float


def error_diagnostics(errors: ArrayLike, lags: int = 1) -> ErrorDiagnostics:
    """The Jarque–Bera test of normality, and Engle's test of a constant variance.

    Both p-values are the asymptotic χ² ones of statsmodels. Overlapping lead-time errors are
    correlated, and so are their squares: Engle's test then rejects even if demand is independent.

    So give it one-step errors. A small `jarque_bera_p` speaks for the safety stock `kernel`, and a
    small `engle_p` for `garch`.

    Args:
        errors: One series of forecast errors, oldest first.
        lags: How many past squared errors Engle's test regresses on.

    Returns:
        The statistics and p-values. A test is NaN if its input is flat: the errors for the first,
        and their squares for the second.

    Raises:
        InputError: If the errors are not one series of finite numbers, or are too few.

    Example:
        >>> error_diagnostics([0, 1, -1, 2, -2] * 8 + [40]).jarque_bera_p < 0.05
        True
    """
    from statsmodels.stats.diagnostic import het_arch
    from statsmodels.stats.stattools import jarque_bera

    if isinstance(lags, bool) or not isinstance(lags, int | np.integer) or lags < 1:
        raise InputError(f"lags is {lags!r}; give a whole number, 1 or more")
    try:
        values = np.asarray(errors, dtype=float)
    except (TypeError, ValueError):
        raise InputError("errors holds something other than numbers; give one series") from None
    if values.ndim != 1:
        raise InputError(f"errors has shape {values.shape}; give one series at a time")
    if not np.isfinite(values).all():
        position = np.flatnonzero(~np.isfinite(values))[0]
        raise InputError(f"errors[{position}] is missing or infinite; leave it out")
    if len(values) < (fewest := 2 * lags + FEWEST_BEYOND_LAGS):
        raise InputError(f"errors has {len(values)} values; give at least {fewest} for {lags=}")

    values = values / (np.abs(values).max() or 1.0)
    normality = variance = (math.nan, math.nan)
    if np.ptp(values) > ROUNDING:
        normality = jarque_bera(values)[:2]
    if np.ptp(values[lags:] ** 2) > ROUNDING:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # About the type of its result.
            variance = tuple(het_arch(values, nlags=lags))[:2]
    return ErrorDiagnostics(*map(float, (*normality, *variance)))
