"""The members of a blend: a level for each profile and smoothing rate, and the weight of each."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, divided, sum_first_axis
from chainsim.base.kernels import kernel
from chainsim.base.pools import Pools

SMOOTHING = (0.01, 0.1, 0.3, 0.7)
FORGETTING = 0.03
OWN_LEARNING, POOL_LEARNING = 0.5, 0.3
"""The log weight that a member loses for each independent error, per log of its relative loss."""
DOUBT_OF_SPEED, DOUBT_OF_SEASON = 0.5, 3.0
"""The log weight that a member starts without: for each step up in speed, and, in a pool of one
item, for having a season."""
FREAK, LASTING = 3.0, 5.0
"""A period counts as at most FREAK times the usual loss. But while such losses go on, that limit
grows LASTING-fold with each horizon, because demand has then changed."""


class Levels:
    """Discounted demand ÷ discounted index, as `(profiles, rates, lanes)`.

    A period with a low index, such as a closed day, says little, and so moves a level little.
    """

    def __init__(self, profiles: int, lanes: int) -> None:
        self.values, self.exposure = np.zeros((2, profiles, len(SMOOTHING), lanes))

    def begin_after(self, zeros: Array, lanes: Indices) -> None:
        """Start some lanes as if they had sold nothing for so many periods."""
        self.exposure[..., lanes] = np.minimum(zeros[lanes], 1 / np.array(SMOOTHING)[:, None])

    def update(self, demand: Array, indices: Array, pace: Array) -> None:
        """`indices` is `(profiles, lanes)`. `pace`, from 0 to 1, slows a lane's smoothing down."""
        _smooth(demand, indices, np.multiply.outer(SMOOTHING, pace), self.values, self.exposure)


class Weights:
    """Each member's weight follows its recent squared errors over the horizon.

    The item's own errors count, and so do those of like items in its pool.

    Args:
        is_seasonal: For each profile.
    """

    def __init__(self, is_seasonal: Mask, lanes: int, horizon: int) -> None:
        self._horizon, self._seen = horizon, 0
        self._is_seasonal = np.repeat(is_seasonal, len(SMOOTHING))[:, None]
        self._speed = np.tile(np.arange(len(SMOOTHING)), len(is_seasonal))[:, None]
        self.losses = np.zeros((len(self._speed), lanes))
        self._count, self._latest = np.zeros((2, lanes))
        self._forecasts = np.full((horizon, *self.losses.shape), np.nan)
        self._demand = np.zeros((horizon, lanes))

    def expect(self, totals: Array) -> None:
        """Keep the members' forecasts of the coming horizon, until it has passed."""
        self._forecasts[self._seen % self._horizon] = totals.reshape(self.losses.shape)

    def update(self, demand: Array) -> None:
        self._demand[self._seen % self._horizon] = demand
        self._seen += 1
        forecasts = self._forecasts[self._seen % self._horizon]
        self._latest *= LASTING ** (1 / self._horizon)
        _add_losses(forecasts, sum_first_axis(self._demand), self.losses, self._count, self._latest)

    def values(self, like_items: Pools, selling: Mask) -> Array:
        """`(profiles, rates, lanes)`. Only the errors of `selling` lanes count in a pool."""
        usual = sum_first_axis(self.losses) / len(self.losses)
        evidence = self._count / self._horizon * (usual > 1e-200)
        own = self.losses / np.maximum(usual, 1e-200)
        own += 1e-4
        np.log(own, out=own)
        own *= evidence

        counted = evidence * selling
        total, squares, crowd = like_items.sums(np.array([counted, counted * evidence, selling]))
        shared = POOL_LEARNING * like_items.sums(own * selling) * divided(squares, total**2)
        shared += DOUBT_OF_SPEED * self._speed
        shared += DOUBT_OF_SEASON * self._is_seasonal / np.maximum(crowd, 1)

        weights = like_items.to_lanes(-shared)
        weights -= OWN_LEARNING * own
        weights -= weights.max(axis=0)
        np.exp(weights, out=weights)
        weights /= sum_first_axis(weights)
        return weights.reshape(-1, len(SMOOTHING), len(usual))


@kernel
def _smooth(demand: Array, indices: Array, rates: Array, levels: Array, exposures: Array) -> None:
    for profile in range(len(indices)):
        for speed in range(len(rates)):
            level, exposure = levels[profile, speed], exposures[profile, speed]
            for lane in range(len(demand)):
                index = indices[profile, lane]
                if not np.isnan(demand[lane]) and index > 1e-3:
                    keep = 1 - rates[speed, lane] * min(index, 1.0)
                    exposure[lane] = keep * exposure[lane] + index
                    level[lane] += (demand[lane] - index * level[lane]) / exposure[lane]


@kernel
def _add_losses(
    forecasts: Array, actual: Array, losses: Array, count: Array, allowed: Array
) -> None:
    """`allowed` is a loss that is no freak in any case. It is replaced by the one now counted."""
    for lane in range(len(actual)):
        if np.isnan(actual[lane] + forecasts[0, lane]):
            allowed[lane] = 0.0
            continue
        now = before = 0.0
        for member in range(len(forecasts)):
            now += (actual[lane] - forecasts[member, lane]) ** 2
            before += losses[member, lane]
        limit = max(FREAK * before / count[lane], allowed[lane]) if before > 0 else np.inf
        weight = limit / now if now > limit else 1.0
        allowed[lane] = weight * now
        count[lane] = (1 - FORGETTING) * count[lane] + 1
        for member in range(len(forecasts)):
            loss = (actual[lane] - forecasts[member, lane]) ** 2
            losses[member, lane] = (1 - FORGETTING) * losses[member, lane] + weight * loss
