"""A study: its settings, its sweep, and the cases that follow from them."""

import math
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import listed, plain, shown
from chainsim.data.cells.text import SCENARIO_FOLDER, as_path
from chainsim.scenario.builder import CaseBuilder
from chainsim.scenario.case import Case
from chainsim.scenario.keys.settings import refuse_newer_format
from chainsim.scenario.limits import check_values
from chainsim.scenario.loading.changes import changed
from chainsim.scenario.loading.file import read_keys
from chainsim.scenario.loading.sweep import Label, combinations, parse_sweep, with_changes
from chainsim.scenario.validation.layer_mistakes import refuse_overridden
from chainsim.scenario.validation.unused_keys import refuse_unused_keys

if TYPE_CHECKING:
    import networkx as nx


class Scenario:
    """A validated study. It takes the keys of a TOML scenario, as Python values.

    Args:
        nodes: A `Node`, or a dict of its keys, for each name. A component is a name, a dict with
            `kind`, or an object of your own.
        seed, replications, periods, sweep, defaults, groups, disruptions: As in a scenario file.
        node_table, link_table, item_table: A path, or a DataFrame.

    Attributes:
        cases: One `Case` for each combination of the sweep.
        name: The file's name, or "scenario".

    Raises:
        InputError: With the key and the mend, if anything is wrong or would have no effect.

    Example:
        >>> shop = Node(demand={"kind": "normal", "mean": 50, "sigma": 8}, forecaster="ses")
        >>> study = Scenario(nodes={"shop": shop}, sweep={"nodes.shop.lead_time": [0, 2, 4]})
        >>> len(study.cases)
        3
    """

    def __init__(self, /, **keys: Any) -> None:
        self.name = "scenario"
        refuse_newer_format(keys)
        check_values(keys)
        self._keys = _copied(keys)
        self._folder = SCENARIO_FOLDER.get(Path.cwd())
        base = {key: value for key, value in self._keys.items() if key != "sweep"}
        axes = parse_sweep(self._keys.get("sweep", {}))
        builder = CaseBuilder(math.prod(map(len, axes.values())))
        try:
            if axes:
                builder.settings(base)  # Values that the sweep replaces must be valid too.
        except SettingError as error:
            if not error.problem.startswith(("is missing", "is needed")):
                raise
        built = {
            index: _build(builder, index, labels, base, changes)
            for index, labels, changes in combinations(axes)
        }
        self.cases = tuple(built[index] for index in range(len(built)))
        refuse_unused_keys(self.cases)
        levels = (level for axis in axes.values() for level in axis)
        refuse_overridden(self.cases, sorted({path for level in levels for path in level.changes}))

    @classmethod
    def from_graph(cls, graph: "nx.DiGraph[Any]", /, **keys: Any) -> "Scenario":
        """A study of a graph whose edges run from supplier to customer.

        The attributes of its nodes are a node's keys, and those of its edges a link's; `tier` and
        `pos` are passed over. `keys` are the scenario's other keys, such as `defaults`.
        """
        from chainsim.scenario.loading.graphs import keys_of_graph

        if "nodes" in keys:
            raise InputError("nodes is given by the graph; set their keys as its attributes")
        return cls(**keys_of_graph(graph) | keys)

    def to_graph(self, case: int = 0) -> "nx.DiGraph[str]":
        """One case as `from_graph` takes it, with each node's `tier` added."""
        from chainsim.scenario.loading.graphs import graph_of

        return graph_of(self.case(case))

    def case(self, number: int) -> Case:
        """One combination of the sweep."""
        if not isinstance(number, int | np.integer) or not 0 <= number < len(self.cases):
            raise InputError(f"case is {number!r}; give a number from 0 to {len(self.cases) - 1}")
        return self.cases[number]

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some keys set, by their dotted paths: `{"nodes.shop.lead_time": 4}`.

        To narrow a sweep, give a path such as `"sweep.nodes.shop.lead_time"` a new list; a
        linked sweep takes a list of its labels. None removes a key.
        """
        copy = _scenario_in(self._folder, with_changes(self._keys, changes))
        refuse_overridden(copy.cases, changes)
        copy.name = self.name
        return copy

    def __repr__(self) -> str:
        nodes = listed(self.cases[0].nodes, most=6)
        return f"<Scenario {self.name}: {len(self.cases):,} case(s) of {nodes}>"


def load(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read a TOML scenario.

    Args:
        path: The file. Paths inside it are relative to its folder.
        changes: Keys to set first, as `Scenario.replace` takes them.

    Raises:
        InputError: With the file, the key and the mend.
    """
    path = as_path("path", path)
    keys = read_keys(path)
    try:
        scenario = _scenario_in(path.absolute().parent, with_changes(keys, changes or {}))
        refuse_overridden(scenario.cases, changes or {})
    except SettingError as error:
        raise InputError(f"{path}: {error}") from None
    scenario.name = path.name
    return scenario


def require_scenario(scenario: object) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario is {scenario!r}; give a Scenario, such as chainsim.load(path)")


def _scenario_in(folder: Path, keys: Mapping[str, Any]) -> Scenario:
    token = SCENARIO_FOLDER.set(folder)
    try:
        return Scenario(**keys)
    finally:
        SCENARIO_FOLDER.reset(token)


def _copied(value: Any) -> Any:
    """Later changes to the caller's dicts and lists must not reach the scenario."""
    if isinstance(value, Mapping):
        return {key: _copied(entry) for key, entry in value.items()}
    pandas = sys.modules.get("pandas")  # If nothing has imported it, this is no DataFrame.
    value = value.copy() if pandas and isinstance(value, pandas.DataFrame) else plain(value)
    return [_copied(entry) for entry in value] if isinstance(value, list) else value


def _build(
    builder: CaseBuilder,
    index: int,
    labels: dict[str, Label],
    base: dict[str, Any],
    changes: dict[str, Any],
) -> Case:
    try:
        return builder.case(index, labels, changed(base, changes))
    except SettingError as error:
        if not labels:
            raise
        values = ", ".join(f"{key} = {shown(value)}" for key, value in labels.items())
        where = f"(in case {index} of the sweep: {values})"
        raise SettingError(error.place, f"{error.problem} {where}") from None
