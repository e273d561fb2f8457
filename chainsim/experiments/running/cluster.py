"""A connection to a Dask scheduler, whose failures are told in a line."""

import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from typing import Any, TypeVar

from chainsim.base.errors import InputError, RunError
from chainsim.base.system.versions import DECIDE_THE_DIGITS, installed_versions

Result = TypeVar("Result")
CLIENT_LOGS = (
    "asyncio",
    "distributed.batched",
    "distributed.client",
    "distributed.comm.tcp",
    "distributed.core",
    "distributed.utils",
    "tornado.application",
)
"""Where Dask's client logs a traceback for each task and timer that a lost scheduler breaks."""


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            mend = 'install chainsim with its extra "cluster"'
            raise InputError(f"a scheduler needs Dask; {mend}") from None
        self._address = address
        try:
            self._client: Any = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            mend = "give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786"
            raise InputError(f"no Dask scheduler answers at {address} ({error}); {mend}") from None
        self._filters = ExitStack()
        for log in map(logging.getLogger, CLIENT_LOGS):
            log.addFilter(self._is_news)
            self._filters.callback(log.removeFilter, self._is_news)

    def threads(self) -> int:
        with self.explaining_failures():
            return max(1, int(sum(self._client.nthreads().values())))

    def executor(self) -> Executor:
        executor: Executor = self._client.get_executor(pure=False)
        return executor

    def close(self) -> None:
        with self._filters, suppress(OSError, CancelledError):
            self._client.close()

    @contextmanager
    def explaining_failures(self) -> Iterator[None]:
        """A client that has lost its scheduler raises errors of many kinds."""
        from distributed import KilledWorker

        try:
            yield
        except (InputError, RunError):
            raise
        except KilledWorker as error:
            mend = "give the workers more memory, and run again"
            raise RunError(f"one batch ended several workers in turn; {mend}") from error
        except Exception as error:
            if self._is_connected() and not isinstance(error, OSError | CancelledError):
                raise
            mend = "run again once it is back"
            raise RunError(f"the scheduler at {self._address} was lost; {mend}") from error

    def _is_connected(self) -> bool:
        return bool(self._client.status == "running")

    def _is_news(self, record: logging.LogRecord) -> bool:
        """False for what only says that the connection is broken."""
        error = record.exc_info[1] if record.exc_info else None
        return self._is_connected() and not isinstance(error, OSError | CancelledError)


def with_same_libraries(work: Callable[..., Result]) -> Callable[..., Result]:
    """`work`, refused on a worker that has used another version of a library than is here."""
    here = installed_versions(DECIDE_THE_DIGITS)

    def checked(*arguments: Any) -> Result:
        def check() -> None:
            for name, expected in here.items():
                if name in sys.modules and (found := version(name)) != expected:
                    raise RunError(f"a worker has {name} {found}, not {expected}; install the same")

        check()
        result = work(*arguments)
        check()  # Some libraries are imported only when a method needs them.
        return result

    return checked
