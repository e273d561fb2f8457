"""Writing pages and tables, but only over those that the same command wrote.

A page says which command wrote it. A CSV file has no room for a mark, so its checksum is kept in a
hidden file beside it. A command checks all its files before it works or writes, so that a refusal
comes early and leaves nothing half done.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from chainsim.base.writing import check_file, write_atomically, write_text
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
    check_file(path, what, lambda _: _line(path, path.name) in _recorded(path.parent))


def write_table(path: Path, write: Callable[[BinaryIO], object]) -> None:
    """To a path that has been checked.

    The new checksum is recorded beside the old before the file is replaced, so that an interrupted
    run leaves a file that is still recognised.
    """

    def write_and_record(file: BinaryIO) -> None:
        write(file)
        file.flush()
        lines = [line for line in _recorded(path.parent) if not line.endswith(f"  {path.name}")]
        lines += [_line(each, path.name) for each in (path, Path(file.name)) if each.exists()]
        write_text(path.parent / CHECKSUMS, "".join(f"{line}\n" for line in dict.fromkeys(lines)))

    write_atomically(path, write_and_record)


def _line(path: Path, name: str) -> str:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {name}"


def _recorded(folder: Path) -> list[str]:
    try:
        return (folder / CHECKSUMS).read_text(errors="replace").splitlines()
    except OSError:
        return []
