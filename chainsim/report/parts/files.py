"""Writing pages and tables, but only over those that the same command wrote.

A page says which command wrote it. A CSV file has no room for a mark, so its checksum is kept in a
hidden file beside it. A command checks all its files before it works or writes, so that a refusal
comes early. It then writes them all in one `together`.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from chainsim.base.system.writing import check_file, newest, together, write_atomically, write_text
from chainsim.report.parts.page import Page

CHECKSUMS = ".chainsim-checksums"


def check_page(path: Path, command: str) -> None:
    mark = f'<meta name="generator" content="chainsim {command}">'.encode()
    check_file(path, f"a page that `chainsim {command}` wrote", lambda start: mark in start)


def write_page(path: Path, page: Page) -> None:
    check_page(path, page.command)
    write_text(path, page.html())


def check_table(path: Path, command: str) -> None:
    what = f"as `chainsim {command}` wrote it, so it may hold your changes"
    check_file(path, what, lambda _: is_as_written(path))


def is_as_written(path: Path) -> bool:
    return _line(path, path.name) in _lines_of(path.parent / CHECKSUMS)


def write_table(path: Path, write: Callable[[BinaryIO], object]) -> None:
    """To a path that has been checked. Its checksum is recorded with it."""
    with together():
        write_atomically(path, write)
        lines = _lines_of(newest(path.parent / CHECKSUMS))
        lines = [line for line in lines if not line.endswith(f"  {path.name}")]
        lines.append(_line(newest(path), path.name))
        write_text(path.parent / CHECKSUMS, "".join(f"{line}\n" for line in lines))


def _line(path: Path, name: str) -> str:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {name}"


def _lines_of(checksums: Path) -> list[str]:
    try:
        return checksums.read_text("utf-8", errors="replace").splitlines()
    except OSError:
        return []
