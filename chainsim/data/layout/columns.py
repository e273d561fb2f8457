"""Which columns of a table hold what the user named, and the period."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from, listed
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.keys import set_to, spelled
from chainsim.data.layout.entries import Role
from chainsim.data.layout.items import distinct
from chainsim.data.layout.labels import rank
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Choice, Options, Question, assume, one_of
from chainsim.data.values.periods import ORDERS, WHOLE, counts_periods, numbered, part_of
from chainsim.data.words import (
    CODE,
    DATE,
    DEMAND,
    FILLERS,
    MEASURE,
    PERIOD,
    PRODUCT,
    is_usual,
    part_named,
    simplified,
    words,
)

WHEN = {"order", "invoice", "sale", "sales", "transaction", "start", "starting", "begin"}
"""Of several dates, the one on which demand arose, or with which its period starts."""
LAST_OF = {"quarter": 4, "month": 12, "week": 53, "day": 31}
BY_ROW = {"period": "row"}, "if each row is one period, in order"


def find_column(header: list[str], role: str, name: str) -> str:
    matches = [column for column in header if column == name] or [
        column for column in header if simplified(column) == simplified(name)
    ]
    if not matches:
        choices = choose_from(name, filter(None, header))
        raise InputError(f'{spelled(role)} is "{name}", which is no column; {choices}')
    if len(matches) > 1:
        raise InputError(f'{len(matches)} columns are called "{name}"; rename all but one')
    return matches[0]


def named(table: Grid, role: str, names: str | Sequence[str] | None) -> list[int] | None:
    """The columns that the user gave a role. One with no name is called `column 1`, and so on."""
    if names is None:
        return None
    names = [names] if isinstance(names, str) else list(names)
    header = [table.name(at) for at in range(len(table.header))]
    if names == [{"item": "none", "period": "row"}.get(role)] and names[0] not in header:
        return []
    headers = (header if name else table.header for name in names)
    return [
        own.index(find_column(own, role, name)) for own, name in zip(headers, names, strict=True)
    ]


def not_clear(
    table: Grid, role: str, columns: Sequence[int], otherwise: Sequence[tuple[Options, str]] = ()
) -> Question:
    """Which column has a role. Each of `otherwise` is another answer, and when to give it."""
    names = [table.name(at) for at in columns[:15]]
    quoted = ", ".join(f'"{name}"' for name in names) + ", …" * (len(columns) > 15)
    mends = [f"set {spelled(role)} to one of {quoted}" if columns else "add one"]
    for options, when in otherwise:
        mends += [f"or {set_to(key, value)} {when}" for key, value in options.items()]
    choices = [*one_of(role, *names), *(Choice(options) for options, _ in otherwise)]
    return Question(f"the {role} column is not clear; {', '.join(mends)}", choices)


def role_of(table: Grid, column: int, role: str, options: ReadOptions) -> Role:
    """Why a column has its role, for `chainsim inspect`."""
    name = table.header[column]
    if getattr(options, role) is not None:
        return Role(role, "given")
    if role == "period" and table.column_kinds[column] == Kind.DATE:
        return Role(role, "it holds dates")
    usual = {"period": PERIOD, "quantity": DEMAND, "item": PRODUCT}[role]
    if is_usual(role, name) or words(name) & usual:
        return Role(role, "its heading says so")
    by_values = {
        "period": "its values count periods",
        "quantity": "no other column of numbers could be demand",
        "item": "it tells apart the rows of a period",
    }
    return Role(role, by_values[role])


def guess_period(table: Grid, spare: list[int]) -> list[int]:
    """By name, and by content where names say nothing. None at all is an empty list."""
    kinds, header = table.column_kinds, table.header
    spare = [at for at in spare if kinds[at] not in (Kind.TIME, Kind.EMPTY)]
    usual = [at for at in spare if is_usual("period", header[at])]
    dated = [at for at in spare if kinds[at] == Kind.DATE and not is_usual("item", header[at])]
    dated += [at for at in spare if kinds[at] == Kind.NUMBER and words(header[at]) & DATE]
    if len(dated) > 1:  # A date that never changes is that of the export, or a placeholder.
        dated = [at for at in dated if np.ptp(table.codes[:, at])] or dated
    if len(usual) == 1 and (usual[0] in dated or _is_as_fine(table, usual, dated[:1])):
        return usual
    if len(exact := [at for at in spare if simplified(header[at]) in DATE]) == 1:
        return exact
    parts = _parts(table, spare)
    if not dated and not parts and (found := _parts_by_values(table, spare, usual)):
        return found
    # Dates that are coarser than a year's parts are of something else, such as a launch.
    if parts and not (dated and _is_as_fine(table, dated, parts)):
        return parts
    for when in (WHEN, {"created"}):
        if len(dated) > 1 and len(own := [at for at in dated if words(header[at]) & when]) == 1:
            return own
    worded = [at for at in spare if _is_about_time(header[at]) and len(header) > 1]
    if len(found := dated or usual or worded or _unnamed(table, spare)) > 1:
        raise not_clear(table, "period", found)
    return found


def _is_about_time(name: str) -> bool:
    return bool(own := words(name) - CODE - FILLERS) and own <= PERIOD


def _is_as_fine(table: Grid, columns: list[int], others: list[int]) -> bool:
    return bool(others) and distinct(table, columns) >= distinct(table, others)


def _parts(table: Grid, spare: list[int]) -> list[int]:
    """A year with its finest parts, or a part that runs on through the years by itself."""
    parts = {part: at for at in reversed(spare) if (part := part_named(table.header[at]))}
    if "year" not in parts:
        return []
    for at in spare[:20]:
        if table.column_kinds[at] == Kind.TEXT and (part := part_of(table.column(at))):
            parts.setdefault(part, at)
    if {"week", "month"} <= parts.keys() and _largest(table, parts["week"]) <= 6:
        del parts["week"]  # The week of the month.
    if "day" in parts and (table.column_kinds[parts["day"]] != Kind.NUMBER or "week" in parts):
        parts = {p: at for p, at in parts.items() if p != "day" or _largest(table, at) > 7}
    for order in reversed(ORDERS):
        if all(part in parts for part in order):
            runs_on = _largest(table, parts[order[-1]]) > LAST_OF[order[-1]]
            return [parts[order[-1]]] if runs_on else sorted(parts[part] for part in order)
    periods = [at for at in spare if simplified(table.header[at]) in ("period", "periode")]
    if len(periods) == 1 and 0 < _largest(table, periods[0]) <= 13:
        return sorted([parts["year"], *periods])
    return []


def _parts_by_values(table: Grid, spare: list[int], usual: list[int]) -> list[int]:
    """Years beside the numbers 1 to 12, or the like, under headings that say nothing else."""
    found: dict[str, int] = {}
    for at in spare[:20]:
        is_unknown = rank(table, at) is None and not words(table.header[at]) & (DEMAND | MEASURE)
        if is_unknown and table.column_kinds[at] <= Kind.TEXT and distinct(table, [at]) <= 53:
            found.setdefault(part_of(table.column(at)) or "", at)
    for order in reversed(ORDERS):
        parts = sorted(found[part] for part in order if part in found)
        are_close = len(parts) == len(order) and parts[-1] - parts[0] <= len(parts)
        if are_close and set(usual) <= set(parts):
            names, year = [table.name(found[part]) for part in order], table.name(found["year"])
            assume(
                f"by their values, {listed(names)} are the {listed(order)}",
                [
                    Choice({"period": names}, f"{distinct(table, parts):,} {order[-1]}s"),
                    Choice({"period": year}, f"{distinct(table, [found['year']])} year(s)"),
                ],
            )
            return parts
    return []


def _largest(table: Grid, column: int) -> float:
    return max(
        (float(text) for text in table.column(column).texts if WHOLE.fullmatch(text)), default=0
    )


def _unnamed(table: Grid, spare: list[int]) -> list[int]:
    """Labels such as `Week 1` in the first column, or the index of a table saved by pandas."""
    if 0 not in spare or any(is_usual("item", name) for name in table.header):
        return []
    found = numbered(table.column(0).texts)
    # Numbers that lie far apart, such as D413007 and D043229, are those of documents.
    are_periods = found and counts_periods(found[0]) and np.ptp(found[1]) < 50 * len(found[1])
    return [0] if not table.header[0] or are_periods else []
