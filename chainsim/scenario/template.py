"""Many cases of one scenario that differ in a few keys, as a search needs them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from chainsim.data.cells.text import SCENARIO_FOLDER
from chainsim.scenario.builder import CaseBuilder
from chainsim.scenario.case import Case
from chainsim.scenario.keys.optimize import Optimize
from chainsim.scenario.loading.changes import changed
from chainsim.scenario.scenario import Scenario


class Template:
    """Builds cases from a scenario's keys. Unlike `Scenario.replace`, it reads each file once.

    Attributes:
        keys: The scenario's keys, as they were given.
        folder: The folder that its paths are relative to.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.keys: Mapping[str, Any] = scenario._keys
        self.folder: Path = scenario._folder
        self._builder = CaseBuilder(cases=1)

    @property
    def optimize(self) -> Optimize:
        given = self.keys.get("optimize") or {}
        return given if isinstance(given, Optimize) else Optimize(**given)

    def case(self, changes: Mapping[str, Any]) -> Case:
        """Raises a `SettingError` if the changes make the scenario invalid."""
        keys = {key: value for key, value in self.keys.items() if key != "sweep"}
        token = SCENARIO_FOLDER.set(self.folder)
        try:
            return self._builder.case(0, {}, changed(keys, changes))
        finally:
            SCENARIO_FOLDER.reset(token)
