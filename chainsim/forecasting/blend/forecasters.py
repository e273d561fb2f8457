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
