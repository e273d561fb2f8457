"""The page of one replication."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import pandas as pd

from chainsim.base.arrays import ROUNDING
from chainsim.report.parts.charts import over_time
from chainsim.report.parts.figure import BLUE, COLOURS, GREY, INK, ORANGE, PALE, RED, Figure, figure
from chainsim.report.parts.page import Page, Section
from chainsim.report.parts.table import Table, counted, number, times
from chainsim.report.trace.terminal import trace_table
from chainsim.simulation.debugging.state import AgentState
from chainsim.simulation.debugging.trace import Replication

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DRAWN, MOST_ROWS = 8, 50_000
HOW_TO_READ = (
    "This is one replication, so its figures are not estimates for the study. Stock is as at the "
    "end of a period. The bullwhip ratio here is the variance of a node's orders ÷ that of the "
    "customer demand that it serves, over the periods shown."
)


def trace_page(simulation: Replication, subject: str, states: Sequence[AgentState]) -> Page:
    """`states` are those of the nodes and periods to show."""
    if not states:
        finding = f"The simulation is calibrated, and about to run period {simulation.period + 1}."
        models = [f"{name}: {simulation[name].model}" for name in simulation.case.nodes]
        return Page("trace", subject, finding, sections=[Section("Models", models[:MOST_DRAWN])])
    history = pd.DataFrame([state.as_row() | {"short": state.stocked_out} for state in states])
    nodes = _by_node(history, {state.node: state.model for state in states})
    drawn = nodes.sort_values("Periods short", ascending=False, kind="stable")["Node"][:MOST_DRAWN]
    sections = [
        Section(str(name), list(_of_node(rows)) or [states[rows.index[0]].explain()])
        for name, rows in history[history["node"].isin(drawn)].groupby("node", sort=False)
    ]
    notes = [HOW_TO_READ, *(f"{name}: {note}." for name, note in simulation.notes().items())]
    if len(drawn) < len(nodes):
        notes.insert(0, f"The {MOST_DRAWN} nodes that were short most often are drawn.")
    if len(states) > MOST_ROWS:
        notes.insert(0, f"The table has the first {MOST_ROWS:,} rows; --csv writes them all.")
    summary = Section("In brief", [Table.of(nodes)])
    periods = Section("Every period", [trace_table(states[:MOST_ROWS])])
    told = _finding(history, nodes)
    return Page("trace", subject, *told, sections=[summary, *sections, periods], notes=notes)


def _by_node(history: pd.DataFrame, models: dict[str, str]) -> pd.DataFrame:
    nodes = history.groupby("node", sort=False)
    sales, means = nodes["point_of_sale"].var(), nodes["point_of_sale"].mean()
    columns = {
        "Mean demand": nodes["demand"].mean(),
        "Mean stock": nodes["on_hand"].mean(),
        "Periods short": nodes["short"].sum(),
        "Bullwhip ratio": nodes["order"].var() / sales.where(sales > (ROUNDING * means) ** 2),
        "Model": pd.Series(models),
    }
    return pd.DataFrame(columns, index=sales.index).rename_axis("Node").reset_index()


def _finding(history: pd.DataFrame, nodes: pd.DataFrame) -> tuple[str, str]:
    first, last = history["period"].min(), history["period"].max()
    periods = counted(last - first + 1, "period")
    worst = nodes.iloc[nodes["Periods short"].argmax()]
    if first == last:
        short = "ran short" if worst["Periods short"] else "met all its demand"
        order = history["order"][history["node"] == worst["Node"]].iloc[0]
        return f"In period {first}, {worst['Node']} {short} and ordered {number(order)}.", ""
    told = f"{worst['Node']} was short of stock in {worst['Periods short']:,} of {periods}"
    if not worst["Periods short"]:
        who = "no node was ever" if len(nodes) > 1 else f"{worst['Node']} was never"
        told = f"{who} short of stock in {periods}"
    if nodes["Bullwhip ratio"].notna().any():
        wildest = nodes.iloc[nodes["Bullwhip ratio"].argmax()]
        whose = "its orders" if len(nodes) == 1 else f"the orders of {wildest['Node']}"
        ratio = times(wildest["Bullwhip ratio"])
        told += f", and {whose} had {ratio} times the variance of customer demand"
    lead = f"Periods {first} to {last}"
    if burn_in := history["period"][history["stage"] != "test"].nunique():
        lead += f", of which {burn_in:,} are burn-in, which a run does not score"
    return f"In this run, {told}.", lead + "."


def _of_node(rows: pd.DataFrame) -> Iterator[Figure]:
    if len(rows) < 2:
        return
    periods, stock = rows["period"], rows["on_hand"] - rows["backlog"] - rows["lost"]
    flows = {"orders placed": (rows["order"], ORANGE), "demand on it": (rows["demand"], BLUE)}
    if not rows["point_of_sale"].equals(rows["demand"]):
        flows["customer demand"] = rows["point_of_sale"], INK
    stocks = {"on hand": (stock, BLUE)}
    if rows["safety_stock"].notna().any():
        stocks["safety stock"] = rows["safety_stock"], INK
    warming = periods[rows["stage"] != "test"]
    shaded = (warming.min(), warming.max() + 0.5) if 0 < len(warming) < len(rows) else None
    caption = "The burn-in is shaded." if shaded else ""
    yield _lines("Demand and orders", periods, flows, caption, shaded=shaded, wide=True)
    short = stock.where(rows["short"])
    caption = "Below zero is a backlog, or sales lost."
    yield _lines("Stock", periods, stocks, caption, shaded=shaded, wide=True, short=short)


def along_the_chain(history: pd.DataFrame, graph: "nx.DiGraph[str]") -> Iterator[Figure]:
    """The orders and stock of one shop, and of up to two of the nodes on a path above it."""
    path = [min(graph, key=lambda name: graph.nodes[name]["tier"])]
    while supplier := next(iter(graph.predecessors(path[-1])), None):
        path.append(supplier)
    nodes = {name: history[history["node"] == name] for name in (*path[:2], path[-1])}
    shop, colours = nodes[path[0]], dict(zip(nodes, COLOURS, strict=False))
    if len(shop) < 2:
        return
    # A supplier of many shops would dwarf each of them.
    volumes = {name: rows["demand"].mean() for name, rows in nodes.items()}
    scaled = min(volumes.values()) > 0 and max(volumes.values()) > 1.5 * min(volumes.values())
    unit = volumes if scaled else dict.fromkeys(nodes, 1.0)
    flows = {f"orders of {n}": (nodes[n]["order"] / unit[n], colours[n]) for n in reversed(nodes)}
    flows["customer demand"] = shop["demand"] / unit[path[0]], INK
    stocks = {n: ((r["on_hand"] - r["backlog"]) / unit[n], colours[n]) for n, r in nodes.items()}
    caption = "In periods of each node's mean demand. " if scaled else ""
    yield _lines("Demand and orders", shop["period"], flows, caption)
    yield _lines("Stock", shop["period"], stocks, caption + "Below zero is a backlog.", zero=True)


def _lines(
    title: str,
    periods: Any,
    lines: dict[str, tuple[Any, str]],
    caption: str,
    *,
    wide: bool = False,
    zero: bool = False,
    shaded: tuple[float, float] | None = None,
    short: "pd.Series[float] | None" = None,
) -> Figure:
    def paint(axes: "Axes") -> None:
        if shaded:
            axes.axvspan(*shaded, color=PALE, alpha=0.5, linewidth=0)
        if zero or short is not None:
            axes.axhline(0, color=GREY, linewidth=1)
        series = [np.asarray(values) for values, _ in lines.values()]
        for at, (values, colour) in enumerate(lines.values()):
            # A line that later ones would hide is drawn wider, so that it shows on both sides.
            hiding = sum(
                np.allclose(values, later, 0, 0.03 * np.ptp(later)) for later in series[at + 1 :]
            )
            over_time(axes, periods, values, colour, bold=1 + 1.4 * hiding)
        if short is not None and 0 < short.count() <= 500:
            axes.plot(np.asarray(periods), short, "o", color=RED, markersize=3.5)
            legend["short"] = RED
        axes.set_xlabel("Period")

    legend = {label: colour for label, (_, colour) in lines.items()}
    return figure(paint, title, caption, legend=legend, wide=wide, height=2.2 if wide else 2.6)
