"""What `measure` returns."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from chainsim.base.settings import kind_of, listed
from chainsim.data.keys import argument
from chainsim.forecasting.base import Forecaster
from chainsim.measuring.alignment import Aligned
from chainsim.measuring.cautions import cautions
from chainsim.measuring.comparison import compare, with_total
from chainsim.measuring.patterns import find_patterns, likely_season
from chainsim.measuring.uncertainty import backtest


class MeasuredBullwhip:
    """The ratios of a company's tiers, with cautions and remarks.

    `chainsim.Measurement` describes its attributes, and adds the page that a notebook shows.
    """

    def __init__(
        self,
        aligned: Aligned,
        horizons: Sequence[int],
        forecaster: Forecaster,
        season_length: int | None,
        understood: Sequence[str] = (),
    ) -> None:
        values, known = with_total(aligned)
        recorded = np.where(known, values, np.nan)
        season = season_length or aligned.calendar.season_length
        if season_length is None and aligned.calendar.frequency is None:
            season = likely_season(recorded[:, -1])
        daily = aligned.calendar.frequency == "day" and season_length is None
        patterns = find_patterns(recorded, season, daily)
        errors, noted = backtest(values, known, horizons, forecaster, season)
        rows = pd.concat(
            [
                compare(aligned, tier, recorded, patterns, errors, max(horizons))
                for tier in range(1, len(aligned.tiers))
            ]
        )
        self.overall, self.total, self.items = (
            rows[rows["scope"] == scope].drop(columns=unused).reset_index(drop=True)
            for scope, unused in (
                ("overall", ["scope", "item"]),
                ("total", ["scope", "item"]),
                ("item", ["scope"]),
            )
        )
        self.tiers = aligned.tiers
        periods = pd.Index(aligned.periods, name="period")
        self.series = pd.DataFrame(recorded[:, -1].T, periods, self.tiers)
        told = (
            caution
            for row in self.overall.itertuples()
            for caution in cautions(self.tiers[0], row, self._items_of(row.tier))
        )
        self.cautions = list(dict.fromkeys(told))
        self.remarks = [
            *understood,
            *aligned.remarks,
            *self._undefined(),
            _method(aligned, horizons, forecaster),
            _season(season, int(known.sum(axis=1).max())),
            *(f"In {count:,} series: {note}." for note, count in noted.items()),
        ]

    def __repr__(self) -> str:
        return f"<Measurement of {listed(self.tiers)}: {self.items['item'].nunique():,} item(s)>"

    def _items_of(self, tier: object) -> pd.DataFrame:
        return self.items[self.items["tier"] == str(tier)]

    def _undefined(self) -> Iterator[str]:
        items = self._items_of(self.tiers[1])
        flat = items["bwr"].isna()
        reasons = {
            "no BWR, because their demand never varies": flat,
            "no RFU, because they are too short to backtest, or their demand was forecast "
            "without error": items["rfu"].isna(),
            "no interval for BWR, because they are too short or too sparse to resample": ~flat
            & items["bwr_low"].isna(),
        }
        for reason, which in reasons.items():
            if names := list(items["item"][which]):
                yield f"{len(names):,} item(s) have {reason}: {listed(names, 8)}."


def _method(aligned: Aligned, horizons: Sequence[int], forecaster: Forecaster) -> str:
    tiers, span = aligned.tiers, aligned.calendar.span
    over = span(horizons[0])
    if len(set(horizons)) > 1:
        over = " and ".join(f"{span(h)} of {t}" for t, h in zip(tiers, horizons, strict=True))
    return (
        f"RFU compares the errors of {kind_of(forecaster)} "
        f"forecasts over {over} (lead time plus review period), made for periods that the fit "
        "had not seen."
    )


def _season(season_length: int, periods: int) -> str:
    if season_length == 1:
        return f"No season was assumed; if there is one, give {argument('season_length')}."
    if periods < 2 * season_length:
        return f"No season was looked for: that takes two seasons of {season_length} periods."
    return f"A season of {season_length} periods was looked for."
