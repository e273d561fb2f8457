"""The reader's options in words, and how a message spells them.

This module imports nothing heavy, because the command line builds its flags from it.
"""

import json
from contextvars import ContextVar
from typing import Any, NamedTuple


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
    "quantity": Key("The column of demand", "a column's name", "C"),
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
    "gaps": Key(
        "How a missing period is filled; by default zero between transactions, else recent_median",
        '"recent_median", "carry_forward", "zero" or "refuse"',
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
}

AS_FLAGS: ContextVar[bool] = ContextVar("as_flags", default=False)
"""Whether the options were typed on the command line."""


def argument(name: str) -> str:
    """An argument's name as the user writes it: a flag, or a keyword in Python."""
    return f"--{name.replace('_', '-')}" if AS_FLAGS.get() else name


def spelled(key: str) -> str:
    """The same for an option of the reader. Keys of other tables are never flags."""
    return argument(key) if key in KEYS else key


def set_to(key: str, *choices: str | int | list[str]) -> str:
    """The mend `set decimal to "." or ","`, or the same as flags."""
    if (flag := spelled(key)) == key:
        return f"set {key} to " + " or ".join(map(_quoted, choices))
    lists = (choice if isinstance(choice, list) else [choice] for choice in choices)
    typed = (" ".join(f"{flag} {_quoted(value)}" for value in values) for values in lists)
    return "add " + " or ".join(typed)


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
