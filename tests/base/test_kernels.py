"""The cache of compiled kernels is never stale, and never in the way."""

import importlib
import sys
from pathlib import Path

import pytest
from numba import config
from support import write

CALLEE = """
from chainsim.base.kernels import kernel
RATE = 2
@kernel
def scaled(x):
    return RATE * x
"""
CALLER = """
from chainsim.base.kernels import kernel
from callee import scaled
@kernel
def total(x):
    return scaled(x) + 1
"""


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Imports both files anew, and gives `total(10)` and whether it came from the cache."""
    write(tmp_path, CALLEE, "callee.py")
    write(tmp_path, CALLER, "caller.py")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")

    def call():
        total = importlib.import_module("caller").total
        result = total(10), bool(total.stats.cache_hits)
        del sys.modules["caller"], sys.modules["callee"]
        return result

    return call


@pytest.mark.parametrize(("old", "new", "expected"), [("* x", "+ x", 13), ("= 2", "= 3", 31)])
def test_a_change_in_another_file_gives_the_new_result(call, tmp_path, old, new, expected):
    assert [call(), call()] == [(21, False), (21, True)]
    write(tmp_path, CALLEE.replace(old, new), "callee.py")
    assert [call(), call()] == [(expected, False), (expected, True)]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_a_change_that_no_kernel_uses_compiles_nothing(call, tmp_path):
    call()
    write(tmp_path, f"OTHER = 5\n{CALLEE}", "callee.py")
    assert call() == (21, True)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[:-99], lambda old: old[:999] + bytes(9) + old[999:]],
    ids=["empty", "cut short", "garbled"],
)
def test_a_damaged_file_is_made_again(call, tmp_path, damage):
    call()
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [call(), call()] == [(21, False), (21, True)]


def test_a_full_disk_is_done_without(call, tmp_path, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert [call(), call()] == [(21, False), (21, False)]
    assert list((tmp_path / "__pycache__").iterdir()) == []
