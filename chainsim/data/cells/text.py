"""From a path to bytes, and from bytes to text."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from chainsim.base.errors import InputError
from chainsim.data.cells.code_pages import likeliest_code_page
from chainsim.data.keys import spelled
from chainsim.data.limits import MOST_BYTES, check_limit
from chainsim.data.questions import Question

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
BLOCK = 1 << 20
GUESSED = "not UTF-8, so read as "

SCENARIO_FOLDER: ContextVar[Path] = ContextVar("scenario_folder")
"""What a file's path is relative to while a scenario is loading."""


def as_path(name: str, path: object) -> Path:
    """With a leading ~ as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} is a {type(path).__name__}; give the path of a file or folder")
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser fails on "~sales.csv".


def beside_scenario(path: Path) -> Path:
    """A path that a scenario gives, made absolute."""
    return (SCENARIO_FOLDER.get(Path()) / as_path("path", path)).absolute()


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the file's name before the message of any `InputError`."""
    try:
        yield
    except Question as question:
        raise Question(f"{source}: {question}", question.choices) from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file, blaming(path):
            check_limit(os.fstat(file.fileno()).st_size, MOST_BYTES, "bytes")
            whole = io.BytesIO()
            while block := file.read(BLOCK):  # A pipe does not state its size.
                whole.write(block)
                check_limit(whole.tell(), MOST_BYTES, "bytes or more")
            return whole.getvalue()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({reason}); check the path") from None


def decode(raw: bytes, path: Path) -> tuple[str, str]:
    """The text, with plain line ends, and a remark if its encoding had to be guessed."""
    with blaming(path):
        encoding, remark = find_encoding(raw)
    return as_lines(raw, encoding).read(), remark


def as_lines(raw: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(raw), encoding)


def find_encoding(raw: bytes, given: str | None = None) -> tuple[str, str]:
    """An encoding that decodes every byte, and a remark if it is a guess."""
    marked = next((name for mark, name in MARKS.items() if raw.startswith(mark)), None)
    encoding = marked or given or "utf-8"
    if (line := _line_of_stray_byte(raw, encoding)) is None:
        return encoding, ""
    if given and not marked:
        raise InputError(f"line {line} is not text in {given}; correct {spelled('encoding')}")
    guess = None if marked else _guess_encoding(raw)
    if guess is None or _line_of_stray_byte(raw, guess) is not None:
        raise InputError(
            f"it is not a text file (line {line} has a stray byte); save it as text in UTF-8"
        )
    return guess, GUESSED + guess


def _line_of_stray_byte(raw: bytes, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for start in range(0, len(raw), BLOCK):
        try:
            text = decoder.decode(raw[start : start + BLOCK], final=start + BLOCK >= len(raw))
        except UnicodeError as error:
            return line + raw.count(b"\n", start, start + getattr(error, "start", 0))
        if "\0" in text:
            return line + text.count("\n", 0, text.index("\0"))
        line += text.count("\n")
    return None


def _guess_encoding(raw: bytes) -> str | None:
    if b"\0" in raw:
        # Without a mark, UTF-16 shows in the zero halves of its digits and separators.
        even, odd = (raw[start:BLOCK:2].count(0) for start in (0, 1))
        if max(even, odd) < min(len(raw), BLOCK) / 8:
            return None
        return "utf_16_be" if even > odd else "utf_16_le"
    runs = [run[0] for run in islice(re.finditer(rb"[\x80-\xff]+", raw), 2000)]
    if 2 * sum("\ufffd" not in run.decode(errors="replace") for run in runs) > len(runs):
        return None  # Damaged UTF-8, whose names any code page would garble.
    return likeliest_code_page(raw)
