"""From the keys of one combination of a sweep to its case."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from chainsim.base.errors import SettingError
from chainsim.base.settings import frozen
from chainsim.data.questions import WARNING
from chainsim.demand import DEMANDS
from chainsim.demand.recorded import DemandFile
from chainsim.scenario.case import Case
from chainsim.scenario.keys.node import Node, as_node
from chainsim.scenario.keys.settings import Settings
from chainsim.scenario.limits import check_network
from chainsim.scenario.loading.changes import changed
from chainsim.scenario.loading.item_table import ItemTable
from chainsim.scenario.loading.layers import (
    Layer,
    Origins,
    gather,
    is_layered,
    merged,
    suppliers_in,
)
from chainsim.scenario.loading.sweep import Label
from chainsim.scenario.loading.tables import read_rows
from chainsim.scenario.structure.network import Network
from chainsim.scenario.structure.placement import resolve_placements
from chainsim.scenario.structure.replications import resolve_replications
from chainsim.scenario.structure.service_times import with_service_times
from chainsim.scenario.structure.timeline import check_training, resolve_periods
from chainsim.scenario.structure.variants import with_item_table
from chainsim.scenario.validation.components import check_components, check_disruptions
from chainsim.scenario.validation.layer_mistakes import refuse_mistyped_nodes
from chainsim.scenario.validation.supplied_forecasts import check_supplied
from chainsim.scenario.validation.workload import check_horizons, check_workload


class CaseBuilder:
    """Validates cases. Equal parts are built once, so that a file is also read once."""

    def __init__(self, cases: int) -> None:
        self._cases = cases
        self._demands: dict[Hashable, Any] = {}
        self._files: dict[Hashable, list[tuple[Mapping[str, Any], DemandFile]]] = {}
        self._rows: dict[Hashable, dict[str, list[Layer]]] = {}
        self._item_tables: dict[Hashable, ItemTable] = {}
        self._nodes: dict[Hashable, Node] = {}
        self._networks: dict[Hashable, Network] = {}

    def settings(self, keys: Mapping[str, Any]) -> tuple[Settings, Origins]:
        origins, nodes = Origins(), keys.get("nodes")
        if is_layered(keys):
            tables = keys.get("node_table"), keys.get("link_table")
            if (key := frozen(tables)) not in self._rows:
                self._rows[key] = read_rows(*tables)
            origins = gather(keys, self._rows[key], self._values_in, self._cases)
            nodes = {name: merged(layers) for name, layers in origins.layers.items()}
        elif isinstance(nodes, Mapping):
            check_network(
                len(nodes), sum(len(suppliers_in(n)) for n in nodes.values()), self._cases
            )
        with _placed(origins):
            if isinstance(nodes, Mapping):
                try:
                    nodes = {name: self._node(name, node) for name, node in nodes.items()}
                except SettingError as error:
                    raise error.within("nodes") from None
                keys = {**keys, "nodes": nodes}
            return Settings(**keys), origins

    def case(self, index: int, labels: Mapping[str, Label], keys: Mapping[str, Any]) -> Case:
        case, source = self._case(index, labels, keys), keys.get("item_table")
        if source is None:
            return case
        if (key := frozen(source)) not in self._item_tables:
            self._item_tables[key] = ItemTable(source)
        table = self._item_tables[key]
        return with_item_table(
            case, table, lambda new: self._case(index, labels, changed(keys, new))
        )

    def _case(self, index: int, labels: Mapping[str, Label], keys: Mapping[str, Any]) -> Case:
        settings, origins = self.settings(keys)
        with _placed(origins):
            nodes = with_service_times(settings.nodes)
            check_horizons(nodes)
            if (shape := Network.shape(nodes)) not in self._networks:
                self._networks[shape] = Network(nodes)
            network = self._networks[shape]
            refuse_mistyped_nodes(origins, network)
            placements = resolve_placements(nodes, network)
            check_components(placements, network)
            timeline = resolve_periods(settings)
            check_training(placements, network, timeline.train)
            check_disruptions(settings.disruptions, network, timeline)
            starts, remarks = resolve_replications(settings, placements, network, timeline)
            remarks = [*_warnings(nodes), *remarks]
            placed = network, placements, settings.disruptions, origins
            case = Case(index, labels, settings.seed, timeline, nodes, *placed, starts, remarks)
            check_workload(case, self._cases)
            check_supplied(case)
        return case

    def _node(self, name: str, table: Any) -> Node:
        if isinstance(table, Mapping) and isinstance(table.get("demand"), Mapping):
            try:
                table = {**table, "demand": self._demand(table["demand"])}
            except SettingError as error:
                raise error.within(f"{name}.demand") from None
        if (key := frozen(table)) not in self._nodes:
            self._nodes[key] = as_node(name, table)
        return as_node(name, self._nodes[key])

    def _demand(self, table: Mapping[str, Any]) -> Any:
        if (key := frozen(table)) not in self._demands:
            if (
                table.get("kind") == "file"
                and isinstance(where := table.get("where"), Mapping)
                and where
            ):
                self._demands[key] = self._file(table, where).narrowed_to(where)
            else:
                self._demands[key] = DEMANDS.resolve(table)
        return self._demands[key]

    def _file(self, table: Mapping[str, Any], where: Mapping[str, Any]) -> DemandFile:
        """A file that feeds several nodes is read once for all that differ only in their store."""
        whole = {key: value for key, value in table.items() if key != "where"}
        alike = self._files.setdefault(frozen((whole, sorted(map(str, where)))), [])
        for first, file in alike:
            if all(first[c] == where[c] for c in where if c not in file.whole.columns):
                return file
        alike.append((where, DemandFile(**whole, where=where)))
        return alike[-1][1]

    def _values_in(self, demand: Mapping[str, Any], column: str) -> list[str]:
        where = demand.get("where")
        others = dict(where) if isinstance(where, Mapping) else {}
        try:
            return self._file(demand, others | {column: None}).whole.values_in(column, others)
        except SettingError as error:
            hint = f' ("{column}", from members, is read as a part of item)'
            raise SettingError(
                error.place, error.problem + hint * (column in error.problem)
            ) from None


def _warnings(nodes: Mapping[str, Node]) -> list[str]:
    """Where a demand file has another possible reading."""
    files = (node.demand for node in nodes.values() if isinstance(node.demand, DemandFile))
    return list(dict.fromkeys(WARNING + text for file in files for text in file.whole.warnings))


@contextmanager
def _placed(origins: Origins) -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise origins.placed(error) from None
