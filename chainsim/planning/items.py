"""The item table: lead times, targets, costs and stock that differ between items."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.sources import Source
from chainsim.data.keys import argument
from chainsim.planning.item_headings import HEADINGS
from chainsim.planning.item_table import read_item_table
from chainsim.planning.sales import Sales


class Terms(NamedTuple):
    """`table` has a row for each item, with NaN for what nobody gave."""

    table: pd.DataFrame
    remarks: list[str]
    cautions: list[str]


def item_terms(
    sales: Sales,
    source: Source | Mapping[str, Any] | None,
    defaults: dict[str, float],
    answers: Any = None,
) -> Terms:
    terms = pd.DataFrame(np.nan, sales.ids.index, list(HEADINGS))
    remarks, cautions = list[str](), list[str]()
    if source is not None:
        table = read_item_table(source, sales, answers)
        terms[list(table.terms.columns)] = table.terms
        remarks, cautions = [table.remark], table.cautions
        if defaults.get("lead_time") and len(zero := terms.index[terms["lead_time"] == 0]):
            cautions.append(
                f"{len(zero):,} item(s) have a lead time of 0 in the item table; empty the cell if "
                f"that means that none is maintained: {listed(zero, most=8)}."
            )
    holding = terms["holding_cost"].fillna(1.0)
    critical = terms["shortage_cost"] / (terms["shortage_cost"] + holding)
    terms["service_level"] = terms["service_level"].fillna(critical.clip(1e-6, 1 - 1e-6))
    terms = terms.fillna(defaults)
    implied = terms["service_level"] / (1 - terms["service_level"])
    terms["shortage_ratio"] = (terms["shortage_cost"] / holding).fillna(implied)
    if (lacking := terms["lead_time"].isna()).any():
        which = "" if lacking.all() else f" for {listed(terms.index[lacking], most=5)}"
        raise InputError(
            f"there is no lead time{which}; give {argument('lead_time')}, where 2 means "
            f"{sales.calendar.span(2)}, or a lead_time column in the item table"
        )
    return Terms(terms.astype({"lead_time": int, "review_period": int}), remarks, cautions)


def orders(terms: pd.DataFrame, levels: Array) -> dict[str, Array]:
    """What brings each position up to its level: at least the minimum, in whole packs."""
    if terms["on_hand"].isna().all():
        return {}
    position = terms["on_hand"] + terms["on_order"].fillna(0) - terms["backlog"].fillna(0)
    needed, pack = np.maximum(levels - position.to_numpy(), 0), terms["pack_size"].to_numpy()
    needed = np.where(needed > 0, np.fmax(needed, terms["min_order"].to_numpy()), needed)
    order = np.where(np.isnan(pack), needed, np.abs(np.ceil(needed / pack - 1e-9)) * pack)
    return {"position": position.to_numpy(), "order": order}
