"""What a node's demand files tell its forecaster besides demand."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array, Mask, divided, or_zero, weighted_sum
from chainsim.demand.known import KnownInAdvance, rows_from
from chainsim.demand.recorded import DemandFile
from chainsim.sharing.base import SharingTraits
from chainsim.simulation.lanes.groups import Member
from chainsim.simulation.lanes.runs import Runs


def known_of_sales(runs: Runs, members: Sequence[Member]) -> KnownInAdvance:
    """For the customer demand that the members serve, as far as its stores share it."""
    return _side_by_side([_known_below(runs, member, on_orders=False) for member in members])


def known_of_orders(runs: Runs, members: Sequence[Member]) -> KnownInAdvance:
    """For the demand on the members. A supplier knows holidays, and promotions if it is told."""
    return _side_by_side([_known_below(runs, member, on_orders=True) for member in members])


def recorded_periods(runs: Runs, members: Sequence[Member]) -> Mask | None:
    """`(periods, lanes)`: false in the gaps that a store skips. None if there is no such store."""
    files = [skipping_file(runs, member) for member in members]
    if not any(files):
        return None
    everything = np.ones((runs.periods.end, len(runs.replications)), bool)
    tables = [file.recorded(runs.replications) if file else everything for file in files]
    return np.hstack([table[: runs.periods.end] for table in tables])


def kind_of_knowledge(runs: Runs, member: Member) -> object:
    """Members can share a model only if this is equal: their files tell the same kinds of thing."""
    if member.placement.calendar is None:
        return None
    files = _files_below(runs, member).values()
    kinds = {(len(f.promotion_columns), f.forecast is not None, f.holidays) for f in files}
    return frozenset(kinds), skipping_file(runs, member) is not None


def skipping_file(runs: Runs, member: Member) -> DemandFile | None:
    demand = member.node.demand
    if isinstance(demand, DemandFile) and demand.skip_gaps and not runs.network.edges[member.name]:
        return demand
    return None


def _files_below(runs: Runs, member: Member) -> dict[str, DemandFile]:
    if member.placement.calendar is None:
        return {}
    nodes = runs.cases[member.case].nodes
    demands = {store: nodes[store].demand for store in runs.network.served(member.name)}
    return {store: file for store, file in demands.items() if isinstance(file, DemandFile)}


def _known_below(runs: Runs, member: Member, on_orders: bool) -> KnownInAdvance:
    files = {store: file for store, file in _files_below(runs, member).items() if file.tells_ahead}
    if not files:
        return KnownInAdvance()
    if not runs.network.edges[member.name]:
        return files[member.name].known(runs.replications)
    holidays = next((file.known([]).holidays for file in files.values() if file.holidays), None)
    if on_orders and not SharingTraits(member.node.sharing).sees_promotions:
        return KnownInAdvance(holidays=holidays)

    sharers, columns = member.placement.sharers, list[list[Array]]()
    for store, file in files.items():
        if file.promotion_columns and (sharers is None or store in sharers):
            tables = list(file.known(runs.replications).promotions)
            lead = _periods_ahead(runs, member, store)
            columns.append(tables + [table[lead:] for table in tables if on_orders])
    means = [_mean(of_stores, runs.periods.end) for of_stores in zip(*columns, strict=False)]
    return KnownInAdvance(tuple(means), holidays=holidays)


def _periods_ahead(runs: Runs, member: Member, store: str) -> int:
    """A store's promotion is ordered from the member so many periods before it begins."""
    import networkx as nx

    nodes = runs.cases[member.case].nodes
    path = nx.shortest_path(runs.network.graph, member.name, store)[1:]
    return sum(round(nodes[name].interval.mean) for name in path)


def _mean(tables: Sequence[Array], periods: int) -> Array:
    """Over the stores that have a value."""
    padded = [rows_from(table, 0, max(periods, *map(len, tables))) for table in tables]
    count = weighted_sum([1.0 * ~np.isnan(table) for table in padded])
    return divided(weighted_sum([or_zero(table) for table in padded]), count, otherwise=np.nan)


def _side_by_side(parts: Sequence[KnownInAdvance]) -> KnownInAdvance:
    def joined(tables: Sequence[Array]) -> Array:
        periods = max(map(len, tables))
        return np.hstack([rows_from(table, 0, periods) for table in tables])

    promotions = zip(*(part.promotions for part in parts), strict=True)
    forecasts = [part.forecasts for part in parts if part.forecasts is not None]
    return KnownInAdvance(
        promotions=tuple(map(joined, promotions)),
        forecasts=joined(forecasts) if len(forecasts) == len(parts) else None,
        holidays=parts[0].holidays,
    )
