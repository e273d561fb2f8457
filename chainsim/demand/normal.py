"""Normal shocks around a constant mean."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.random_streams import Streams, block_lengths
from chainsim.base.settings import REQUIRED, Number, setting
from chainsim.demand.base import Correlated, Realisation, constant_mean

CACHED_VALUES = 65_536
"""A block has about so many, which fit in the processor's cache, and from 16 to 128 periods."""


class AroundMean(Correlated):
    """The mean plus shocks. A negative value becomes zero, and the replication is noted."""

    mean: Number = setting(REQUIRED, "Mean", give="a number, 0 or more", ge=0, le=1e100)

    def shocks(self, streams: Streams, periods: int) -> Iterator[Array]:
        raise NotImplementedError

    def generate(self, streams: Streams, periods: int) -> Realisation:
        notes = [""] * len(streams.replications)

        def blocks() -> Iterator[Array]:
            for values in self.shocks(streams, periods):
                values += self.mean
                if values.min() < 0:
                    for row in np.flatnonzero(values.min(axis=1) < 0):
                        notes[row] = "negative draws of demand were set to zero"
                    values = np.maximum(values, 0.0)
                yield values

        return Realisation(blocks(), constant_mean(self.mean, streams), notes)


class Normal(AroundMean):
    """Independent normal values. A negative draw becomes zero, and the replication is noted."""

    kind: Literal["normal"] = "normal"
    sigma: Number = setting(
        REQUIRED, "Standard deviation", give="a number, 0 or more", ge=0, le=1e100
    )

    def shocks(self, streams: Streams, periods: int) -> Iterator[Array]:
        normals = streams.normals("demand", self.correlation)
        block = min(max(CACHED_VALUES // len(streams.replications), 16), 128)
        for length in block_lengths(periods, block):
            yield self.sigma * normals(length)
