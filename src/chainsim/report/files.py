"""Writing pages and tables, but never over a file that is not the same command's own.

A command calls `check_page` and `check_file` on all its files before it works or writes, so that a
refusal comes early and leaves nothing half done.
"""

from collections.abc import Callable
from pathlib import Path

from chainsim.errors import InputError
from chainsim.experiments.store import write_atomically
from chainsim.report.page import Page


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be written ({error.strerror}); choose another") from None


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
        raise InputError(f"{path} cannot be written ({error.strerror}); choose another") from None
    if start and not is_ours(start):
        raise InputError(f"{path} exists and is not {what}; move it, or choose another name")


def check_page(path: Path, command: str) -> None:
    mark = f'<meta name="generator" content="chainsim {command}">'.encode()
    check_file(path, f"a page that `chainsim {command}` wrote", lambda start: mark in start)


def write_page(path: Path, page: Page) -> None:
    check_page(path, page.command)
    write_text(path, page.html())


def write_text(path: Path, text: str) -> None:
    """To a path that has been checked."""
    write_atomically(path, lambda file: file.write(text.encode(errors="replace")))
