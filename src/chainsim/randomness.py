"""Random numbers that are addressed by (seed, replication, node, purpose), not consumed in turn."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from chainsim.arrays import Array

BLOCK = 512
"""Periods that are drawn at a time, so that memory does not grow with the length of a run."""

Draw = Callable[[np.random.Generator, int], Array]


@dataclass(frozen=True)
class Streams:
    """The random streams of one node.

    Lanes run through `replications` once for each of `cases`, and all cases get the same numbers.
    """

    seed: int
    node: str
    replications: Sequence[int]
    cases: int = 1

    def generator(self, purpose: str, replication: int) -> np.random.Generator:
        digest = hashlib.blake2s(f"{self.node}\0{purpose}".encode(), digest_size=8).digest()
        address = (replication, int.from_bytes(digest[:4]), int.from_bytes(digest[4:]))
        sequence = np.random.SeedSequence(self.seed, spawn_key=address)
        return np.random.Generator(np.random.PCG64(sequence))

    def generators(self, purpose: str) -> list[np.random.Generator]:
        """A fresh generator for each replication."""
        return [self.generator(purpose, replication) for replication in self.replications]

    def by_period(self, purpose: str, draw: Draw) -> Callable[[int], Array]:
        """A function from a period to one value for each lane; periods must not go backwards.

        `draw(generator, count)` makes the values of `count` periods for one replication.
        """
        generators = self.generators(purpose)
        block, end = np.empty((0, 0)), 0

        def at(period: int) -> Array:
            nonlocal block, end
            while period >= end:
                block = np.column_stack([draw(generator, BLOCK) for generator in generators])
                end += BLOCK
            return np.tile(block[period % BLOCK], self.cases)

        return at


def block_lengths(periods: int) -> list[int]:
    return [min(BLOCK, periods - start) for start in range(0, periods, BLOCK)]


def standard_normals(generators: Sequence[np.random.Generator], count: int) -> Array:
    """The next `count` values of each generator, as `(generators, count)`."""
    values = np.empty((len(generators), count))
    for generator, row in zip(generators, values, strict=True):
        generator.standard_normal(out=row)
    return values
