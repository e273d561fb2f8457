"""The customers of one customer-facing node."""

from collections.abc import Iterator

import numpy as np

from chainsim.arrays import Array
from chainsim.demand.base import Realisation
from chainsim.errors import InputError
from chainsim.simulation.lanes import Lanes, as_selection, distinct
from chainsim.spec import fresh
from chainsim.theory.arima import ArimaParameters


class Market:
    """Customer demand, period by period. Cases with the same demand share one realisation."""

    def __init__(self, name: str, lanes: Lanes) -> None:
        nodes = lanes.nodes(name)
        firsts, self._numbers = distinct(lanes.positions, lanes.demand_of[name].__getitem__)
        demands = (nodes[first].demand for first in firsts)
        self._realisations = [
            fresh(demand).generate(lanes.streams(name), lanes.periods.end)
            for demand in demands
            if demand is not None
        ]
        self._size = len(lanes.replications)
        self._rows = as_selection(lanes.of(self._numbers))
        self._periods = [_by_period(name, each, lanes) for each in self._realisations]

    def next_demand(self) -> Array:
        return np.concatenate([next(periods) for periods in self._periods])[self._rows]

    def true_models(self, positions: list[int]) -> list[ArimaParameters] | None:
        """The process behind each lane of some cases, if all are known."""
        known = [self._realisations[self._numbers[at]].true_models for at in positions]
        return None if None in known else [model for models in known for model in models or ()]

    def notes(self) -> list[str]:
        """One for each lane. They are complete when the run is."""
        notes = [each.notes or [""] * self._size for each in self._realisations]
        return [note for number in self._numbers for note in notes[number]]


def _by_period(name: str, realisation: Realisation, lanes: Lanes) -> Iterator[Array]:
    period = 0
    for block in realisation.blocks:
        block = np.asarray(block, dtype=float)
        if block.ndim != 2 or len(block) != len(lanes.replications):
            raise InputError(
                f"nodes.{name}.demand made a block of shape {block.shape}; "
                f"make it ({len(lanes.replications)}, periods), with a row for each replication"
            )
        if not np.isfinite(block[:, max(0, lanes.start - period) :]).all():
            raise InputError(f"nodes.{name}.demand has a missing or infinite value; fill it in")
        yield from np.ascontiguousarray(block.T)
        period += block.shape[1]
    raise InputError(f"nodes.{name}.demand ends after {period} periods; make {lanes.periods.end}")
