"""Whichever write of a command fails, its earlier outputs stay whole."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from planning_support import sales
from support import write

from chainsim.base.system import writing
from chainsim.cli import main
from chainsim.report.parts import figure

STUDY = """
replications = 2
periods = { train = 0, burn_in = 2, test = 20 }
[nodes.shop]
demand = { kind = "normal", mean = 20, sigma = 4 }
policy = { kind = "base_stock", level = 10 }
"""
MEASURE = "measure sales.csv --quantity sales --quantity orders --forecaster ses --out out"
COMMANDS = {
    "run": ("run study.toml --out out", ""),
    "trace": ("trace study.toml --out out", "--replication 1"),
    "optimize": ("optimize study.toml --workers 1 --out out", ""),
    "plan": ("plan sales.csv --quantity sales --lead-time 1 --out out", "--service-level 0.8"),
    "measure": (MEASURE, "--lead-time 2"),
    "inspect": ("inspect sales.csv --quantity sales --save-answers out/a.toml", "--item item"),
}
"""Each command, and what makes its second outputs differ. Some resume, and can only repeat them."""


class Disk:
    """Fails at one step in the making of files: opening, writing, syncing or renaming."""

    def __init__(self, patch, failing_step):
        self.steps_left, self.cause = failing_step, None
        opened = Path.open

        def open_file(path, mode="r", *more, **keys):
            if mode[0] == "r":
                return opened(path, mode, *more, **keys)
            self.step(errno.EROFS)
            file = opened(path, mode, *more, **keys)
            file.write = self.failing(file.write, errno.ENOSPC, once=True)
            return file

        patch.setattr(Path, "open", open_file)
        patch.setattr(os, "fsync", self.failing(lambda descriptor: None, errno.EDQUOT))
        patch.setattr(Path, "replace", self.failing(Path.replace, errno.EACCES))

    def failing(self, function, code, once=False):
        calls = itertools.count()

        def call(*arguments):
            if not (once and next(calls)):
                self.step(code)
            return function(*arguments)

        return call

    def step(self, code):
        self.steps_left -= 1
        if self.steps_left == -1:
            self.cause = os.strerror(code)
            raise OSError(code, self.cause)


def status(command):
    with pytest.raises(SystemExit) as end:
        main(command.split())
    return end.value.code


def files(folder):
    """With their inodes, which tell an old file from a new one of the same content."""
    found = (path for path in folder.iterdir() if path.is_file())
    return {path.name: (path.read_bytes(), path.stat().st_ino) for path in found}


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, STUDY)
    demand, orders = np.random.default_rng(0).poisson(20, (2, 1, 40))
    sales(demand, orders=orders).to_csv("sales.csv", index=False)
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture(autouse=True)
def plain_pages(monkeypatch):
    """Drawing would take most of the time of these many runs."""
    monkeypatch.setattr(figure, "_drawn", lambda paint, wide, height: "<svg></svg>")


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_the_old_outputs_are_whole_whichever_write_fails(name, out, monkeypatch, capsys):
    first, change = COMMANDS[name]
    assert status(first) == 0
    before = files(out)
    for step in itertools.count():
        with monkeypatch.context() as patch:
            disk = Disk(patch, step)
            code = status(f"{first} {change}")
        if disk.cause is None:
            break
        assert code == 1
        assert f"could not be written ({disk.cause})" in capsys.readouterr().err
        assert files(out) == before, f"after step {step} failed"
    assert (code, files(out).keys()) == (0, before.keys())
    assert files(out) != before
    assert step >= 4


@pytest.mark.slow
@pytest.mark.parametrize("name", ["run", "new"])
def test_a_first_attempt_that_fails_leaves_nothing_in_the_way(name, out, monkeypatch):
    command = COMMANDS["run"][0] if name == "run" else "new out/study.toml"
    for step in itertools.count():
        shutil.rmtree(out)
        out.mkdir()
        with monkeypatch.context() as patch:
            disk = Disk(patch, step)
            code = status(command)
        if disk.cause is None:
            break
        assert code in (1, 2)
        assert not {"summary.csv", "report.html", "study.toml"} & files(out).keys()
        assert status(command) == 0
    assert step >= 2


def test_a_workbook_that_is_open_in_excel_is_named(out, monkeypatch, capsys):
    command, replace = COMMANDS["plan"][0], Path.replace
    assert status(command) == 0
    before = files(out)

    def as_on_windows(source, target):
        if "plan.xlsx" in (source.name, target.name):
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert status(command) == 1
    message = capsys.readouterr().err
    assert "plan.xlsx could not be written" in message
    assert "such as Excel" in message
    assert files(out) == before


def test_a_full_disk_under_the_workbooks_scratch_files_is_named(out, monkeypatch, capsys):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.mkstemp", full)
    assert status(COMMANDS["plan"][0]) == 1
    assert "scratch files in" in capsys.readouterr().err
    assert files(out) == {}


def test_no_moment_has_an_old_file_beside_a_new_one(tmp_path, monkeypatch):
    """So neither has a process that is killed."""
    paths, moments, replace = [write(tmp_path, "old", name) for name in "abc"], [], Path.replace

    def watched(source, target):
        replace(source, target)
        moments.append({path.read_text() for path in paths if path.exists()})

    monkeypatch.setattr(Path, "replace", watched)
    with writing.together():
        writing.write_text(paths[0], "new")
        writing.write_text(paths[1], "new")
        writing.remove(paths[2])
    assert {"old", "new"} not in moments
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "new", "b": "new"}
