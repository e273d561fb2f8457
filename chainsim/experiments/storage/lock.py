"""One run at a time in a results folder, on any file system.

The operating system's lock goes with its process, however that ends. Many network drives and
clusters have none. There a run leaves a claim: a file that names it, and that it keeps touching.
"""

import errno
import os
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chainsim.base.errors import InputError
from chainsim.base.system.writing import unwritable

LOCK, CLAIM = ".chainsim.lock", ".chainsim.claim"
SECONDS_BETWEEN_TOUCHES = 10
SECONDS_UNTIL_ABANDONED = 300
"""Long enough for a slow drive, and for clocks that disagree a little."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Machines may mount one folder with and without locks, so a claim is respected by all."""
    try:
        has_locks = _has_locks(folder)
        _refuse_or_clear(folder / CLAIM)
    except OSError as error:
        raise unwritable(folder, error) from None
    with _system_lock(folder) if has_locks else _claim(folder):
        yield


def _has_locks(folder: Path) -> bool:
    """Tried on a new file, where a failure cannot mean that another run holds the lock."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextmanager
def _system_lock(folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(folder / LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise _in_use(folder) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _claim(folder: Path) -> Iterator[None]:
    path, ended = folder / CLAIM, threading.Event()

    def keep_touching() -> None:
        while not ended.wait(SECONDS_BETWEEN_TOUCHES):
            with suppress(OSError):
                os.utime(path)

    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(f"{os.getpid()} {socket.gethostname()}")
    except OSError as error:
        if error.errno == errno.EEXIST:
            raise _in_use(folder) from None
        with suppress(OSError):
            path.unlink()
        raise unwritable(folder, error) from None
    threading.Thread(target=keep_touching, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        with suppress(OSError):
            path.unlink()


def _refuse_or_clear(claim: Path) -> None:
    try:
        process, _, machine = claim.read_text("utf-8", errors="replace").partition(" ")
        age = time.time() - claim.stat().st_mtime
    except FileNotFoundError:
        return
    is_here = machine == socket.gethostname() and process.isdecimal() and os.name == "posix"
    has_ended = not _is_running(int(process)) if is_here else age > SECONDS_UNTIL_ABANDONED
    if not has_ended:
        raise InputError(f"{_in_use(claim.parent)}. If it has ended, delete {claim}")
    claim.unlink(missing_ok=True)


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)  # Signal 0 only asks whether there is such a process.
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        return True
    return True


def _in_use(folder: Path) -> InputError:
    mend = "wait for it to end, or choose another folder"
    return InputError(f"another run is writing to {folder}; {mend}")
