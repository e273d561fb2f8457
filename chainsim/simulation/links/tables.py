"""Tables with a row for each node or link of the network, and sums of their rows."""

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import exact_kernel
from chainsim.simulation.lanes.indexing import as_selection


class Table:
    """`(rows, runs)`. Agents write consecutive rows of it, and other agents read them.

    Along a serial chain, rows are read just as they were written. So they are copied into the
    table only when some reader wants others. Nobody may change an array that is written or read.
    """

    def __init__(self, values: Array) -> None:
        self._values = values
        self._not_copied: dict[tuple[int, int], Array] = {}

    def write(self, rows: slice, lanes: Array) -> None:
        self._not_copied[rows.start, rows.stop] = lanes

    def read(self, rows: slice) -> Array:
        """As `(lanes,)`."""
        written = self._not_copied.get((rows.start, rows.stop))
        return self.whole()[rows].flatten() if written is None else written

    def whole(self) -> Array:
        while self._not_copied:
            (start, stop), lanes = self._not_copied.popitem()
            self._values[start:stop] = lanes.reshape(stop - start, -1)
        return self._values


class RowSums:
    """For each node, a weighted sum of some rows of a table, added in a fixed order.

    `rows` and `weights` are `(terms, nodes)`. Where the sums are just some consecutive rows, as
    along a serial chain, `only_rows` has them.
    """

    def __init__(self, rows: Indices, weights: Array | None = None) -> None:
        self._rows = rows
        self._weights = np.ones(rows.shape) if weights is None else weights
        first = as_selection(rows[0])
        has_one_term = len(rows) == 1 and (self._weights == 1).all()
        self.only_rows = first if has_one_term and isinstance(first, slice) else None

    def of(self, table: Table) -> Array:
        """As `(lanes,)`."""
        if self.only_rows is not None:
            return table.read(self.only_rows)
        return _sum_rows(table.whole(), self._rows, self._weights)


@exact_kernel
def _sum_rows(table: Array, rows: Indices, weights: Array) -> Array:
    sums = np.zeros((rows.shape[1], table.shape[1]))
    for term in range(len(rows)):
        for node in range(rows.shape[1]):
            row, weight = rows[term, node], weights[term, node]
            if weight:
                values, total = table[row], sums[node]
                for run in range(len(values)):
                    total[run] += weight * values[run]
    return sums.ravel()
