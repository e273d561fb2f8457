"""Printing a trace and its events."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from chainsim.report.parts.table import Table
from chainsim.report.parts.terminal import print_table
from chainsim.simulation.debugging.state import AgentState

if TYPE_CHECKING:
    import pandas as pd

EXPLAINED = 8
"""A trace of no more rows than this is also told in sentences."""
TRACE_HEADINGS = {
    "received": "received",
    "demand": "demand",
    "point_of_sale": "POS",
    "forecast": "forecast",
    "safety_stock": "+ safety",
    "order_up_to": "= level",
    "position": "position",
}
OUTCOMES = ("order", "shipped", "lost", "on_hand", "backlog", "on_order")
MOST_AGES = 12
"""Columns of stock by age. A trace's CSV file has them all."""


def print_trace(states: Sequence[AgentState], notes: dict[str, str]) -> None:
    for node, model in {state.node: state.model for state in states}.items():
        print(f"{node}: {model}" + (f" ({notes[node]})" if node in notes else ""))
    print_table(trace_table(states))
    if len(states) <= EXPLAINED:
        for state in states:
            print(f"\n{state.explain()}")


def trace_table(states: Sequence[AgentState]) -> Table:
    records = [state.as_row() for state in states]
    workings = dict.fromkeys(name for state in states for name in state.workings)
    headings = TRACE_HEADINGS | {name: name for name in (*workings, *OUTCOMES)}
    if any(state.expired is not None for state in states):
        held = {age for state in states for age, units in enumerate(state.by_age) if units}
        ages = [f"age_{age}" for age in sorted(held)[:MOST_AGES]]
        headings |= {name: name for name in ("expired", *ages)}
    if not any(row["lost"] for row in records):
        del headings["lost"]
    if all(row["point_of_sale"] == row["demand"] for row in records):
        del headings["point_of_sale"]
    decimals = _decimals(max(abs(row["demand"]) for row in records))
    rows = [
        [str(row["period"]), row["node"], *(_number(row.get(name), decimals) for name in headings)]
        for row in records
    ]
    title = "The order closes the gap from position to level. Stock is as at the period's end."
    return Table(title, ["period", "node", *headings.values()], rows, labels=2)


def print_events(events: "pd.DataFrame") -> None:
    decimals = _decimals(events["units"].abs().max())
    rows = [[*map(str, row[:-1]), _number(row[-1], decimals)] for row in events.to_numpy()]
    print_table(
        Table("SimPy events, in the order that they happened", list(events.columns), rows, 5)
    )


def _decimals(largest: float) -> int:
    return min(12, max(0, 3 - math.floor(math.log10(largest)))) if largest > 0 else 1


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None or math.isnan(value) else f"{value:z.{decimals}f}"
