"""Independent normal demand."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from chainsim.arrays import Array
from chainsim.demand.base import Realisation
from chainsim.randomness import Streams, block_lengths, standard_normals
from chainsim.spec import REQUIRED, Number, Spec, setting
from chainsim.theory.arima import ArimaParameters, Differencing


class Normal(Spec):
    """Independent normal values. A negative draw becomes zero, and the replication is noted."""

    kind: Literal["normal"] = "normal"
    mean: Number = setting(REQUIRED, "Mean", give="a number, 0 or more", ge=0, le=1e100)
    sigma: Number = setting(
        REQUIRED, "Standard deviation", give="a number, 0 or more", ge=0, le=1e100
    )

    def generate(self, streams: Streams, periods: int) -> Realisation:
        generators = streams.generators("demand")
        notes = [""] * len(generators)

        def blocks() -> Iterator[Array]:
            for length in block_lengths(periods):
                values = self.mean + self.sigma * standard_normals(generators, length)
                for row in np.flatnonzero(values.min(axis=1) < 0):
                    notes[row] = "negative draws of demand were set to zero"
                yield np.maximum(values, 0.0)

        none = np.empty(0)
        model = ArimaParameters(none, none, none, none, Differencing(), self.mean)
        return Realisation(blocks(), [model] * len(generators), notes)
