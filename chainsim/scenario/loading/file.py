"""From a scenario's file to its keys."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from chainsim.base.errors import InputError
from chainsim.data.cells.text import decode, read_bytes
from chainsim.scenario.limits import MOST_BYTES, MOST_DEPTH, check_size

KEY = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{KEY}\.){{{MOST_DEPTH}}}", re.MULTILINE)
"""tomllib's time and memory grow with the square of a key's parts."""


def read_keys(path: Path) -> dict[str, Any]:
    size = 0
    with suppress(OSError, ValueError):  # Reading it will say what is wrong.
        size = path.stat().st_size
    check_size(f"{path}: it", size, MOST_BYTES, "has {} bytes", "move data into CSV files")
    text, _ = decode(read_bytes(path), path)
    try:
        return parse_toml(text)
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}; {_mend(text, str(error))}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """Raises a `ValueError` and nothing else."""
    too_deep = f"it is nested more than {MOST_DEPTH} levels deep"
    if found := LONG_KEY.search(text):
        line = text.count("\n", 0, found.end()) + 1
        raise ValueError(f"{too_deep} (at line {line})")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError(too_deep) from None


def _mend(text: str, problem: str) -> str:
    number = re.search(r"at line ([0-9]+)", problem)
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    if re.search(r'"[^"]*\\', line):
        return "write a path with / between its folders, or put it in single quotes"
    if "\xa0" in line:
        return "that line has a non-breaking space; type a plain one"
    if re.search(r"= *-?[0-9]+,[0-9]", line):
        return "write a number with a decimal point, and without commas"
    return "check that line, and that text is in straight quotes"
