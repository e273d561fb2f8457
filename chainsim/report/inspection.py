"""How a demand file was read, for `chainsim inspect`."""

import numpy as np

from chainsim.base.settings import listed
from chainsim.data.layout.entries import Role
from chainsim.data.reader import Reading
from chainsim.report.parts.table import Table, counted
from chainsim.report.parts.terminal import console, print_table

COLUMNS_SHOWN, ITEMS_SHOWN, PERIODS_SHOWN = 40, 5, 8
UNUSED = Role("not used", "the others settle the item, the period and the quantity")


def print_inspection(reading: Reading) -> None:
    out = console()
    out.print(reading.panel.understood)
    print_table(_columns(reading))
    print_table(_rows(reading))
    for title, text in (("Calendar", _calendar(reading)), ("Gaps", _gaps(reading))):
        out.print(f"\n{title}", style="bold")
        out.print(text)
    print_table(_first_periods(reading))


def _columns(reading: Reading) -> Table:
    """Those that are used come first where there are too many to show."""
    roles, names = reading.records.roles, reading.columns
    names = [*names, *(name for name in roles if name not in names)]
    if len(names) > COLUMNS_SHOWN:
        names = sorted(names, key=lambda name: roles.get(name, UNUSED).role == "an item's demand")
    rows = [[name, *roles.get(name, UNUSED)] for name in names[:COLUMNS_SHOWN]]
    if len(names) > COLUMNS_SHOWN:
        rows.append([f"and {len(names) - COLUMNS_SHOWN:,} more", "", ""])
    return Table("Columns", ["Column", "Role", "Why"], rows, 3)


def _rows(reading: Reading) -> Table:
    records = reading.records
    rows = [["Kept", "", f"{records.rows_read:,}", _amount(records.rows["y"].sum())]]
    for reason, lines, total in records.left_out:
        rows.append(
            [f"Left out: {reason}", listed(lines, most=3), f"{len(lines):,}", _amount(total)]
        )
    return Table("Rows", ["Which", "Lines", "Rows", "Total"], rows, 2)


def _calendar(reading: Reading) -> str:
    calendar, periods = reading.panel.calendar, reading.panel.values.shape[1]
    text = f"{calendar.span(periods)} from {calendar.text(0)} to {calendar.text(periods - 1)}, in "
    return f"{text}{calendar.in_words()}. A lead time of 2 means {calendar.span(2)}."


def _gaps(reading: Reading) -> str:
    """The periods, from an item's first on, for which the file has no value."""
    records, panel = reading.records, reading.panel
    written = np.zeros(panel.values.shape, bool)
    written[records.rows["unique_id"].cat.codes, records.rows["position"]] = True
    gaps = ~written & ~np.isnan(panel.values)
    if not gaps.any():
        return records.earlier_gaps or "None."
    are_zero = reading.options.gaps == "zero" or (records.transactions and not reading.options.gaps)
    counts = gaps.sum(axis=1)
    most = (f"{panel.items[at]} ({counts[at]:,})" for at in np.argsort(-counts) if counts[at])
    text = f"{counted(int(gaps.sum()), 'value')} missing, and taken as "
    text += f"{'zero' if are_zero else 'unknown'}. The most are in {listed(most, most=5)}."
    if empty := np.flatnonzero(~written.any(axis=0)).tolist():
        text += f" No item has a value in {listed(map(panel.calendar.text, empty), most=5)}."
    if panel.in_holes is not None:
        text += f" Those in holes, {panel.in_holes.sum():,} with their edges, are unknown."
    return " ".join(filter(None, [records.earlier_gaps, text]))


def _first_periods(reading: Reading) -> Table:
    panel = reading.panel
    values, recorded = panel.values[:ITEMS_SHOWN], panel.recorded[:ITEMS_SHOWN]
    rows = [
        [panel.calendar.text(at), *map(_amount, np.where(recorded[:, at], values[:, at], np.nan))]
        for at in range(min(PERIODS_SHOWN, values.shape[1]))
    ]
    title = f"The first periods of {counted(len(values), 'item')}, of {len(panel.items):,}"
    return Table(title, ["Period", *panel.items[:ITEMS_SHOWN]], rows, 1)


def _amount(value: float) -> str:
    return "" if np.isnan(value) else f"{value:,.13g}"
