"""What differs on Windows, against stand-ins for it."""

import shlex
import sys
from types import SimpleNamespace

import pytest

from chainsim.base.system import shell
from chainsim.cli.options import parse_changes
from chainsim.experiments.running import executors

WINDOWS = SimpleNamespace(platform="win32")


@pytest.mark.parametrize("word", ["a b", "it's", 'say "a"', "$5", "a\\b", "Größe", "wow!"])
def test_a_posix_shell_reads_a_quoted_word_back(word, monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="linux"))
    assert shlex.split(shell.quoted(word)) == shlex.split(shell.quoted_if_needed(word)) == [word]


def test_a_windows_path_keeps_its_backslashes_and_gets_double_quotes(monkeypatch):
    monkeypatch.setattr(shell, "sys", WINDOWS)
    assert shell.quoted_if_needed(r"C:\work\study.toml") == r"C:\work\study.toml"
    assert shell.quoted_if_needed(r"C:\my work\study.toml") == r'"C:\my work\study.toml"'


def test_a_setting_needs_no_double_quotes_inside_it():
    assert parse_changes(["sweep.sharing=['nis', 'fis']"]) == {"sweep.sharing": ["nis", "fis"]}


def test_a_worker_waits_on_the_handle_of_its_parent(monkeypatch):
    waits = []
    api = SimpleNamespace(
        SYNCHRONIZE="right to wait",
        INFINITE="for ever",
        OpenProcess=lambda access, inherit, process: (access, process),
        WaitForSingleObject=lambda handle, time: waits.append((handle, time)),
    )
    monkeypatch.setattr(executors, "sys", WINDOWS)
    monkeypatch.setitem(sys.modules, "_winapi", api)
    executors.wait_for_parent(42)
    assert waits == [(("right to wait", 42), "for ever")]
