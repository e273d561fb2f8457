"""The customers of one customer-facing node."""

from collections.abc import Iterator, Mapping

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh
from chainsim.demand.base import Realisation
from chainsim.simulation.guard import is_trusted
from chainsim.simulation.lanes import Lanes, as_selection
from chainsim.theory.aggregation import model_of_sum
from chainsim.theory.arima import ArimaParameters


class Market:
    """Customer demand, period by period. Cases with the same demand share one realisation."""

    def __init__(self, name: str, lanes: Lanes) -> None:
        nodes = lanes.nodes(name)
        firsts, self._numbers = lanes.market_numbers(name)
        demands = (nodes[first].demand for first in firsts)
        self._realisations = [
            fresh(demand).generate(lanes.streams(name), lanes.periods.end)
            for demand in demands
            if demand is not None
        ]
        self._size = len(lanes.replications)
        self._rows = as_selection(lanes.of(self._numbers))
        self._periods = [
            _by_period(name, each, lanes, is_trusted(nodes[first].demand))
            for first, each in zip(firsts, self._realisations, strict=True)
        ]

    def next_demand(self) -> Array:
        drawn = [next(periods) for periods in self._periods]
        return (drawn[0] if len(drawn) == 1 else np.concatenate(drawn))[self._rows]

    def history(self, periods: int) -> Array:
        """The demand of the next periods, `(periods, lanes)`."""
        sales = np.empty((periods, len(self._numbers) * self._size))
        for period in sales:
            period[:] = self.next_demand()
        return sales

    def true_models(self, positions: list[int]) -> list[ArimaParameters] | None:
        """The process behind each lane of some cases, if all are known."""
        known = [self._realisations[self._numbers[at]].true_models for at in positions]
        return None if None in known else [model for models in known for model in models or ()]

    def notes(self) -> list[str]:
        """One for each lane. They are complete when the run is."""
        notes = [each.notes or [""] * self._size for each in self._realisations]
        return [note for number in self._numbers for note in notes[number]]


def process_of_sum(
    markets: Mapping[str, Market], weights: Mapping[str, float], positions: list[int]
) -> list[ArimaParameters] | None:
    """The process behind a weighted sum of markets: known if theirs differ only in scale."""
    known = [markets[store].true_models(positions) or [] for store in weights]
    if not all(known):
        return None
    if list(weights.values()) == [1.0]:
        return known[0]
    lanes = list(zip(*known, strict=True))
    sums = {models: model_of_sum(models, list(weights.values())) for models in set(lanes)}
    summed = [model for models in lanes if (model := sums[models]) is not None]
    return summed if len(summed) == len(lanes) else None


def _by_period(
    name: str, realisation: Realisation, lanes: Lanes, is_built_in: bool
) -> Iterator[Array]:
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
        yield from block.T if is_built_in and block.T.flags.c_contiguous else block.T.copy()
        period += block.shape[1]
    raise InputError(f"nodes.{name}.demand ends after {period} periods; make {lanes.periods.end}")
