"""Stepping through one replication, to see why each agent does what it does."""

from typing import TYPE_CHECKING

from chainsim.scenario.scenario import Scenario
from chainsim.simulation.debugging.trace import Replication

if TYPE_CHECKING:
    import pandas as pd


class Simulation(Replication):
    """A replication to step through. `simulation["retailer"]` is that agent's `AgentState`.

    It starts calibrated, just before period `periods.train`.

    Args:
        scenario: The study.
        case: Which combination of its sweep.
        replication: Its number; with demand from a file, also the name of the item.

    Example:
        >>> shop = Node(demand={"kind": "normal", "mean": 50, "sigma": 8}, forecaster="ses")
        >>> simulation = Simulation(Scenario(nodes={"shop": shop}))
        >>> simulation.run_until(lambda now: now["shop"].stocked_out)
        True
        >>> simulation["shop"].on_hand
        0.0
    """

    def _repr_html_(self) -> str:
        from chainsim.report.trace.page import trace_page

        subject = f"case {self.case.index}, replication {self.replication}"
        return trace_page(self, subject, self.states())._repr_html_()


def trace(scenario: Scenario, case: int = 0, replication: int | str = 0) -> "pd.DataFrame":
    """Replay one replication, with the very numbers that it has in `run`.

    Returns:
        One row for each period after training and each node, with the fields of `AgentState`.

    Raises:
        InputError: If the scenario has no such case or replication.
    """
    simulation = Simulation(scenario, case, replication)
    simulation.run_until()
    return simulation.history()
