"""One thread for linear algebra, so that a fit is the same in any process.

Threads add up a sum in another order. An optimiser can turn that last digit into the seventh, and
the result would then differ between a worker, which has one thread, and the main process.
"""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""The environment of a new process that is to use one thread throughout."""


def one_thread() -> AbstractContextManager[Any]:
    """NumPy and SciPy use one thread inside this `with` block."""
    limit: AbstractContextManager[Any] = _libraries().limit(limits=1, user_api="blas")
    return limit


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  # It has a BLAS of its own, which is found only once loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
