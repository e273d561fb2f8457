"""Replacing files together or not at all, and never one that chainsim did not write."""

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from chainsim.base.errors import InputError, RunError

Drafts = dict[Path, Path | None]
"""For each file that is to change, the hidden file with its new content; None to remove it."""
_DRAFTS: ContextVar[Drafts | None] = ContextVar("drafts", default=None)

MENDS = {
    errno.ENOSPC: "free some space",
    errno.EDQUOT: "free some space",
    errno.EFBIG: "choose a disk that takes larger files",
    errno.EROFS: "choose another folder",
    errno.EBUSY: "close the program that has it open",
    # Windows gives this for a file that is open in Excel.
    errno.EACCES: "close any program that has it open, such as Excel, or check your permissions",
}


def unwritable(path: Path, error: OSError) -> InputError:
    mend = MENDS.get(error.errno or 0, "choose another")
    return InputError(f"{path} cannot be written ({error.strerror}); {mend}")


def not_written(what: object, error: OSError) -> RunError:
    mend = MENDS.get(error.errno or 0, "check the disk and the folder")
    return RunError(
        f"{what} could not be written ({error.strerror or error}), so no file was replaced; "
        f"{mend}, and run again"
    )


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None


def check_file(path: Path, what: str, is_ours: Callable[[bytes], bool]) -> None:
    """Refuse `path` unless it is free, empty, or `is_ours` recognises its first kilobyte."""
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is not an ordinary file; choose another name")
        with path.open("rb") as existing:
            start = existing.read(1024)
    except FileNotFoundError:
        if not path.parent.is_dir():
            raise InputError(f"there is no folder {path.parent}; create it first") from None
        return
    except OSError as error:
        raise unwritable(path, error) from None
    if start and not is_ours(start):
        raise InputError(f"{path} exists and is not {what}; move it, or choose another name")


def write_text(path: Path, text: str) -> None:
    """To a path that has been checked."""
    write_atomically(path, lambda file: file.write(text.encode(errors="replace")))


def write_atomically(path: Path, write: Callable[[BinaryIO], object]) -> None:
    """The file is whole, old or new, whenever the process or the disk gives out."""
    draft = path.with_name(f".{path.name}.partial")
    with together() as drafts:
        drafts[path] = draft
        with _blaming(path), draft.open("wb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())


def remove(path: Path) -> None:
    """An output that the new ones have no counterpart of."""
    with together() as drafts:
        drafts[path] = None


def newest(path: Path) -> Path:
    """Where to read a file that may have been written earlier in the same `together`."""
    return (_DRAFTS.get() or {}).get(path) or path


@contextmanager
def together() -> Iterator[Drafts]:
    """The files that are written in this block replace the old ones at its end, or none does.

    A block inside another is part of the outer one.
    """
    if (outer := _DRAFTS.get()) is not None:
        yield outer
        return
    drafts: Drafts = {}
    token = _DRAFTS.set(drafts)
    try:
        yield drafts
        _put_in_place(drafts)
    finally:
        _DRAFTS.reset(token)
        for draft in filter(None, drafts.values()):
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def _put_in_place(drafts: Drafts) -> None:
    """Set all the old files aside, and then bring in the new; or undo what was done.

    So even a process that is killed on the way leaves no old file beside a new one. Hidden files
    describe the others, so they are the last to go and the first to come.
    """
    paths = sorted(drafts, key=lambda path: not path.name.startswith("."))
    if len(paths) == 1 and (only := drafts[paths[0]]):
        with _blaming(paths[0]):
            only.replace(paths[0])
        return
    aside = {path: path.with_name(f".{path.name}.old") for path in paths}
    with ExitStack() as undo:
        for path in filter(os.path.lexists, reversed(paths)):
            undo.callback(_move_back, aside[path], path)
            with _blaming(path):
                path.replace(aside[path])
        for path in paths:
            if draft := drafts[path]:
                undo.callback(_move_back, path, draft)
                with _blaming(path):
                    draft.replace(path)
        undo.pop_all()
    for old in aside.values():
        with suppress(OSError):
            old.unlink(missing_ok=True)


def _move_back(moved: Path, origin: Path) -> None:
    if not os.path.lexists(origin):
        with suppress(OSError):
            moved.replace(origin)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise not_written(path, error) from error
