"""The tables of a search's report."""

import math

import pandas as pd

from chainsim.optimizing.outcome import Outcome
from chainsim.report.parts.table import MISSING, Table, number

MOST_PRINTED, MOST_PLACES, MOST_ON_PAGE = 20, 12, 5000


def percent(share: float) -> str:
    return f"{100 * share:.2f}".removesuffix("0").removesuffix(".0") + "%"


def cost_unit(outcome: Outcome) -> str:
    return "period" if outcome.problem.start.items is None else "item and period"


def settings_table(outcome: Outcome, most: int = MOST_ON_PAGE) -> Table:
    settings = outcome.settings
    rows = [
        [key, f"{nodes:,}", _setting(start), _setting(best)]
        for key, nodes, start, best in settings.head(most).to_numpy().tolist()
    ]
    title = (
        "Settings" if len(settings) <= most else f"The first {most} of {len(settings):,} settings"
    )
    return Table(title, ["Key", "Nodes", "Start", "Best"], rows, labels=1)


def by_place(outcome: Outcome) -> pd.DataFrame:
    """The sums of each group, and each node that is in none; or of each tier, if those are many."""
    nodes = outcome.nodes
    places = nodes["group"].fillna(nodes["node"])
    if places.nunique() > MOST_PLACES:
        band = math.ceil((nodes["tier"].max() + 1) / MOST_PLACES)
        first = nodes["tier"] // band * band
        places = first.map(lambda n: f"Tier {n}" if band == 1 else f"Tiers {n}–{n + band - 1}")
    in_order = nodes.assign(place=places).sort_values("tier", ascending=False, kind="stable")
    return in_order.groupby("place", sort=False).sum(numeric_only=True)


def stock_table(outcome: Outcome) -> Table:
    places = by_place(outcome)
    places.loc["Whole chain "] = places.sum()
    columns = {"On hand": "mean_on_hand", "Cost": "total_cost"}
    headings = [f"{heading}, {when}" for heading in columns for when in ("start", "best")]
    names = [prefix + metric for metric in columns.values() for prefix in ("start_", "")]
    rows = [[str(place).strip(), *map(number, row)] for place, row in places[names].iterrows()]
    return Table(
        f"Mean stock and cost per {cost_unit(outcome)}", ["Where", *headings], rows, labels=1
    )


def nodes_table(outcome: Outcome) -> Table:
    measure = outcome.problem.goal.measure
    columns = {"node": "Node"}
    for heading, metric in {
        "On hand": "mean_on_hand",
        "Cost": "total_cost",
        "Service": measure,
    }.items():
        columns |= {f"start_{metric}": f"{heading}, start", metric: f"{heading}, best"}
    frame = outcome.nodes[list(columns)].head(MOST_ON_PAGE).rename(columns=columns)
    return Table.of(frame, "Each node", {"Service, start": ".1%", "Service, best": ".1%"})


def levels_table(levels: pd.DataFrame) -> Table:
    frame = levels.drop(columns="period").dropna(axis=1, how="all").head(MOST_ON_PAGE)
    title = "" if len(levels) <= MOST_ON_PAGE else f"The first {MOST_ON_PAGE:,}; levels.csv has all"
    return Table.of(frame.rename(columns=lambda name: name.replace("_", " ").capitalize()), title)


def _setting(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:,.8g}"
