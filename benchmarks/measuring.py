"""Taking times and peak memory."""

import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least CPU time of several runs."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def in_own_process(work: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    """The result, and the most bytes that a fresh process held for it. It needs Linux."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


def _with_peak(work: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    return work(*arguments), peak_bytes()


def peak_bytes() -> float:
    """The most that this process has held. It needs Linux."""
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return 1024 * float(kilobytes[0])
