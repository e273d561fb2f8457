"""A plan's scenario as files, which `chainsim run` and `chainsim trace` read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.settings import kind_of
from chainsim.base.system.writing import remove
from chainsim.data.answers import as_toml
from chainsim.demand.known import rows_from
from chainsim.planning.recommendation import Recommendation
from chainsim.planning.study import SALES_FILE, STORE, Study
from chainsim.report.parts.files import check_table, write_table

STUDY, ITEMS_FILE = "study.toml", "study_items.parquet"
CELLS_AT_ONCE = 1_000_000
OPENING = """\
# The scenario behind this plan. Each item is one replication of the store.
#   chainsim run study.toml                 gives the plan's simulated figures
#   chainsim trace study.toml --item NAME   shows how an item came by each level and order
# Copy it before you change it: `chainsim plan` leaves a changed study.toml as it is.
"""
OWN_OBJECT = """\
# The plan used a Python object of your own, which a file cannot hold. Give it again:
#   chainsim.load("study.toml", {{"nodes.store.{key}": ...}})
"""
HIDDEN_DEMAND = """\
# Where stock ran out, its data has the estimated demand in place of the sales.
"""
NO_OUTLOOK = """\
# Today's level of an item that is flagged no_outlook comes from the same study with
# forecaster = "blend", and without the demand's promotion and forecast.
"""


def has_changed_study(folder: Path) -> bool:
    """Whether one of the study's files is there, and is not as a plan wrote it."""
    try:
        for name in (STUDY, SALES_FILE, ITEMS_FILE):
            if (folder / name).exists():
                check_table(folder / name, "plan")
    except InputError:
        return True
    return False


def write_study(plan: Recommendation, folder: Path) -> None:
    keys = plan.study.keys(plan.methods, plan.choices)
    store, lines = dict(keys["nodes"][STORE]), [OPENING]
    lines += [NO_OUTLOOK] if plan.flags["no_outlook"].any() else []
    lines += [HIDDEN_DEMAND] if plan.sales.stockouts is not None else []
    for key in ("forecaster", "safety_stock"):
        if _holds_an_object(store[key]):
            lines.append(OWN_OBJECT.format(key=key))
            store[key] = kind_of(store[key]) if not isinstance(store[key], Mapping) else "your own"
    lines.append(f"periods = {as_toml(keys['periods'])}")
    if (table := keys.get("item_table")) is not None:
        lines.append(f'item_table = "{ITEMS_FILE}"')
        write_table(folder / ITEMS_FILE, lambda file: _write_items(file, table))
    else:
        remove(folder / ITEMS_FILE)

    columns = _column_names(plan.study)
    demand = {"kind": "file"} | store.pop("demand").given() | _reading(plan.study, columns)
    for name, section in ((f"nodes.{STORE}", store), (f"nodes.{STORE}.demand", demand)):
        lines += ["", f"[{name}]", *(f"{key} = {as_toml(each)}" for key, each in section.items())]
    write_table(folder / SALES_FILE, lambda file: _write_sales(file, plan, columns))
    write_table(folder / STUDY, lambda file: file.write("\n".join([*lines, ""]).encode()))


def _holds_an_object(value: Any) -> bool:
    if isinstance(value, Mapping | list | tuple):
        return any(map(_holds_an_object, value.values() if isinstance(value, Mapping) else value))
    return not isinstance(value, str | int | float | Path)


def _column_names(study: Study) -> dict[str, str]:
    """For the item, the period and the quantity; none is that of a promotion or forecast column."""
    taken = {name.casefold() for name in study.sales.panel.extra}
    wanted = {"item": "item", "period": "period", "quantity": "demand"}
    return {key: f"{name}_" if name in taken else name for key, name in wanted.items()}


def _reading(study: Study, columns: Mapping[str, str]) -> dict[str, Any]:
    """The options that leave the reader nothing to guess."""
    options = {"layout": "long", **columns, "totals": "keep", "sign": "positive"}
    calendar = study.sales.calendar
    if calendar.unit == "number" and calendar.frequency is not None:
        options["frequency"] = calendar.frequency
    if calendar.has_weeks:
        options["week_dates"] = calendar.week_dates
    return options


def _write_items(file: BinaryIO, table: pd.DataFrame) -> None:
    components = table.columns.intersection(["forecaster", "safety_stock", "policy", "lead_time"])
    texts = {key: table[key].map(as_toml, na_action="ignore") for key in components}
    table.assign(**texts).to_parquet(file, index=False)


def _write_sales(file: BinaryIO, plan: Recommendation, names: Mapping[str, str]) -> None:
    """A long table, a block of items at a time. Coming periods have no demand."""
    import pyarrow
    from pyarrow import parquet

    sales, panel = plan.sales, plan.sales.panel
    periods = max([len(sales.demand), *(table.shape[1] for table in panel.extra.values())])
    labels = pyarrow.array(pd.Index(map(sales.calendar.label, range(periods))))
    writer = None
    blocks = -(-len(plan.study.items) * periods // CELLS_AT_ONCE)
    for items in np.array_split(plan.study.items, min(blocks, len(plan.study.items))):
        tables = {names["quantity"]: sales.demand[:, items]}
        tables |= {name: table[items].T for name, table in panel.extra.items()}
        tables = {name: rows_from(table, 0, periods).T for name, table in tables.items()}
        rows, at = np.nonzero(~np.isnan(list(tables.values())).all(axis=0))
        item_names = pyarrow.array([panel.items[item] for item in items], pyarrow.string())
        columns = {names["item"]: item_names.take(rows), names["period"]: labels.take(at)}
        columns |= {n: pyarrow.array(t[rows, at], from_pandas=True) for n, t in tables.items()}
        block = pyarrow.table(columns)
        writer = writer or parquet.ParquetWriter(file, block.schema)
        writer.write_table(block)
    if writer is not None:
        writer.close()
