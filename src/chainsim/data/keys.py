"""The reader's options in words, and how a message spells them.

This module imports nothing heavy, because the command line builds its flags from it.
"""

from contextvars import ContextVar
from typing import NamedTuple


class Key(NamedTuple):
    meaning: str
    give: str
    metavar: str
    repeatable: bool = False


KEYS = {
    "item": Key(
        "The column or columns that name an item", "a column's name, or a list of them", "C", True
    ),
    "period": Key("The column of dates or period numbers", "a column's name", "C"),
    "quantity": Key("The column of demand", "a column's name", "C"),
    "gaps": Key(
        "How a missing period is filled; recent_median unless over a quarter are missing",
        '"recent_median", "carry_forward", "zero" or "refuse"',
        "HOW",
    ),
    "decimal": Key("The decimal mark, where the file leaves doubt", '"." or ","', "MARK"),
    "date_format": Key(
        "How dates are written, where the file leaves doubt", 'a format, as "%d/%m/%Y"', "FORMAT"
    ),
}

AS_FLAGS: ContextVar[bool] = ContextVar("as_flags", default=False)
"""Whether the options were typed on the command line."""


def spelled(key: str) -> str:
    """An option's name as the user writes it. Keys of other tables are never flags."""
    return f"--{key.replace('_', '-')}" if AS_FLAGS.get() and key in KEYS else key


def set_to(key: str, *choices: str) -> str:
    """The mend `set decimal to "." or ","`, or the same as flags."""
    if spelled(key) == key:
        return f"set {key} to " + " or ".join(f'"{choice}"' for choice in choices)
    return "add " + " or ".join(f'{spelled(key)} "{choice}"' for choice in choices)
