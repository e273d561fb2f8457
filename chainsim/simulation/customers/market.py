"""The demand of the stores' own customers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.random_streams import Streams, block_lengths
from chainsim.base.settings import fresh
from chainsim.demand.base import Realisation
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.indexing import distinct, take
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.node.user_components import is_trusted
from chainsim.theory.aggregation import model_of_sum
from chainsim.theory.arima import ArimaParameters

SPAN = 64
"""The periods of many stores' demand that are put into one table at a time."""


class Market:
    """The customer demand of a group of stores, period by period.

    Cases that give a store the same demand share one realisation of it.
    """

    def __init__(self, group: NodeGroup) -> None:
        self._group = group
        runs = group.runs
        demands = [(name, number) for name in group.names for number in runs.market_numbers(name)]
        firsts, self.numbers = distinct(range(len(demands)), demands.__getitem__)
        self._first_member = {name: at * len(runs.cases) for at, name in enumerate(group.names)}
        self._rows = None if len(firsts) == len(demands) else group.lanes_of(self.numbers)
        self._realisations: list[Realisation] = []
        sources = []
        for member in (group.members[first] for first in firsts):
            demand = member.node.demand
            assert demand is not None
            streams = Streams(runs.seed, member.name, runs.replications)
            realisation = fresh(demand).generate(streams, runs.periods.end)
            self._realisations.append(realisation)
            sources.append(_checked(member.name, realisation.blocks, runs, is_trusted(demand)))
        tables = sources[0] if len(sources) == 1 else _side_by_side(sources, runs.periods.end)
        self._periods = (row for table in tables for row in np.ascontiguousarray(table))

    def next_demand(self) -> Array:
        """That of the next period, `(lanes,)`."""
        demand: Array = next(self._periods)
        return demand if self._rows is None else take(demand, self._rows)

    def true_models(self, name: str, case: int) -> Sequence[ArimaParameters] | None:
        """The process behind each replication of one store in one case, if it is known."""
        return self._realisations[self.numbers[self._first_member[name] + case]].true_models

    def notes(self) -> list[str]:
        """One for each lane. They are complete when the run is."""
        no_notes = [""] * self._group.replications
        notes = [each.notes or no_notes for each in self._realisations]
        return [note for number in self.numbers for note in notes[number]]


def process_of_sum(
    markets: Mapping[str, Market], weights: Mapping[str, float], case: int
) -> Sequence[ArimaParameters] | None:
    """The process behind a weighted sum of stores' demand: known if theirs differ only in scale."""
    known = [markets[store].true_models(store, case) or [] for store in weights]
    if not all(known):
        return None
    if list(weights.values()) == [1.0]:
        return known[0]
    replications = list(zip(*known, strict=True))
    sums = {models: model_of_sum(models, list(weights.values())) for models in set(replications)}
    summed = [model for models in replications if (model := sums[models]) is not None]
    return summed if len(summed) == len(replications) else None


def _checked(name: str, blocks: Iterable[Array], runs: Runs, is_built_in: bool) -> Iterator[Array]:
    """One store's blocks of demand, as `(periods, replications)`."""
    period = 0
    for block in blocks:
        block = np.asarray(block, dtype=float)
        if block.ndim != 2 or len(block) != len(runs.replications):
            raise InputError(
                f"nodes.{name}.demand made a block of shape {block.shape}; "
                f"make it ({len(runs.replications)}, periods), with a row for each replication"
            )
        if not np.isfinite(block[:, max(0, runs.start - period) :]).all():
            raise InputError(f"nodes.{name}.demand has a missing or infinite value; fill it in")
        yield block.T if is_built_in else block.T.copy()
        period += block.shape[1]
    raise InputError(f"nodes.{name}.demand ends after {period} periods; make {runs.periods.end}")


def _side_by_side(sources: Sequence[Iterator[Array]], periods: int) -> Iterator[Array]:
    """Tables of `(periods, all sources' replications)`, whatever the lengths of their blocks."""
    unused = [next(source) for source in sources]
    for length in block_lengths(periods, SPAN):
        for at, source in enumerate(sources):
            while len(unused[at]) < length:
                unused[at] = np.concatenate([unused[at], next(source)])
        yield np.concatenate([rest[:length] for rest in unused], axis=1)
        unused = [rest[length:] for rest in unused]
