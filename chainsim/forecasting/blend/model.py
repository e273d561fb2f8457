"""The blend's state, and what it does in a period."""

from collections import deque

import numpy as np

from chainsim.base.arrays import Array, divided, sum_tables
from chainsim.base.pools import Pools
from chainsim.base.running import RunningMean
from chainsim.demand.known import with_gaps
from chainsim.forecasting.activity import Activity, patience_for
from chainsim.forecasting.base import ForecastTask
from chainsim.forecasting.blend.correction import Correction
from chainsim.forecasting.blend.members import SMOOTHING, Levels, Weights
from chainsim.forecasting.blend.own_forecasts import OwnForecasts
from chainsim.forecasting.blend.profiles import Profiles, without_index

SETTLED = 7
"""The records after which an item's forecast is good enough to judge a holiday by."""
FREAK_SALE, MANY_SALES = 5.0, 12
"""After many sales, a demand of so many times the largest is not taken at its word."""
OFTEN = 0.4
"""An item that sells in a smaller share of periods has levels that move as much more slowly."""


class BlendModel:
    """Each member is a smoothed level times a profile. Their weighted mean is then corrected.

    Args:
        shape: That of the training history, `(lanes, periods)`.
        task: Its `known` holds only what this blend may use.
        trusts_planner: The planner's own forecasts, where there are any, replace the blend's.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        task: ForecastTask,
        *,
        seasons: tuple[int, ...],
        trusts_planner: bool,
    ) -> None:
        lanes, periods = shape
        self._task, self._period, self._trusts_planner = task, task.first_period, trusts_planner
        self._pools = Pools.labelled(task.pools, lanes)
        self._activity = Activity(self._pools, patience_for(task.frequency))
        self._profiles = Profiles(task, self._pools, seasons, task.known)
        profiles = self._profiles.patterns.shape[1]
        self._levels = Levels(profiles, lanes)
        is_seasonal = np.arange(profiles) >= self._profiles.unseasonal
        self._own = None
        if task.known.forecasts is not None:
            self._own = OwnForecasts(task.known.forecasts, task.first_period)
            is_seasonal = np.append(is_seasonal, [False] * OwnForecasts.PROFILES)
        self._weights = Weights(is_seasonal, lanes, task.horizon)
        week = seasons[0] if seasons and seasons[0] <= 7 else 1
        pools = 2 * self._pools.count
        self._correction = Correction(lanes, pools=pools, week=week, horizon=task.horizon)
        self._before_pause = [np.zeros_like(part) for part in self._memory()]
        self._share_selling = RunningMean(lanes, rate=0.02)
        self._level, self._next_without_occasions = np.zeros((2, lanes))
        self._spreads: deque[Array] = deque(maxlen=periods)

    def update(self, demand: Array) -> Array:
        plausible = self._most_plausible()
        demand = self._activity.update(with_gaps(demand, self._task.recorded, self._period))
        self._period += 1
        self._forget_pauses(demand)
        self._learn(demand, plausible)
        return self._forecast().T[:, : self._task.steps]

    def spreads(self, count: int) -> Array:
        """The members' disagreement and the season's doubt, in each of the last periods."""
        return np.array([self._spreads[-ago] for ago in range(count, 0, -1)]).T

    def learning_period(self) -> Array:
        """The periods until it has seen its longest season."""
        longest = max((season.length for season in self._profiles.seasons), default=1)
        return np.full(len(self._level), float(longest))

    def describe(self, lane: int) -> str:
        if self._activity.discontinued[lane]:
            return "blend: the item looks discontinued"
        weights = self._latest_weights[..., lane]
        parts = [f"level {self._level[lane]:.4g}", f"smoothing {weights.sum(0) @ SMOOTHING:.2f}"]
        for number, season in enumerate(self._profiles.seasons):
            if season.is_known:
                share = weights[self._profiles.of_season(number)].sum()
                parts.append(f"{share:.0%} on a season of {season.length}")
        if self._own is not None:
            parts.append(f"{weights[-OwnForecasts.PROFILES :].sum():.0%} on the file's forecasts")
        if self._activity.paused[lane]:
            parts.append("the item has paused")
        return f"blend: {', '.join(parts)}"

    def _memory(self) -> tuple[Array, ...]:
        return self._levels.values, self._levels.exposure, self._weights.losses

    def _forget_pauses(self, demand: Array) -> None:
        """An item that comes back from a pause carries on from where it was at its last sale."""
        stopping = np.flatnonzero((self._activity.zeros == 1) & (demand <= 0))
        resuming = np.flatnonzero(self._activity.resumed)
        for before, now in zip(self._before_pause, self._memory(), strict=True):
            before[..., stopping] = now[..., stopping]
            now[..., resuming] = before[..., resuming]

    def _most_plausible(self) -> Array:
        """The most that the coming demand counts for in a level. More may be a typing error.

        If demand has really jumped, the limit is out of the way one period later.
        """
        expected = self._next_without_occasions * self._profiles.occasions[0]
        most = FREAK_SALE * np.maximum(self._activity.largest, expected)
        return np.where(self._activity.sales >= MANY_SALES, most, np.inf)

    def _learn(self, demand: Array, plausible: Array) -> None:
        activity, profiles, levels = self._activity, self._profiles, self._levels
        expected = self._next_without_occasions
        weight = np.minimum(divided(expected, self._level), 1.0) * (activity.records > SETTLED)
        indices = profiles.update(demand, paused=activity.paused, expected=expected, weight=weight)
        demand = np.minimum(demand, plausible)

        selling = np.where(activity.paused, np.nan, demand)
        share = self._share_selling
        if len(activity.launched):
            levels.begin_after(activity.head_start, activity.launched)
            share.begin_with(0.0, activity.head_start, activity.launched)
        share.add(np.sign(np.maximum(selling, 0)))
        pace = np.minimum((share.value * share.count + 0.5) / (share.count + 0.5) / OFTEN, 1)
        levels.update(demand, indices, pace)
        for number, season in enumerate(profiles.seasons):
            if season.is_new:
                members, saw_it = (
                    profiles.of_season(number),
                    activity.records >= 0.75 * season.length,
                )
                levels.values[members] = np.where(saw_it, season.mean, levels.values[members])
                levels.exposure[members] = levels.exposure[0]

        self._weights.update(demand)
        self._correction.update(demand, without_index(selling, indices[profiles.usual]))
        if self._own is not None:
            self._own.update(demand)

    def _forecast(self) -> Array:
        """`(steps, lanes)`."""
        activity, profiles, horizon = self._activity, self._profiles, self._task.horizon
        like_items = self._pools.split(activity.sparse, 2)
        selling = (activity.sales > 0) & ~activity.paused
        weights = self._latest_weights = self._weights.values(like_items, selling)
        levels = np.maximum(self._levels.values, 0)
        indices = profiles.patterns * profiles.occasions[:, None]
        totals = levels * sum_tables(indices[:horizon])[:, None]

        by_profile = (weights[: len(levels)] * levels).sum(axis=1)
        plain = sum_tables((profiles.patterns * by_profile).swapaxes(0, 1))
        self._level, self._next_without_occasions = sum_tables(by_profile), plain[0]
        forecasts, most = plain * profiles.occasions, activity.most_per_period / 2
        if self._own is not None:
            own = self._own.members(indices[:, profiles.usual, None] * levels[profiles.usual])
            totals = np.concatenate([totals, sum_tables(own[:horizon])])
            forecasts += (own * weights[len(levels) :]).sum(axis=2).sum(axis=1)
            most = np.fmax(most, own.max(axis=(1, 2)))
        self._weights.expect(np.where(activity.sales > 0, totals, np.nan))

        total = sum_tables(forecasts[:horizon])
        variance = sum_tables((weights * (totals - total) ** 2).sum(axis=1))
        if profiles.seasons:
            variance += self._level**2 * profiles.seasons[-1].doubt(horizon)
        self._spreads.append(np.sqrt(variance))
        forecasts[:horizon] *= self._correction.factor(
            total,
            others=totals[:, 1],
            indices=indices[:horizon, profiles.usual],
            like_items=like_items,
            selling=selling,
        )
        forecasts = np.minimum(forecasts, most)
        if self._own is not None and self._trusts_planner:
            given = self._own.given(len(forecasts))
            forecasts = np.where(np.isnan(given), forecasts, given)
        return np.asarray(forecasts * ~activity.discontinued)
