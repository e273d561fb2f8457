"""Real processes: local workers, a Dask cluster on 127.0.0.1, and runs that are killed."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest
from support import assert_same_results, many_batches, pair, wait_for, write

import chainsim

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
BIN = Path(sys.executable).parent
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@contextmanager
def started(*command, **keys):
    def heed_ctrl_c():  # A shell's background jobs ignore it, and their children inherit that.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    words = [str(word) for word in command]
    process = subprocess.Popen(words, start_new_session=True, preexec_fn=heed_ctrl_c, **keys)
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = write(tmp_path_factory.mktemp("study"), many_batches(16))
    return path, chainsim.run(chainsim.load(path), workers=1)


@pytest.mark.slow
def test_workers_have_one_blas_thread_and_compile_nothing(study):
    class Probe:
        def __init__(self, terms):
            self.lanes = np.ones(len(terms.lead_time))

        def observe(self, closing):
            pass

        def metrics(self):
            from numba.core.dispatcher import Dispatcher

            modules = [m for name, m in sys.modules.items() if name.startswith("chainsim.")]
            kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
            return {
                "process": self.lanes * os.getpid(),
                "threads": self.lanes * float(os.environ.get("OPENBLAS_NUM_THREADS", 0)),
                "compiled": self.lanes * sum(len(k.stats.cache_misses) for k in kernels),
            }

    path, alone = study
    metrics = chainsim.run(chainsim.load(path), workers=2, collectors=[Probe]).metrics
    assert metrics[list(alone.metrics)].equals(alone.metrics)
    assert os.getpid() not in set(metrics["process"])
    assert (set(metrics["threads"]), set(metrics["compiled"])) == ({1}, {0})


@pytest.mark.slow
def test_a_dead_worker_is_replaced(study):
    path, alone = study
    killed = []

    def kill_one(done, total):
        if done and not killed:
            children = psutil.Process().children()
            killed.append(next(c for c in children if "LokyProcess" in " ".join(c.cmdline())))
            killed[0].kill()

    assert_same_results(chainsim.run(chainsim.load(path), workers=2, progress=kill_one), alone)
    assert killed


@pytest.mark.slow
def test_workers_that_keep_dying_end_the_run_with_a_message(study):
    parent = os.getpid()

    class Fatal:
        def __init__(self, terms):
            if os.getpid() != parent:
                os._exit(1)

        def observe(self, closing):
            pass

        def metrics(self):
            return {}

    with pytest.raises(chainsim.RunError, match="died 3 times in a row"):
        chainsim.run(chainsim.load(study[0]), workers=2, collectors=[Fatal])


@pytest.mark.slow
@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_the_same_command_resumes_after(how, study, tmp_path):
    (path, alone), out = study, tmp_path / "out"
    command = BIN / "chainsim", "run", path, "--out", out, "--workers", "2"
    with started(*command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: list(out.glob("*.parquet")), "the first batch")
        children = psutil.Process(process.pid).children()
        if how == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
            message = process.communicate()[1]
            assert (process.returncode, "Traceback" in message) == (130, False)
            assert "the same command resumes" in message
        else:
            process.kill()
            process.wait()
        wait_for(lambda: not any(map(alive, children)), "the workers to end")
    kept = {part: part.stat().st_mtime_ns for part in out.glob("*.parquet")}
    assert 0 < len(kept) < 16
    subprocess.run(command, check=True, capture_output=True)
    assert kept == {part: part.stat().st_mtime_ns for part in kept}
    assert_same_results(chainsim.load_results(out), alone)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
def test_dask_gives_the_same_results_without_shared_files_when_a_worker_is_killed(tmp_path):
    from distributed import Client

    values = np.random.default_rng(0).uniform(50, 150, (5, 100))
    rows = "".join(f"{item},{t},{y}\n" for (item, t), y in np.ndenumerate(values))
    data = write(tmp_path, "item,t,y\n" + rows, "sales.csv")
    retailer = {
        "demand": {"kind": "file", "path": data},
        "policy": {"kind": "order_up_to", "over_ordering": {}},
    }
    sweep = {"seed": range(24), "nodes.manufacturer.sharing": ["nis", "fis"]}
    scenario = pair(retailer, {}, sweep=sweep)
    data.unlink()
    alone = chainsim.run(scenario, workers=1)

    quiet, found = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}, tmp_path / "scheduler.json"
    with ExitStack() as stack:
        scheduler = BIN / "dask", "scheduler", *LOCAL, "--port", 0, "--scheduler-file", found
        stack.enter_context(started(*scheduler, **quiet))
        wait_for(lambda: found.exists() and found.read_text().endswith("}"), "the scheduler")
        address = json.loads(found.read_text())["address"]
        worker = BIN / "dask", "worker", address, *LOCAL, "--nthreads", 1, "--no-nanny"
        workers = [stack.enter_context(started(*worker, **quiet)) for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

        def kill_one(done, total):
            if done >= total / 4 and workers[0].poll() is None:
                workers[0].kill()

        results = chainsim.run(scenario, tmp_path / "out", scheduler=address, progress=kill_one)
        assert [process.poll() for process in workers] == [-signal.SIGKILL, None]
    assert_same_results(results, alone)


@pytest.mark.slow
def test_a_lost_scheduler_is_told_in_one_line(study, tmp_path):
    quiet, found = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}, tmp_path / "scheduler.json"
    with ExitStack() as stack:
        command = BIN / "dask", "scheduler", *LOCAL, "--port", 0, "--scheduler-file", found
        scheduler = stack.enter_context(started(*command, **quiet))
        wait_for(lambda: found.exists() and found.read_text().endswith("}"), "the scheduler")
        address = json.loads(found.read_text())["address"]
        worker = BIN / "dask", "worker", address, *LOCAL, "--nthreads", 1, "--no-nanny"
        stack.enter_context(started(*worker, **quiet))
        command = BIN / "chainsim", "run", study[0], "--out", tmp_path, "--scheduler", address
        run = stack.enter_context(started(*command, stderr=subprocess.PIPE, text=True))
        wait_for(lambda: list(tmp_path.glob("*.parquet")), "the first batch")
        scheduler.kill()
        lines = [line for line in run.communicate()[1].splitlines() if " runs, " not in line]
    lines = [line for line in lines if line]  # Older versions of Dask print an empty one.
    assert lines == [f"the scheduler at {address} was lost; run again once it is back"]
    assert run.returncode == 1
