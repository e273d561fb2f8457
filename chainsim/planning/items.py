"""The item table: lead times, targets, costs and stock that differ between items."""

import unicodedata

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.sources import Source
from chainsim.data.keys import argument
from chainsim.data.tables import numbers_in, read_table
from chainsim.planning.arguments import RULES
from chainsim.planning.item_headings import HEADINGS, about_stock, key_columns, term_columns
from chainsim.planning.sales import Sales


def item_terms(
    sales: Sales, source: Source | None, defaults: dict[str, float]
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """A row for each item, with NaN for what nobody gave; then remarks, and cautions."""
    terms = pd.DataFrame(np.nan, sales.ids.index, list(HEADINGS))
    remarks, cautions = ([], []) if source is None else _read(read_table(source), sales, terms)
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
    return terms.astype({"lead_time": int, "review_period": int}), remarks, cautions


def _read(table: pd.DataFrame, sales: Sales, terms: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Fill in `terms`."""
    name, ids = table.attrs["name"], sales.ids
    keys = key_columns(table, ids)
    columns = term_columns(table, keys, sales.calendar)
    items = pd.Index(["/".join(row) for row in table[keys].to_numpy()])
    alike = {_plain(item): item for item in ids.index}
    items = pd.Index([n if n in ids.index else alike.get(_plain(n), n) for n in items])
    values = pd.DataFrame({key: _numbers(table, key, at) for key, at in columns.items()}, items)
    if (again := items.duplicated() & (items != "")).any():
        item = items[again][0]
        lines = listed(table.index[items == item], most=5)
        more = f" ({n - 1:,} more item(s) too)" if (n := items[again].nunique()) > 1 else ""
        raise InputError(f'{name}: item "{item}" is on lines {lines}{more}; keep one row for each')
    if not (known := items.isin(ids.index)).any():
        raise InputError(
            f"{name}: none of its items ({listed(items, most=3)}) is in the demand "
            f"({listed(ids.index, most=3)}); write them alike, with any leading zeros"
        )
    terms[list(columns)] = values[known].reindex(ids.index)
    if (terms["shortage_cost"].isna() < terms["holding_cost"].isna()).any():
        raise InputError(f"{name}: a shortage_cost needs a holding_cost beside it; add one")
    used = listed(key if key == column else f"{column} as {key}" for key, column in columns.items())
    spare = [column for column in table.columns if column not in {*keys, *columns.values(), ""}]
    unused = f"; not used: {listed(spare, most=8)}" if spare else ""
    cautions = []
    if len(unknown := items[~known]):
        names = listed((f'"{item}"' for item in unknown), most=8)
        cautions.append(f"{len(unknown):,} item(s) of {name} have no demand and no plan: {names}.")
    if len(absent := ids.index.difference(items, sort=False)):
        names = listed(absent, most=8)
        cautions.append(f"{len(absent):,} item(s) are not in {name} and get the defaults: {names}.")
    for_orders = sorted(columns.keys() & {"pack_size", "min_order", "on_order", "backlog"})
    if "on_hand" not in columns and for_orders:
        cautions.append(f"{name} has {listed(for_orders)} but no on_hand, so there are no orders.")
    if "on_hand" in columns and len(blank := items[known & values["on_hand"].isna()]):
        cautions.append(
            f"{len(blank):,} item(s) have an empty {columns['on_hand']} and get no order; write 0 "
            f"if there is none: {listed(blank, most=8)}."
        )
    if "on_hand" in columns and (doubtful := list(filter(about_stock, spare))):
        cautions.append(
            f"The orders take no account of {listed(doubtful, most=8)} in {name}. If they should, "
            "use the names on_order, backlog, pack_size and min_order."
        )
    return [f"{name}: {known.sum():,} item(s) by {' and '.join(keys)}; {used}{unused}."], cautions


def _plain(item: str) -> str:
    """Accents can be encoded in two ways, and `plan.csv` puts an apostrophe before a formula."""
    return unicodedata.normalize("NFC", item).removeprefix("'")


def _numbers(table: pd.DataFrame, key: str, column: str) -> Array:
    cells = table[column]
    if key == "service_level":
        bare = table.assign(**{column: cells.str.removesuffix("%").str.strip()})
        values = numbers_in(bare, column)
        percent = cells.str.endswith("%").to_numpy(bool) | ("%" in column) & (values > 1)
        values = np.where(percent, values / 100, values)
    else:
        values = numbers_in(table, column)
    if (wrong := ~np.isnan(values) & ~RULES[key].allows(values)).any():
        at = wrong.argmax()
        raise InputError(
            f"{table.attrs['name']}: line {table.index[at]}: {column} is {cells.iloc[at]}; "
            f"give {RULES[key].give}"
        )
    return values


def orders(terms: pd.DataFrame, levels: Array) -> dict[str, Array]:
    """What brings each position up to its level: at least the minimum, in whole packs."""
    if terms["on_hand"].isna().all():
        return {}
    position = terms["on_hand"] + terms["on_order"].fillna(0) - terms["backlog"].fillna(0)
    needed, pack = np.maximum(levels - position.to_numpy(), 0), terms["pack_size"].to_numpy()
    needed = np.where(needed > 0, np.fmax(needed, terms["min_order"].to_numpy()), needed)
    order = np.where(np.isnan(pack), needed, np.abs(np.ceil(needed / pack - 1e-9)) * pack)
    return {"position": position.to_numpy(), "order": order}
