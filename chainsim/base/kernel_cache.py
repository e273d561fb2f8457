"""Compiled kernels on disk, kept under a hash of all that went into them.

Numba's own cache watches only the file that a kernel is in, and so misses a change to a kernel or
a constant that comes from another. It also fails on a damaged file or a full disk.
"""

import hashlib
import io
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys

CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each kernel and signature. What cannot be read or written is done without."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    @property
    def cache_path(self) -> str | None:
        return str(self._format.locator.get_cache_path()) if self._format else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None has the kernel compiled."""
        if self._format is None:
            return None
        try:
            stored = self._path(signature, context).read_bytes()
            checksum, content = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(content).digest():
                return None
            rtsys.initialize(context)  # Numba would also load its whole compiler, for 0.5 s.
            return self._format.rebuild(context, _KernelUnpickler(io.BytesIO(content)).load())
        except Exception:  # Unpickling raises every kind.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._format is None or not self._format.check_cachable(compiled):
            return
        content = serialize.dumps(self._format.reduce(compiled))
        path = self._path(signature, compiled.target_context)
        draft = path.with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            for outdated in path.parent.glob(f"{self._name}.*.nbc"):
                if not outdated.name.startswith(f"{self._name}.{self._fingerprint}."):
                    outdated.unlink()
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                os.replace(draft, path)  # noqa: PTH105
            finally:
                draft.unlink(missing_ok=True)

    @cached_property
    def _format(self) -> Any:
        """Numba's way to store machine code, and its choice of a folder."""
        try:
            return CompileResultCacheImpl(self._kernel.py_func)
        except RuntimeError:  # Nowhere to write: a read-only install without a home folder.
            return None

    @cached_property
    def _name(self) -> str:
        module = self._kernel.__module__.rpartition(".")[2]
        return f"{module}.{self._kernel.__name__}.{sys.implementation.cache_tag}"

    @cached_property
    def _fingerprint(self) -> str:
        return _short_hash(numba.__version__, np.__version__, *_ingredients(self._kernel, set()))

    def _path(self, signature: Any, context: Any) -> Path:
        processor = context.codegen().magic_tuple()
        variant = _short_hash(signature, processor, numba.config.OPT, numba.config.BOUNDSCHECK)
        return Path(str(self.cache_path), f"{self._name}.{self._fingerprint}.{variant}.nbc")


class _KernelUnpickler(pickle.Unpickler):
    """Numba would import its own modules for their globals, which compiled code never reads."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if (module, name) != ("numba.core.environment", "_rebuild_env"):
            return found
        return lambda home, *rest: found("numba" if home.startswith("numba.") else home, *rest)


def _short_hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _ingredients(value: Any, seen: set[int]) -> Iterator[object]:
    """All that Numba builds into a kernel: its code, and each kernel and constant it names."""
    if hasattr(value, "py_func"):
        options = value.targetoptions
        yield sorted(options), sorted(options.get("fastmath") or ()), options.get("error_model")
        yield from _ingredients(value.py_func, seen)
    elif isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if id(value) not in seen:
            seen.add(id(value))
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            used = value.__code__, value.__defaults__, cells, list(_globals_named_by(value))
            yield from _ingredients(used, seen)
    elif hasattr(value, "_defn"):  # An intrinsic.
        yield from _ingredients(value._defn, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, tuple | list):
        yield type(value).__name__, len(value), getattr(value, "_fields", None)
        for each in value:
            yield from _ingredients(each, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, ModuleType):
        yield value.__name__
    else:
        yield value, getattr(value, "_fields", None)


def _globals_named_by(function: FunctionType) -> Iterator[object]:
    """Also those that are written `module.name`, unless the module is NumPy's or Numba's."""
    names = list(_names_in(function.__code__))
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        yield value
        if isinstance(value, ModuleType) and not value.__name__.startswith(("numpy", "numba")):
            yield from (vars(value)[name] for name in names if name in vars(value))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
