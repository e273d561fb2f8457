"""A study: its settings, its sweep, and the cases that follow from them."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from chainsim.data.text import SCENARIO_FOLDER, as_path, decode, read_bytes
from chainsim.errors import InputError, SettingError
from chainsim.scenario.case import Case, CaseBuilder
from chainsim.scenario.network import given_keys, idle_keys
from chainsim.scenario.sweep import Label, changed, combinations, parse_sweep, with_changes
from chainsim.spec import plain, shown


class Scenario:
    """A validated study. It takes the keys of a TOML scenario, as Python values.

    Args:
        nodes: A `Node`, or a dict of its keys, for each name. A component is a name, a dict with
            `kind`, or an object of your own.
        seed, replications, periods, sweep: As in a scenario file.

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
        self._keys = _copied(keys)
        self._folder = SCENARIO_FOLDER.get(Path.cwd())
        base = {key: value for key, value in self._keys.items() if key != "sweep"}
        axes = parse_sweep(self._keys.get("sweep", {}))
        builder = CaseBuilder()
        try:
            builder.settings(base)  # Values that the sweep replaces must be valid too.
        except SettingError as error:
            if not (axes and error.problem.startswith(("is missing", "is needed"))):
                raise
        self.cases = tuple(
            _build(builder, index, labels, base, changes)
            for index, (labels, changes) in enumerate(combinations(axes))
        )
        _refuse_idle_keys(self.cases)

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some keys set, by their dotted paths: `{"nodes.shop.lead_time": 4}`.

        To narrow a sweep, give a path such as `"sweep.nodes.shop.lead_time"` a new list; a
        linked sweep takes a list of its labels. None removes a key.
        """
        copy = _scenario_in(self._folder, with_changes(self._keys, changes))
        copy.name = self.name
        return copy

    def __repr__(self) -> str:
        nodes = ", ".join(self.cases[0].nodes)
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
    text, _ = decode(read_bytes(path), path)
    try:
        keys = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid TOML: {error}; check that line, and that text is in straight quotes"
        ) from None
    try:
        scenario = _scenario_in(path.absolute().parent, with_changes(keys, changes or {}))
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
    value = plain(value)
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


def _refuse_idle_keys(cases: tuple[Case, ...]) -> None:
    """A key may do nothing in some cases of a sweep, but not in all that have it."""
    idle: dict[tuple[str, str], str] = {}
    used: set[tuple[str, str]] = set()
    for name, node in {
        (name, id(n)): (name, n) for c in cases for name, n in c.nodes.items()
    }.values():
        reasons = idle_keys(node)
        idle |= {(name, key): reason for key, reason in reasons.items()}
        used |= {(name, key) for key in given_keys(node) - reasons.keys()}
    for (name, key), reason in idle.items():
        if (name, key) not in used:
            raise SettingError(f"nodes.{name}.{key}", f"has no effect, because {reason}; remove it")
