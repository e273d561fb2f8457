"""Words of a command that is printed for the user to copy."""

import re
import shlex
import subprocess
import sys


def quoted(word: str) -> str:
    """In double quotes, which every shell takes, unless this system's would change the word."""
    if sys.platform == "win32":
        if "$" in word or "`" in word:  # PowerShell expands these between double quotes.
            return "'" + word.replace("'", "''") + "'"
        return subprocess.list2cmdline([word]) if '"' in word else f'"{word}"'
    if any(mark in word for mark in "$`!"):
        return shlex.quote(word)
    return '"' + word.replace("\\", "\\\\").replace('"', '\\"') + '"'


def quoted_if_needed(word: str) -> str:
    plain = r"[\w./:\\-]+" if sys.platform == "win32" else r"[\w./:-]+"
    return word if re.fullmatch(plain, word) else quoted(word)
