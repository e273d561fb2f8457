"""Closing stock as its change in each period, which unlike a level can be added up."""

from dataclasses import replace

import numpy as np

from chainsim.base.errors import InputError
from chainsim.data.calendar import lay_out
from chainsim.data.history.summing import added_up
from chainsim.data.layout.entries import Entries


def as_changes(entries: Entries) -> Entries:
    """An item's first period has no change, and nor has one that follows a gap."""
    if entries.transactions:
        raise InputError(
            f"its rows are single movements, so {entries.quantity} is no closing stock; give one "
            "row for each item and period"
        )
    positions = lay_out(entries.periods.stamps)[0]
    entries = added_up(entries, positions, rates=())
    items, at = entries.items.codes, positions[entries.periods.codes]
    follows = np.append(False, (items[1:] == items[:-1]) & (np.diff(at) == 1))
    changes = np.where(follows, np.diff(entries.y, prepend=np.nan), np.nan)
    if np.isnan(changes).all():
        raise InputError(f"{entries.quantity} has no two periods in a row, so it shows no change")
    return replace(entries, y=changes, quantity=f"the change in {entries.quantity}")
