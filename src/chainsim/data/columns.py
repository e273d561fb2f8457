"""Which columns of a table hold the item, the period and the quantity."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from chainsim.errors import InputError
from chainsim.spec import choose_from, listed

USUAL_NAMES = {
    "item": "uniqueid id item itemid sku product productid article store storeid brand location",
    "period": "ds period t time date day week month quarter year",
    "quantity": "y quantity qty demand sales units unitssold sold volume",
}


class Columns(NamedTuple):
    item: tuple[str, ...]
    period: str | None
    quantity: str


def choose_columns(
    header: list[str], item: str | Sequence[str] | None, period: str | None, quantity: str | None
) -> Columns:
    """Take the columns that were named, and look for the others under their usual names."""
    _refuse_other_layouts(header)
    for role, value in {"period": period, "quantity": quantity}.items():
        if not isinstance(value, str | None):
            raise InputError(f"{role} is {value!r}; give the name of one column")
    if not isinstance(item, str | None | list | tuple):
        raise InputError(f"item is {item!r}; give a column's name, or a list of them")
    given = {"item": item, "period": period, "quantity": quantity}
    found = {
        role: [
            find_column(header, role, name)
            for name in ([names] if isinstance(names, str) else names)
        ]
        for role, names in given.items()
        if names is not None
    }
    taken = [name for names in found.values() for name in names]
    if len(set(taken)) < len(taken):
        raise InputError("item, period and quantity name the same column twice; give each its own")
    spare = [name for name in header if name and name not in taken]
    for role in given.keys() - found.keys():
        usual = USUAL_NAMES[role].split()
        found[role] = [
            find_column(header, role, name) for name in spare if simplified(name) in usual
        ]
    spare = [name for name in spare if all(name not in names for names in found.values())]
    if not found["period"] and header[0] == "":
        found["period"] = [""]  # The unnamed index of a table saved by pandas.
    if not found["quantity"] and len(header) == 1:
        found["quantity"], spare = spare, []
    for role in ("quantity", "period"):
        if len(found[role]) > 1 or (not found[role] and (spare or role == "quantity")):
            choices = listed(found[role] or header, most=12)
            raise InputError(f"the {role} column is not clear; set {role} to one of {choices}")
    if found["item"] and not found["period"]:
        raise InputError("there is no period column; add one, with a date or a number in each row")
    return Columns(tuple(found["item"]), next(iter(found["period"]), None), found["quantity"][0])


def _refuse_other_layouts(header: list[str]) -> None:
    values = [name for name in header if re.fullmatch(r"[-+]?[0-9][0-9.,/: -]*", name)]
    if len(values) > 5:
        raise InputError(
            f"it has one column for each period ({listed(values, most=3)}); reshape it to one row "
            "for each item and period"
        )
    if values and header[-1] in values:
        raise InputError("the first row holds values; put a header above it, naming the columns")


def find_column(header: list[str], role: str, name: str) -> str:
    matches = [column for column in header if column == name] or [
        column for column in header if simplified(column) == simplified(name)
    ]
    if not matches:
        raise InputError(f'{role} is "{name}", which is no column; {choose_from(name, header)}')
    if len(matches) > 1:
        raise InputError(f'{len(matches)} columns are called "{name}"; rename all but one')
    return matches[0]


def simplified(name: str) -> str:
    return re.sub(r"[\s_-]", "", str(name)).casefold()
