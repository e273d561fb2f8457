"""The most recent lead-time errors of each lane, in bounded memory."""

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis


class RecentErrors:
    """A ring buffer of at most `size` errors for each lane.

    It starts with the latest of `in_sample`, `(lanes, origins)`. Each new error displaces the
    oldest in-sample one. When none is left the buffer grows, and when it is full it rolls.
    """

    def __init__(self, in_sample: Array, size: int) -> None:
        latest = in_sample[:, -size:].T
        self._ring = np.empty((size, len(in_sample)))
        self._ring[: len(latest)] = latest
        self._oldest, self._in_sample = 0, len(latest)
        self.count = len(latest)

    def add(self, errors: Array) -> None:
        """Keep one more error for each lane."""
        size = len(self._ring)
        self._ring[(self._oldest + self.count) % size] = errors
        if self._in_sample or self.count == size:
            self._oldest = (self._oldest + 1) % size
            self._in_sample = max(0, self._in_sample - 1)
        else:
            self.count += 1

    def values(self) -> Array:
        """A copy, `(lanes, count)`, oldest first."""
        rows = (self._oldest + np.arange(self.count)) % len(self._ring)
        return np.ascontiguousarray(self._ring[rows].T)


def root_mean_square(errors: Array) -> Array:
    """Of each row."""
    return np.asarray(np.sqrt(sum_last_axis(errors * errors) / errors.shape[1]))
