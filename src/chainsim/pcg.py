"""NumPy's `SeedSequence` and `PCG64`, for many streams at once and with the very same numbers.

NumPy takes about 20 µs to seed one generator, and a large network has hundreds of thousands.
"""

import numpy as np
from numpy.typing import NDArray

from chainsim.arrays import Array
from chainsim.compiled import kernel

Words = NDArray[np.uint64]
HALF, LOW = np.uint64(32), np.uint64(0xFFFFFFFF)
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


@kernel
def _step(state: Words, row: int) -> None:
    """A row holds the 128 bits of the state, then those of the increment."""
    high, low = state[row, 0], state[row, 1]
    a, b, c, d = low >> HALF, low & LOW, MULTIPLIER_LOW >> HALF, MULTIPLIER_LOW & LOW
    middle = a * d + ((b * d) >> HALF)
    carried = a * c + (middle >> HALF) + (((middle & LOW) + b * c) >> HALF)
    state[row, 0] = carried + high * MULTIPLIER_LOW + low * MULTIPLIER_HIGH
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
def next_uniforms(state: Words, steps: int) -> Array:
    """What `Generator.random` gives at its `steps`-th call from now, for each row."""
    values = np.empty(len(state))
    for row in range(len(state)):
        for _ in range(steps):
            _step(state, row)
        bits, turn = state[row, 0] ^ state[row, 1], state[row, 0] >> np.uint64(58)
        bits = (bits >> turn) | (bits << ((np.uint64(64) - turn) & np.uint64(63)))
        values[row] = (bits >> np.uint64(11)) * 2.0**-53
    return values
