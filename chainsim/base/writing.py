"""Writing a file whole or not at all, and never over one that chainsim did not write."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from chainsim.base.errors import InputError, RunError


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be written ({error.strerror}); choose another")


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
    """The file is either whole or absent, whenever the process or the disk gives out."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise RunError(
            f"{path} could not be written ({error.strerror or error}); "
            "free some space or mend the folder, and run again"
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)
