"""One replication, period by period: the same engine with a single run, or a single pool."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Self

import numpy as np

from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from, listed
from chainsim.scenario.case import Case
from chainsim.scenario.scenario import Scenario, require_scenario
from chainsim.simulation.debugging.link_flows import LinkFlow, link_flows
from chainsim.simulation.debugging.state import AgentState, states_of
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.runs import Runs

if TYPE_CHECKING:
    import pandas as pd


class Replication:
    """One replication of one case, run a period at a time, with a record of all that happens.

    `chainsim.Simulation` describes its arguments, and adds the page that a notebook shows.
    """

    def __init__(self, scenario: Scenario, case: int = 0, replication: int | str = 0) -> None:
        require_scenario(scenario)
        self.case = scenario.case(case)
        self.replication, start = _find_replication(self.case, replication)
        self.case = next(p for p in self.case.parts if self.replication in p.starts.get(start, ()))
        together = self.case.together_with(self.replication, start)
        self._run = together.index(self.replication)
        self._engine = Engine(Runs([self.case], together, start), log=True)
        self._names = self.case.network.upstream_order
        self._models = self._describe_models()
        self._states = self._read()
        self._history: list[AgentState] = []
        self._flows: list[LinkFlow] = []

    @property
    def period(self) -> int:
        """The period that was last completed."""
        return self._engine.clock.period - 1

    @property
    def finished(self) -> bool:
        """Whether the last period has been run."""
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
        self._flows += link_flows(self._engine, self._run, self.period)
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

    def history(self) -> "pd.DataFrame":
        """`states()` as a table. `attrs["models"]` says what each node fitted."""
        import pandas as pd

        columns = None if self._history else list(next(iter(self._states.values())).as_row())
        table = pd.DataFrame([state.as_row() for state in self._history], columns=columns)
        table.attrs["models"] = dict(self._models)
        return table

    def links(self) -> "pd.DataFrame":
        """Every link in every period so far, in its supplier's units.

        The customer `ordered`; that order or an earlier one `reached` the supplier, which
        `shipped`, `cancelled` or still `owed` it; and a shipment `arrived`. `in_transit` is as at
        the end of the period, and so is `waiting`: the link's share of a part that cannot yet be
        used.
        """
        import pandas as pd

        return pd.DataFrame(self._flows, columns=LinkFlow._fields)

    def events(self) -> "pd.DataFrame":
        """The SimPy events so far, in the order that they happened."""
        import pandas as pd

        rows = []
        for period, tag, value in self._engine.clock.log or ():
            count = len(tag.nodes)
            units = [np.nan] * count if value is None else value.reshape(count, -1)[:, self._run]
            for entry in zip(tag.nodes, tag.senders or [""] * count, units, strict=True):
                rows.append((period, tag.phase.name.lower(), tag.event, *entry))
        return pd.DataFrame(rows, columns=["period", "phase", "event", "node", "sender", "units"])

    def notes(self) -> dict[str, str]:
        """By node: what was done to its demand, and where its forecaster fell back."""
        notes = zip(self._names, self._engine.notes()[:, self._run], strict=True)
        return {name: note for name, note in notes if note}

    def _describe_models(self) -> dict[str, str]:
        models = dict.fromkeys(self._names, "")
        for agent in self._engine.agents:
            for position, name in enumerate(agent.group.names):
                lane = agent.group.lanes_of_node(position).start + self._run
                models[name] = agent.forecasts.describe(lane)
        return models

    def _read(self) -> dict[str, AgentState]:
        states = {
            state.node: state
            for agent in self._engine.agents
            for state in states_of(agent, self._run, self.period, self._models)
        }
        return {name: states[name] for name in self._names}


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
