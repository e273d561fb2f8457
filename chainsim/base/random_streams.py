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
from chainsim.base.arrays import Array, Indices

BLOCK = 512
"""Periods that are drawn at a time, so that memory does not grow with the length of a run."""

Draw = Callable[[np.random.Generator, int], Array]


Address = tuple[str, str]
"""A node and a purpose."""


@dataclass(frozen=True)
class Streams:
    """The random streams of one node.

    Lanes run through `replications` once for each of `cases`, and all cases get the same numbers.
    A built-in component may serve several alike nodes. `nodes` then names the node of each case.
    """

    seed: int
    node: str
    replications: Sequence[int]
    cases: int = 1
    nodes: Sequence[str] = ()

    def generator(self, purpose: str, replication: int) -> np.random.Generator:
        address = (replication, *_numbers_of(self.node, purpose))
        sequence = np.random.SeedSequence(self.seed, spawn_key=address)
        return np.random.Generator(np.random.PCG64(sequence))

    def generators(self, purpose: str) -> list[np.random.Generator]:
        """A fresh NumPy generator for each of `replications`."""
        numbers = _numbers_of(self.node, purpose)
        seeds: list[Any] = [
            _Seed(words, self.seed, (replication, *numbers))
            for replication, words in zip(self.replications, self._words([purpose]), strict=True)
        ]
        return [np.random.Generator(np.random.PCG64(seed)) for seed in seeds]

    def uniforms(self, *purposes: str) -> Callable[[int], Array]:
        """A function from a period to `(purposes, lanes)` values between 0 and 1.

        They are those of `by_period` with `Generator.random`, but take no memory to speak of.
        A period may be asked for again, but periods must not go backwards.
        """
        nodes, stream_of_lane = self._layout
        addresses = [(node, purpose) for purpose in purposes for node in nodes]
        draws = uniforms_at(self.seed, addresses, self.replications)
        if len(nodes) == self.cases:
            return lambda period: draws(period).reshape(len(purposes), -1)
        return lambda period: draws(period).reshape(len(purposes), -1).take(stream_of_lane, axis=1)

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

    def poissons(self, purpose: str, mean: float) -> Callable[[int], Array]:
        """A function from a count to each replication's next Poisson values."""
        state = pcg.started(self._words([purpose]))
        return lambda count: pcg.next_poissons(state, count, mean).T

    def by_period(self, purpose: str, draw: Draw) -> Callable[[int], Array]:
        """A function from a period to one value for each lane; periods must not go backwards.

        `draw(generator, count)` makes the values of `count` periods for one replication.

        After `draw = task.streams.by_period("mine", lambda rng, n: rng.normal(size=n))`, a policy
        gets its numbers from `draw(now.period)`.
        """
        nodes, stream_of_lane = self._layout
        generators = [
            generator
            for node in nodes
            for generator in replace(self, node=node).generators(purpose)
        ]
        block, end = np.empty((0, 0)), 0

        def at(period: int) -> Array:
            nonlocal block, end
            while period >= end:
                block = np.column_stack([draw(generator, BLOCK) for generator in generators])
                end += BLOCK
            return np.asarray(block[period % BLOCK].take(stream_of_lane))

        return at

    @cached_property
    def _layout(self) -> tuple[list[str], Indices]:
        """The distinct nodes, and for each lane its place among all their replications."""
        nodes: dict[str, int] = {}
        numbers = [nodes.setdefault(n, len(nodes)) for n in self.nodes or [self.node] * self.cases]
        size = len(self.replications)
        return list(nodes), (np.array(numbers)[:, None] * size + np.arange(size)).ravel()

    def _words(self, purposes: Sequence[str]) -> pcg.Words:
        return _seed_words(self.seed, [(self.node, each) for each in purposes], self.replications)


def uniforms_at(
    seed: int, addresses: Sequence[Address], replications: Sequence[int]
) -> Callable[[int], Array]:
    """A function from a period to `(addresses, replications)` values between 0 and 1."""
    state = pcg.started(_seed_words(seed, addresses, replications))
    drawn, values = 0, np.empty((0, 0))

    def at(period: int) -> Array:
        nonlocal drawn, values
        if period >= drawn:
            values = pcg.next_uniforms(state, period + 1 - drawn).reshape(len(addresses), -1)
            drawn = period + 1
        return values

    return at


def _numbers_of(node: str, purpose: str) -> tuple[int, int]:
    digest = hashlib.blake2s(f"{node}\0{purpose}".encode(), digest_size=8).digest()
    return int.from_bytes(digest[:4]), int.from_bytes(digest[4:])


def _seed_words(seed: int, addresses: Sequence[Address], replications: Sequence[int]) -> pcg.Words:
    """A row for each address and replication."""
    entropy = np.zeros((len(addresses), len(replications), 7), np.uint64)
    entropy[..., 1], entropy[..., 0] = divmod(seed, 2**32)
    entropy[..., 4] = replications
    entropy[..., 5:] = np.array([_numbers_of(*address) for address in addresses])[:, None]
    return pcg.seed_words(entropy.reshape(-1, 7))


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
