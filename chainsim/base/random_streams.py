"""Random numbers that are addressed by (seed, replication, node, purpose), not consumed in turn."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from chainsim.base import pcg
from chainsim.base.arrays import Array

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
        address = (replication, *self._address(purpose))
        sequence = np.random.SeedSequence(self.seed, spawn_key=address)
        return np.random.Generator(np.random.PCG64(sequence))

    def generators(self, purpose: str) -> list[np.random.Generator]:
        """A fresh generator for each replication."""
        address = self._address(purpose)
        seeds: list[Any] = [
            _Seed(words, self.seed, (replication, *address))
            for replication, words in zip(self.replications, self._words([purpose]), strict=True)
        ]
        return [np.random.Generator(np.random.PCG64(seed)) for seed in seeds]

    def uniforms(self, *purposes: str) -> Callable[[int], Array]:
        """A function from a period to `(purposes, lanes)` values between 0 and 1.

        They are those of `by_period` with `Generator.random`, but take no memory to speak of.
        A period may be asked for again, but periods must not go backwards.
        """
        state, drawn, values = pcg.started(self._words(purposes)), 0, np.empty((0, 0))

        def at(period: int) -> Array:
            nonlocal drawn, values
            if period >= drawn:
                values = pcg.next_uniforms(state, period + 1 - drawn).reshape(len(purposes), -1)
                drawn = period + 1
            return values if self.cases == 1 else np.tile(values, self.cases)

        return at

    def normals(self, purpose: str, correlation: float, unseen: int = 0) -> Callable[[int], Array]:
        """A function from a count to each replication's next standard normal values.

        A share `correlation` of their variance is common to all nodes. The first `unseen` values
        are a warm-up, which has its own common part so that the later ones line up.
        """
        own, left = pcg.started(self._words([purpose])), unseen
        if not correlation:
            return lambda count: pcg.next_normals(own, count).T
        words = replace(self, node="")._words([f"{purpose} unseen", f"{purpose} seen"])
        warm_up, common = np.split(pcg.started(words), 2)

        def following(count: int) -> Array:
            nonlocal left
            shared, left = pcg.next_normals(warm_up if left > 0 else common, count), left - count
            alone = pcg.next_normals(own, count)
            return (math.sqrt(correlation) * shared + math.sqrt(1 - correlation) * alone).T

        return following

    def _address(self, purpose: str) -> tuple[int, int]:
        digest = hashlib.blake2s(f"{self.node}\0{purpose}".encode(), digest_size=8).digest()
        return int.from_bytes(digest[:4]), int.from_bytes(digest[4:])

    def _words(self, purposes: Sequence[str]) -> pcg.Words:
        """A row for each purpose and replication."""
        entropy = np.zeros((len(purposes), len(self.replications), 7), np.uint64)
        entropy[..., 1], entropy[..., 0] = divmod(self.seed, 2**32)
        entropy[..., 4] = self.replications
        entropy[..., 5:] = np.array([self._address(purpose) for purpose in purposes])[:, None]
        return pcg.seed_words(entropy.reshape(-1, 7))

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


class _Seed(ISpawnableSeedSequence):
    """A `SeedSequence` whose words for a `PCG64` are already worked out."""

    def __init__(self, words: pcg.Words, seed: int, address: tuple[int, ...]) -> None:
        self._words, self._seed, self._address = words, seed, address

    @cached_property
    def _sequence(self) -> np.random.SeedSequence:
        return np.random.SeedSequence(self._seed, spawn_key=self._address)

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        is_known = n_words == 4 and dtype is np.uint64
        return self._words if is_known else self._sequence.generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._sequence.spawn(n_children)


def block_lengths(periods: int, most: int = BLOCK) -> list[int]:
    return [min(most, periods - start) for start in range(0, periods, most)]
