"""NumPy's `SeedSequence`, `PCG64`, normal and Poisson values, for many streams at once.

NumPy takes about 20 µs to seed one generator, and a large network has hundreds of thousands. These
kernels give the same numbers, so a stream can also be had as a NumPy generator.
"""

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from chainsim.base.arrays import Array
from chainsim.base.kernels import exact_kernel, inlined_kernel, kernel

Words = NDArray[np.uint64]
HALF, LOW = np.uint64(32), np.uint64(0xFFFFFFFF)
TAIL = 3.654152885361009
ONE, POOL = np.uint64(1), 4
MULTIPLIER_HIGH, MULTIPLIER_LOW = np.uint64(0x2360ED051FC65DA4), np.uint64(0x4385DF649FCCF645)


@kernel
def _hashed(value: np.uint64, constant: np.uint64, step: int) -> tuple[np.uint64, np.uint64]:
    following = (constant * np.uint64(step)) & LOW
    value = ((value ^ constant) * following) & LOW
    return value ^ (value >> np.uint64(16)), following


@kernel
def seed_words(entropy: Words) -> Words:
    """`SeedSequence.generate_state(4, uint64)` for each row of at least four 32-bit words."""
    words, pool = np.zeros((len(entropy), 4), np.uint64), np.empty(POOL, np.uint64)
    for row in range(len(entropy)):
        constant = np.uint64(0x43B0D7E5)
        for i in range(POOL):
            pool[i], constant = _hashed(entropy[row, i], constant, 0x931E8875)
        for source in range(entropy.shape[1]):
            for i in range(POOL):
                if i != source:
                    value = pool[source] if source < POOL else entropy[row, source]
                    value, constant = _hashed(value, constant, 0x931E8875)
                    mixed = (np.uint64(0xCA01F9DD) * pool[i] - np.uint64(0x4973F715) * value) & LOW
                    pool[i] = mixed ^ (mixed >> np.uint64(16))
        constant = np.uint64(0x8B51F9DD)
        for i in range(2 * POOL):
            value, constant = _hashed(pool[i % POOL], constant, 0x58F38DED)
            words[row, i // 2] |= value << np.uint64(32 * (i % 2))
    return words


@kernel
def _add(state: Words, row: int, high: np.uint64, low: np.uint64) -> None:
    state[row, 1] += low
    state[row, 0] += high + np.uint64(state[row, 1] < low)


@intrinsic  # type: ignore[untyped-decorator]
def _upper_half(_: Any, one: Any, other: Any) -> Any:
    """Of the 128-bit product of two words, which is one machine instruction."""

    def build(_context: Any, builder: Any, _signature: Any, words: Any) -> Any:
        wide = type(words[0].type)(128)
        product = builder.mul(*(builder.zext(word, wide) for word in words))
        return builder.trunc(builder.lshr(product, wide(64)), words[0].type)

    return one(one, other), build


@kernel
def _step(state: Words, row: int) -> None:
    """A row holds the 128 bits of the state, then those of the increment."""
    high, low = state[row, 0], state[row, 1]
    state[row, 0] = _upper_half(low, MULTIPLIER_LOW) + high * MULTIPLIER_LOW + low * MULTIPLIER_HIGH
    state[row, 1] = low * MULTIPLIER_LOW
    _add(state, row, state[row, 2], state[row, 3])


@kernel
def started(words: Words) -> Words:
    """The state of a `PCG64` for each row of seed words."""
    state = np.zeros_like(words)
    for row in range(len(words)):
        state[row, 2] = (words[row, 2] << ONE) | (words[row, 3] >> np.uint64(63))
        state[row, 3] = (words[row, 3] << ONE) | ONE
        _step(state, row)
        _add(state, row, words[row, 0], words[row, 1])
        _step(state, row)
    return state


@kernel
def _next_bits(state: Words, row: int) -> np.uint64:
    _step(state, row)
    bits, turn = state[row, 0] ^ state[row, 1], state[row, 0] >> np.uint64(58)
    return np.uint64((bits >> turn) | (bits << ((np.uint64(64) - turn) & np.uint64(63))))


@kernel
def _next_uniform(state: Words, row: int) -> float:
    return float(np.int64(_next_bits(state, row) >> np.uint64(11))) * 2.0**-53


@kernel
def next_uniforms(state: Words, steps: int) -> Array:
    """What `Generator.random` gives at its `steps`-th call from now, for each row."""
    values = np.empty(len(state))
    for row in range(len(state)):
        for _ in range(steps):
            values[row] = _next_uniform(state, row)
    return values


def _ziggurat() -> Array:
    """The right edges of the 256 layers of equal area that cover half a normal density.

    Layer 0 is the base with the tail, and layer 1 the top (Marsaglia and Tsang, 2000).
    """
    density = math.exp(-TAIL * TAIL / 2)
    area = TAIL * density + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    edges = [TAIL]
    while len(edges) < 255:
        edges.append(math.sqrt(-2 * math.log(area / edges[-1] + math.exp(-(edges[-1] ** 2) / 2))))
    return np.array([area / density, *reversed(edges)])


EDGES = _ziggurat()
INNER = np.array([TAIL, 0.0, *EDGES[1:-1]])
"""Up to here, a layer lies wholly under the density."""


@inlined_kernel
def _beyond_inner(state: Words, row: int, layer: int, size: float) -> float:
    """The size of a value that fell on the ragged end of its layer, or −1 if it is refused."""
    if layer == 0:
        while True:
            excess = -math.log1p(-_next_uniform(state, row)) / TAIL
            if -2 * math.log1p(-_next_uniform(state, row)) > excess * excess:
                return TAIL + excess
    top, bottom = math.exp(-(INNER[layer] ** 2) / 2), math.exp(-(EDGES[layer] ** 2) / 2)
    is_under = (top - bottom) * _next_uniform(state, row) + bottom < math.exp(-size * size / 2)
    return size if is_under else -1.0


@kernel
def next_normals(state: Words, count: int) -> Array:
    """What `Generator.standard_normal` gives, to rounding, as `(count, rows)`."""
    values = np.empty((count, len(state)))
    for at in range(count):
        for row in range(len(state)):
            size, bits = -1.0, np.int64(0)
            while size < 0:
                bits = np.int64(_next_bits(state, row))
                layer = int(bits & 255)
                size = ((bits >> 9) & (2**52 - 1)) * 2.0**-52 * EDGES[layer]
                if size >= INNER[layer]:
                    size = _beyond_inner(state, row, layer, size)
                    bits = bits if layer else bits >> 9  # The tail's sign is another bit.
            values[at, row] = size * (1 - ((bits >> 7) & 2))
    return values


@kernel
def _poisson_by_products(state: Words, row: int, least: float) -> float:
    """Knuth's method: the number of uniform values whose product stays above e^−mean."""
    count, product = 0.0, _next_uniform(state, row)
    while product > least:
        count, product = count + 1, product * _next_uniform(state, row)
    return count


@exact_kernel
def _poisson_by_rejection(state: Words, row: int, mean: float) -> float:
    """The transformed rejection of Hörmann (1993), with his constants."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        centred, height = _next_uniform(state, row) - 0.5, _next_uniform(state, row)
        to_edge = 0.5 - abs(centred)
        value = np.floor((2 * a / to_edge + b) * centred + mean + 0.43)
        if to_edge >= 0.07 and height <= 0.9277 - 3.6224 / (b - 2):
            return float(value)
        if value >= 0 and not (to_edge < 0.013 and height > to_edge):
            hat = height * (1.1239 + 1.1328 / (b - 3.4)) / (a / to_edge**2 + b)
            if math.log(hat) <= value * math.log(mean) - mean - math.lgamma(value + 1):
                return float(value)


@kernel
def next_poissons(state: Words, count: int, mean: float) -> Array:
    """What `Generator.poisson` gives, as `(count, rows)`."""
    values, least = np.empty((count, len(state))), math.exp(-mean)
    for at in range(count):
        for row in range(len(state)):
            if mean < 10:
                values[at, row] = _poisson_by_products(state, row, least)
            else:
                values[at, row] = _poisson_by_rejection(state, row, mean)
    return values
