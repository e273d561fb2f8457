"""On a first run, a second core compiles the engine while the first compiles the forecasters.

Run as a module, this simulates a tiny chain, which leaves its kernels in the cache on disk. It
ends as soon as its standard input is closed, and so also if the command that started it is killed.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from chainsim.base.system.threads import ONE_THREAD

CHAIN: dict[str, Any] = {
    "retailer": {
        "supplier": "manufacturer",
        "demand": {"kind": "arima", "ar": [0.5], "mean": 100, "sigma": 10},
        "forecaster": "true_model",
    },
    "manufacturer": {"forecaster": "naive", "sharing": "fis"},
}
"""It fits no model, because the command itself is most likely compiling the code for that."""


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Does nothing if the engine is compiled already, or if there is only one core."""
    with ExitStack() as stack:
        if (os.cpu_count() or 1) > 1 and _engine_is_missing_from_cache():
            command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            streams: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": quiet, "stderr": quiet}
            with suppress(OSError):
                stack.enter_context(
                    subprocess.Popen(command, env=os.environ | ONE_THREAD, **streams)
                )
        yield


def _engine_is_missing_from_cache() -> bool:
    """False where there is nowhere to keep kernels, as another process could not help then."""
    from chainsim.base.arrays import is_finite

    kernel: Any = is_finite  # Every order passes through it.
    folder = kernel.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*.{kernel.__name__}.*"))


def _end_with_the_command() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    import chainsim

    threading.Thread(target=_end_with_the_command, daemon=True).start()
    periods = {"train": 60, "burn_in": 0, "test": 10}
    scenario = chainsim.Scenario(
        nodes=CHAIN, defaults={"lead_time": 2}, periods=periods, replications=3
    )
    chainsim.run(scenario, workers=1)
