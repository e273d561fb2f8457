"""One replication, period by period: the same engine with a single lane, or a single pool."""

from collections.abc import Callable
from typing import Self

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from, listed
from chainsim.scenario.case import Case
from chainsim.scenario.scenario import Scenario, require_scenario
from chainsim.simulation.engine import Engine
from chainsim.simulation.flows import LinkFlow, link_flows
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.state import AgentState


class Replication:
    """One replication of one case, run a period at a time, with a record of all that happens.

    `chainsim.Simulation` describes its arguments, and adds the page that a notebook shows.
    """

    def __init__(self, scenario: Scenario, case: int = 0, replication: int | str = 0) -> None:
        require_scenario(scenario)
        self.case = scenario.case(case)
        self.replication, start = _find_replication(self.case, replication)
        together = self.case.together_with(self.replication, start)
        self._lane = together.index(self.replication)
        self._engine = Engine(Lanes([self.case], together, start), log=True)
        self._models = {
            name: a.planner.describe(self._lane) for name, a in self._engine.agents.items()
        }
        self._states = self._read()
        self._history: list[AgentState] = []
        self._flows: list[LinkFlow] = []

    @property
    def period(self) -> int:
        """The period that was last completed."""
        return self._engine.clock.period - 1

    @property
    def finished(self) -> bool:
        return self._engine.clock.period >= self.case.periods.end

    def __getitem__(self, node: str) -> AgentState:
        if node not in self._states:
            raise InputError(f'there is no node "{node}"; {choose_from(node, self._states)}')
        return self._states[node]

    def step(self) -> dict[str, AgentState]:
        """Run one period, and return every agent's state."""
        if self.finished:
            raise InputError(f"the run ended with period {self.period}; lengthen periods.test")
        self._engine.run(until=self.period + 2)
        self._states = self._read()
        self._history += self._states.values()
        self._flows += link_flows(self._engine, self._lane, self.period)
        return dict(self._states)

    def run_until(self, condition: Callable[[Self], bool] | None = None) -> bool:
        """Step until `condition(simulation)` holds after a period. False if the run ends first."""
        while not self.finished:
            self.step()
            if condition is not None and condition(self):
                return True
        return False

    def states(self) -> list[AgentState]:
        """Every agent's state in every period so far."""
        return list(self._history)

    def history(self) -> pd.DataFrame:
        """The same as a table. `attrs["models"]` says what each node fitted."""
        columns = None if self._history else list(next(iter(self._states.values())).as_row())
        table = pd.DataFrame([state.as_row() for state in self._history], columns=columns)
        table.attrs["models"] = dict(self._models)
        return table

    def links(self) -> pd.DataFrame:
        """Every link in every period so far, in its supplier's units.

        The customer `ordered`; that order or an earlier one `reached` the supplier, which
        `shipped`, `cancelled` or still `owed` it; and a shipment `arrived`. `in_transit` is as at
        the end of the period, and so is `waiting`: the link's share of a part that cannot yet be
        used.
        """
        return pd.DataFrame(self._flows, columns=LinkFlow._fields)

    def events(self) -> pd.DataFrame:
        """The SimPy events so far, in the order that they happened."""
        rows = [
            (
                period,
                tag.phase.name.lower(),
                *tag[1:],
                np.nan if units is None else units[self._lane],
            )
            for period, tag, units in self._engine.clock.log or ()
        ]
        return pd.DataFrame(rows, columns=["period", "phase", "event", "node", "sender", "units"])

    def notes(self) -> dict[str, str]:
        """By node: what was done to its demand, and where its forecaster fell back."""
        return {
            name: note for name in self._states if (note := self._engine.notes(name)[self._lane])
        }

    def _read(self) -> dict[str, AgentState]:
        return {
            name: AgentState.of(
                agent, self._engine.lanes, self._lane, self.period, self._models[name]
            )
            for name, agent in self._engine.agents.items()
        }


def _find_replication(case: Case, wanted: int | str) -> tuple[int, int]:
    """The replication's number, and the period in which its demand starts."""
    items, number = case.items or [], wanted
    if isinstance(wanted, str):
        if wanted not in items:
            mend = choose_from(wanted, items) if items else "demand has no items, so give a number"
            raise InputError(f'there is no item "{wanted}"; {mend}')
        number = items.index(wanted)
    if isinstance(number, int | np.integer):
        for start, replications in case.starts.items():
            if int(number) in replications:
                return int(number), start
    last = max(replications[-1] for replications in case.starts.values())
    left_out = listed(remark for remark in case.remarks if "left out" in remark)
    raise InputError(
        f"replication is {wanted!r}; give a number from 0 to {last}. {left_out}".strip()
    )
