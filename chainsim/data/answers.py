"""A file of saved answers, so that next month's export needs no questions.

It is TOML. Its keys are the reader's options, and `columns` lists those that the export had. A
section holds the same for one more file: `[item_table]`, or `[tier_1]`, `[tier_2]` and so on.
Columns that are periods are not listed, since next month's export has another.
"""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from, listed
from chainsim.base.system.writing import check_file, write_text
from chainsim.data.cells.text import as_path, beside_scenario, decode, read_bytes
from chainsim.data.keys import KEYS, spelled
from chainsim.data.questions import DIALOGUE, Options, assume, merged

OPENING = "# How chainsim reads an export."
SECTION = re.compile(r"item_table|tier_[0-9]+")
NOT_SAVED = ("answers", "end")
"""The next export ends later."""


def saved_answers(path: Any, section: str = "") -> dict[str, Any]:
    """One file's options and `columns`. A tier without a section has those of the top."""
    keys = _keys_in(path)
    top = {key: value for key, value in keys.items() if not SECTION.fullmatch(key)}
    for key in top.keys() - {*KEYS, "columns"}:
        raise InputError(f"{path}: {key} is not an option; {choose_from(key, KEYS)}")
    own = keys.get(section, {} if section == "item_table" else top)
    if not isinstance(own, dict) or not isinstance(own.get("columns", []), list):
        raise InputError(f"{path}: it is not as --save-answers writes it; save it again")
    return own


def saved_tiers(path: Any) -> int:
    return sum(key.startswith("tier_") for key in _keys_in(path))


def _keys_in(path: Any) -> dict[str, Any]:
    if path is None:
        return {}
    path = beside_scenario(as_path(spelled("answers"), path))
    try:
        return tomllib.loads(decode(read_bytes(path), path)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}; mend it, or save it again") from None


def with_saved_answers(given: Options, path: Any, section: str = "") -> dict[str, Any]:
    """An option that is given goes before a saved one. `where` does so column by column."""
    saved = saved_answers(path, section)
    options = {key: value for key, value in saved.items() if key not in ("columns", "answers")}
    return merged(options, {key: value for key, value in given.items() if value is not None})


def check_columns(columns: Sequence[str], path: Any, section: str) -> None:
    """Warn if the export has other columns than the one that the answers were given for."""
    before = saved_answers(path, section).get("columns", columns)
    changes = {
        "new": [name for name in columns if name not in before],
        "gone": [name for name in before if name not in columns],
    }
    if told := [f"{how}: {listed(names, most=8)}" for how, names in changes.items() if names]:
        assume(
            f"its columns have changed since {Path(path).name} was saved ({'; '.join(told)}); "
            "check how it is read, and save the answers again"
        )


def remember(section: str, options: Options, columns: Sequence[str]) -> None:
    """Keep what settled a file, in case the command's user wants it saved."""
    if dialogue := DIALOGUE.get():
        kept = {k: v for k, v in options.items() if v is not None and k not in NOT_SAVED}
        dialogue.settled[section] = kept | {"columns": list(columns)}


def check_answers_file(path: Path) -> None:
    check_file(path, "a file of answers", lambda start: start.startswith(OPENING.encode()))


def save_answers(path: Path, settled: Mapping[str, Options]) -> None:
    lines = [f"{OPENING} Give this file as --answers."]
    for section in sorted(settled):
        lines += ["", f"[{section}]"] if section else []
        lines += [f"{key} = {as_toml(value)}" for key, value in settled[section].items()]
    check_answers_file(path)
    write_text(path, "\n".join(lines) + "\n")


def as_toml(value: Any) -> str:
    """A value as it stands after the equals sign."""
    if isinstance(value, Mapping):
        keys = [k if k.isascii() and k.isidentifier() else as_toml(k) for k in map(str, value)]
        pairs = (f"{key} = {as_toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
