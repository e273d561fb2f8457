"""The blend and its variants, as forecasters."""

from dataclasses import replace
from typing import ClassVar, Literal

from chainsim.base.arrays import Array
from chainsim.base.settings import Flag, Spec, Whole, setting
from chainsim.data.calendar import Calendar
from chainsim.demand.known import KnownInAdvance
from chainsim.forecasting.base import ForecastTask, Model
from chainsim.forecasting.blend.model import BlendModel

LONGER_SEASONS = {"day": 52, "hour": 7}
"""How many of its short seasons make the longer one: a year of weeks, and a week of days."""


def seasons_of(length: int, calendar: Calendar | None, with_longer: bool) -> tuple[int, ...]:
    """Shortest first. Days with a week may also have the year, and hours with a day the week."""
    longer = 0
    if with_longer and calendar is not None and length == calendar.season_length:
        longer = length * LONGER_SEASONS.get(calendar.frequency or "", 0)
    return tuple(each for each in (length, longer) if each > 1)


class Blending(Spec):
    """What the blends have in common."""

    pools_items: ClassVar[bool] = True
    forecasts_totals: ClassVar[bool] = False
    fit_seconds: ClassVar[float] = 1e-3


class LevelBlend(Blending):
    """A weighted mean of levels that are smoothed at four speeds, with no season or promotion."""

    kind: Literal["level_blend"] = "level_blend"
    uses_known: ClassVar[tuple[str, ...]] = ("holidays",)

    def fit(self, history: Array, task: ForecastTask) -> Model:
        task = replace(task, known=KnownInAdvance(holidays=task.known.holidays))
        return BlendModel(history.shape, task, seasons=(), trusts_planner=False)


class SeasonalBlending(Blending):
    """A blend that has seasons."""

    season_length: Whole | None = setting(
        None,
        "Periods in a season, or 1 for none; if absent, the demand's, or what its dates suggest",
        give="a whole number, from 1 to 1,000",
        ge=1,
        le=1000,
    )

    def seasons(self, task: ForecastTask) -> tuple[int, ...]:
        usual = 1 if task.calendar is None else task.calendar.season_length
        length = self.season_length or (task.season_length if task.season_length > 1 else usual)
        return seasons_of(length, task.calendar, with_longer=self.season_length is None)


class Blend(SeasonalBlending):
    """A weighted mean of smoothed levels, each with and without seasonal patterns and promotions.

    It learns from all items of a file, and from alike nodes. It uses the `promotion` columns and
    the `holidays` of the node's demand.

    Each member is a level, smoothed at 0.01, 0.1, 0.3 or 0.7, times a profile. A member gains
    weight when its recent errors over the protection interval were small, for this item and for
    like items. It never forecasts below zero. The profiles are learnt as follows.

    - A season is used once a whole one has been seen. An item's own pattern is pulled towards that
      of all items. Days have both the week and the year, and a weekday on which a shop is shut gets
      an index near 0.
    - Promotions come from a regression of log demand on those columns, pulled towards that of all
      items. Where a coming value is missing, the usual one is assumed.
    - Each public holiday, and each period around it, has a factor, wherever it falls that year. One
      that has not been seen is taken to be like the others. With `"DE"`, each item shows for itself
      whether it keeps a regional holiday. Dates come from the `holidays` package, and a week's date
      is taken as its first day.
    - In daily demand the days of the month have factors too, because pay days move it.

    A regression over all items then corrects the mean by what recent periods suggest, such as a dip
    after a peak. It is applied only as far as its earlier corrections have helped.

    Zeros before an item's first sale are ignored, except that among slow movers a first sale is
    taken as one sale of a slow mover. An item that sells in under 40% of the periods has levels
    that move more slowly. After 12 sales, a demand counts in the levels as at most five times the
    largest before it, or five times its forecast. An item that comes back from a pause carries on
    from where it was.

    An item looks discontinued, and its forecast is 0, after 8 periods (28 days, or 168 hours) with
    no record. So it does after a run of zeros as long, whose chance is below 1 in 10,000. That run
    must also be twice as long as any that the item came back from, and under a tenth of the pool's
    pauses of about that length may have ended in a sale.

    A pool has about 400,000 periods in all, but at least 300 series, or 50 where the horizon is
    very long. A larger file is dealt out in turn. Items that an item table sets apart borrow
    others, up to 300 in all. If every forecaster of a scenario pools, items that start late join
    the same pool.
    """

    kind: Literal["blend"] = "blend"
    promotions: Flag = setting(
        True, "Whether to use the demand's promotion columns", give="true or false"
    )

    @property
    def uses_known(self) -> tuple[str, ...]:
        return ("promotion", "holidays") if self.promotions else ("holidays",)

    def fit(self, history: Array, task: ForecastTask) -> Model:
        promotions = task.known.promotions if self.promotions else ()
        task = replace(task, known=KnownInAdvance(promotions, holidays=task.known.holidays))
        return BlendModel(history.shape, task, seasons=self.seasons(task), trusts_planner=False)


class InformedBlend(SeasonalBlending):
    """`blend`, which also weighs the demand's `forecast` column, as given and free of bias."""

    kind: Literal["informed_blend"] = "informed_blend"
    trust_forecasts: Flag = setting(
        False,
        "Whether to take that column as it is, and blend only where it is empty",
        give="true or false",
    )
    uses_known: ClassVar[tuple[str, ...]] = ("promotion", "forecast", "holidays")

    def fit(self, history: Array, task: ForecastTask) -> Model:
        seasons = self.seasons(task)
        return BlendModel(history.shape, task, seasons=seasons, trusts_planner=self.trust_forecasts)
