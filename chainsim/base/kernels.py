"""The one way in which chainsim compiles a function with Numba.

A kernel that calls another holds a copy of it, so a thin kernel around a large one doubles the time
to compile. Write such a wrapper in plain Python.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from numba import config, types
from numba.core.registry import CPUDispatcher

from chainsim.base.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, and cache on disk where that is possible."""
    return _compile(function, {"contract"})


def exact_kernel(function: Function) -> Function:
    """A kernel that rounds every product before it adds, and so gives NumPy's last digits."""
    return _compile(function, set())


def summing_kernel(function: Function) -> Function:
    """A kernel that may reorder its additions, so that a long sum uses vector instructions."""
    return _compile(function, {"contract", "reassoc"})


def inlined_kernel(function: Function) -> Function:
    """A kernel that becomes part of any that calls it.

    Numba compiles all of a kernel's callees once more, so one level less shortens a first run.
    """
    return _compile(function, {"contract"}, inline="always")


def _compile(function: Function, fastmath: set[str], **more: str) -> Function:
    if config.DISABLE_JIT:
        return function
    options = {"nopython": True, "error_model": "numpy", "fastmath": fastmath, **more}
    return cast(Function, _Kernel(function, {}, options | {"no_cfunc_wrapper": True}))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """What `numba.njit` returns, with our cache, and with less to compile."""

    def __init__(self, function: Callable[..., Any], local_types: Any, options: Any) -> None:
        super().__init__(function, local_types, options)
        self._cache = KernelCache(self)

    @cached_property
    def _callee(self) -> Any:
        return _Callee(self.py_func, {}, self.targetoptions | {"no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        """What Numba sees where one kernel calls this one."""
        return types.Dispatcher(self._callee)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as part of another. It needs no code to take its arguments from Python."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile it again for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)
