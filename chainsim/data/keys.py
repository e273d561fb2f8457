"""The reader's options in words, and how a message spells them.

This module imports nothing heavy, because the command line builds its flags from it.
"""

import json
import re
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from chainsim.base.system.shell import quoted


class Key(NamedTuple):
    meaning: str
    give: str
    metavar: str
    typed_as: Any = str


KEYS = {
    "item": Key(
        'The column or columns that name an item; "none" for a single series',
        "a column's name, or a list of them",
        "C",
        list[str],
    ),
    "period": Key(
        'The column of dates or period numbers, or the columns of a date; "row" if each row is one',
        "a column's name, or a list of them",
        "C",
        list[str],
    ),
    "quantity": Key(
        "The column of demand, or one column for each item",
        "a column's name, or a list of them",
        "C",
        list[str],
    ),
    "where": Key(
        "Only the rows with this value in this column, in any case; * is any but an empty cell",
        'a table of columns and their values, such as { Type = ["Issue", "Sale"] }',
        "C=VALUE",
        list[str],
    ),
    "start": Key(
        "The first date or period to read", 'a date, as "2024-01-31", or a number', "DATE"
    ),
    "end": Key("The last date or period to read", 'a date, as "2024-12-31", or a number', "DATE"),
    "sign": Key(
        "How demand is written; only_negative also leaves out the positive lines, as receipts",
        '"positive", "negative" or "only_negative"',
        "SIGN",
    ),
    "frequency": Key(
        "Add demand up to these periods, or say what numbered periods are",
        '"hour", "day", "week", "month", "quarter" or "year"',
        "PERIOD",
    ),
    "partial": Key(
        "What becomes of a first or last period that the file covers only in part",
        '"keep" or "drop"',
        "HOW",
    ),
    "week_dates": Key(
        "Whether a week is dated by its first or its last day",
        '"start" or "end"',
        "DAY",
    ),
    "gaps": Key(
        "How a missing period is filled; by default zero between transactions, else recent_median",
        '"recent_median", "carry_forward", "zero" or "refuse"',
        "HOW",
    ),
    "holes": Key(
        "What an implausibly long run of periods without a row is, where other gaps are zeros",
        '"zero" or "missing"',
        "HOW",
    ),
    "repeats": Key(
        "What several rows for one item and period give", '"sum", "count" or "refuse"', "HOW"
    ),
    "returns": Key(
        "What becomes of lines that a column marks as returned or cancelled",
        '"subtract", "drop" or "keep"',
        "HOW",
    ),
    "totals": Key("What becomes of items that are named like totals", '"keep" or "drop"', "HOW"),
    "layout": Key(
        "How the table is arranged, where the file leaves doubt",
        '"long", "item_columns" or "period_columns"',
        "NAME",
    ),
    "fill_down": Key(
        "A column in which an empty cell repeats the one above",
        "a column's name, or a list of them",
        "C",
        list[str],
    ),
    "years": Key(
        "What the years beside months are; a fiscal year is named for the year in which it ends",
        '"calendar" or "fiscal"',
        "KIND",
    ),
    "sheet": Key("The sheet of a workbook", "its name", "NAME"),
    "header_line": Key(
        "The line of the header, where the file leaves doubt", "a whole number from 1", "N", int
    ),
    "decimal": Key("The decimal mark, where the file leaves doubt", '"." or ","', "MARK"),
    "date_format": Key(
        "How dates are written, where the file leaves doubt", 'a format, as "%d/%m/%Y"', "FORMAT"
    ),
    "separator": Key("What separates a text file's cells", 'one mark, "tab" or "space"', "MARK"),
    "encoding": Key(
        "A text file's encoding, if it is guessed wrongly", 'a name, as "cp1250"', "NAME"
    ),
    "answers": Key("A file of these options, saved earlier", 'a path, as "erp.toml"', "FILE"),
}

AS_FLAGS: ContextVar[bool] = ContextVar("as_flags", default=False)
"""Whether the options were typed on the command line."""
AS_TOML: ContextVar[bool] = ContextVar("as_toml", default=False)
"""Whether they are keys of a scenario."""
ONLY: ContextVar[int | None] = ContextVar("only", default=None)
"""The number of the file that is being read, where a plain flag would apply to others too."""


def argument(name: str) -> str:
    """An argument's name as the user writes it: a flag, or a keyword in Python."""
    return f"--{name.replace('_', '-')}" if AS_FLAGS.get() else name


def spelled(key: str) -> str:
    """The same for an option of the reader. Keys of other tables are never flags."""
    if key in KEYS and AS_FLAGS.get() and ONLY.get():
        return f"--only {ONLY.get()}:{key}"
    return argument(key) if key in KEYS else key


def set_to(key: str, *choices: Any) -> str:
    """The mend `set decimal to "." or ","`, or the same as flags."""
    if spelled(key) == key or AS_TOML.get():
        return f"set {key} to " + " or ".join(map(_quoted, choices))
    return "add " + " or ".join(typed({key: choice}) for choice in choices)


def typed(options: Mapping[str, Any]) -> str:
    """Options as the user would type them: as flags, as keywords or as a scenario's keys."""
    if AS_TOML.get() or not AS_FLAGS.get():
        equals = " = " if AS_TOML.get() else "="
        return ", ".join(f"{key}{equals}{_quoted(value)}" for key, value in options.items())
    flags = []
    for key, value in options.items():
        values = as_list(value)
        if isinstance(value, Mapping):
            values = [f"{name}={each}" for name in value for each in as_list(value[name])]
        flags += [_flag(key, each) for each in values]
    return " ".join(flags)


def _flag(key: str, value: object) -> str:
    if key not in KEYS or not ONLY.get():
        return f"{argument(key)} {_for_a_shell(value)}"
    setting = f"{ONLY.get()}:{key}={value}"
    is_plain = re.fullmatch(r"[\w:=.-]+", setting, re.ASCII)
    return f"--only {setting if is_plain else _for_a_shell(setting)}"


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _for_a_shell(value: object) -> str:
    return quoted(value) if isinstance(value, str) and value.isprintable() else _quoted(value)


def _quoted(value: object) -> str:
    separators = ", ", " = " if AS_TOML.get() else ": "
    return json.dumps(value, ensure_ascii=False, separators=separators)
