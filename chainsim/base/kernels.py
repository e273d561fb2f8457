"""The one way in which chainsim compiles a function with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, fastmath: set[str]) -> Function:
    options = {"error_model": "numpy", "fastmath": fastmath}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Nowhere to write the cache: a read-only install without a home folder.
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first call, and cache on disk where that is possible."""
    return _compile(function, {"contract"})


def exact_kernel(function: Function) -> Function:
    """A kernel that rounds every product before it adds, and so gives NumPy's last digits."""
    return _compile(function, set())


def summing_kernel(function: Function) -> Function:
    """A kernel that may reorder its additions, so that a long sum uses vector instructions."""
    return _compile(function, {"contract", "reassoc"})
