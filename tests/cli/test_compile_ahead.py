"""On a first run a second process compiles the engine, and it never outlives the command."""

import os
import time

import numpy as np
import psutil
import pytest
from support import ROOT

from chainsim.base.arrays import is_finite
from chainsim.cli import compile_ahead


@pytest.fixture
def first_run(monkeypatch):
    monkeypatch.setattr(compile_ahead, "_engine_is_missing_from_cache", lambda: True)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


def compilers():
    running = [each for each in psutil.Process().children() if each.status() != "zombie"]
    return [each for each in running if compile_ahead.__name__ in each.cmdline()]


def test_nothing_is_started_once_the_engine_is_compiled():
    is_finite(np.zeros(1))
    with compile_ahead.compiling_ahead():
        assert compilers() == []


@pytest.mark.slow
def test_it_fills_the_cache_and_ends_with_the_command(first_run, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with compile_ahead.compiling_ahead():
        deadline = time.monotonic() + 600
        while not any(tmp_path.rglob("*.is_finite.*.nbc")) and time.monotonic() < deadline:
            time.sleep(0.1)
        assert any(tmp_path.rglob("*.is_finite.*.nbc"))
    assert compilers() == []
