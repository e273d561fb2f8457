"""A results folder on a file system without locks."""

import errno
import os
import socket
import subprocess
import sys
import time

import pytest
from support import base_stock, series, shop, wait_for

import chainsim
from chainsim.experiments.storage import lock

fcntl = pytest.importorskip("fcntl")


@pytest.fixture(autouse=True, params=[errno.ENOSYS, errno.ENOLCK], ids=errno.errorcode.get)
def without_locks(request, monkeypatch):
    def fail(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", fail)


def test_a_run_works_and_keeps_a_second_one_out(tmp_path):
    scenario, refusals = shop(demand=series([5] * 10), policy=base_stock(9)), []

    def meanwhile(done, total):
        with pytest.raises(chainsim.InputError, match="another run is writing") as refusal:
            chainsim.run(scenario, tmp_path)
        refusals.append(refusal)

    assert len(chainsim.run(scenario, tmp_path, progress=meanwhile).metrics) == 1
    assert refusals
    assert not (tmp_path / lock.CLAIM).exists()


def test_the_claim_of_a_process_that_has_ended_is_taken_over(tmp_path):
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        (tmp_path / lock.CLAIM).write_text(f"{ended.pid} {socket.gethostname()}")
    with lock.locked(tmp_path):
        assert (tmp_path / lock.CLAIM).read_text().startswith(f"{os.getpid()} ")


def test_the_claim_of_another_machine_holds_until_it_is_no_longer_touched(tmp_path, monkeypatch):
    claim = tmp_path / lock.CLAIM
    claim.write_text("1 elsewhere")
    with pytest.raises(chainsim.InputError, match="If it has ended, delete"), lock.locked(tmp_path):
        pass
    os.utime(claim, (0, 0))
    monkeypatch.setattr(lock, "SECONDS_BETWEEN_TOUCHES", 0.01)
    with lock.locked(tmp_path):
        os.utime(claim, (0, 0))
        wait_for(lambda: claim.stat().st_mtime > time.time() - 60, "the claim to be touched")
