"""What `measure` returns."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.settings import kind_of, listed
from chainsim.data.keys import argument
from chainsim.forecasting.base import Forecaster
from chainsim.measuring.cautions import about_a_step, cautions
from chainsim.measuring.comparison import ENDS, Chain, with_total
from chainsim.measuring.patterns import Patterns, find_patterns, likely_season, no_patterns
from chainsim.measuring.periods import by_period
from chainsim.measuring.records.alignment import Aligned
from chainsim.measuring.uncertainty import Backtest, backtest
from chainsim.measuring.verdicts import basis_of, verdict
from chainsim.measuring.volumes import volume_scales

ALL_OF_IT = 0.999
"""Demand whose variance is so much a single step was laid down, as in a game, and is not random."""
IN_A_GAME = (
    "Demand is a single step with no noise, as in a beer game. So the ratios describe this one "
    "run and have no intervals, and there are no forecast errors for RFU to compare."
)


class Method(NamedTuple):
    """How to measure. `horizons` has the protection interval of each tier."""

    horizons: Sequence[int]
    forecaster: Forecaster
    season_length: int | None
    adjust: str


class MeasuredBullwhip:
    """The ratios of a company's tiers, with cautions and remarks.

    `chainsim.Measurement` describes its attributes, and adds the page that a notebook shows.
    """

    def __init__(self, aligned: Aligned, method: Method, shortest: Aligned | None = None) -> None:
        values, known = with_total(aligned)
        recorded = np.where(known, values, np.nan)
        season, patterns = _patterns(recorded, aligned, method)
        is_game = bool(patterns.step[-1] > ALL_OF_IT)
        scales = np.ones(values.shape[:2])
        if method.adjust in ("volume", "both") or (method.adjust == "auto" and not is_game):
            scales = volume_scales(recorded, vouched=method.adjust != "auto")
        tested = Backtest(np.full(values.shape, np.nan), Counter())
        if not is_game:
            tested = backtest(values, known, method.horizons, method.forecaster, season)
        chain = Chain(aligned, recorded, patterns, scales, tested.errors, max(method.horizons))

        self.tiers = aligned.tiers
        periods = pd.Index(aligned.periods, name="period")
        self.series = pd.DataFrame(recorded[:, -1].T, periods, self.tiers)
        self.cautions = [] if is_game else list(about_a_step(self.tiers[0], patterns.step[-1]))
        self._judge(chain, method.adjust, is_game)
        self.by_period = by_period(aligned, shortest)
        self.remarks = list(aligned.remarks)
        if is_game:
            self.by_period[["bwr_low", "bwr_high"]] = np.nan
            self.remarks.append(IN_A_GAME)
        else:
            self.remarks += [*self._undefined(), _about_rfu(aligned, method)]
            self.remarks.append(_about_the_season(season, int(known.sum(axis=1).max())))
        self.remarks += [f"In {count:,} series: {note}." for note, count in tested.notes.items()]

    def __repr__(self) -> str:
        return f"<Measurement of {listed(self.tiers)}: {self.items['item'].nunique():,} item(s)>"

    def _judge(self, chain: Chain, adjust: str, is_game: bool) -> None:
        """Compare each tier with customer demand and with the tier below."""
        tables, verdicts = [], []
        for tier in range(1, len(self.tiers)):
            compared = {against: chain.compare(tier, against) for against in sorted({0, tier - 1})}
            for each in compared.values() if is_game else ():
                each.loc[:, each.columns.str.endswith(ENDS[1:])] = np.nan
            overall = {against: next(each.itertuples()) for against, each in compared.items()}
            basis = basis_of(overall[0], adjust, chain.scales[tier, -1])
            for against, row in overall.items():
                is_scaled = basis.volume or (chain.scales[against, -1] != 1)
                own = basis._replace(volume=bool(is_scaled))
                verdicts.append(verdict(row, self.tiers[against], own, is_exact=is_game))
            table, below = compared[0], compared[tier - 1]
            steps = {f"{r}_step{end}": below[r + end] for r in ("bwr", "rfu") for end in ENDS}
            tables.append(table.assign(**steps))
            items = table[table["scope"] == "item"]
            self.cautions += cautions(self.tiers[0], overall[0], items, basis, is_game=is_game)
        self.cautions = list(dict.fromkeys(self.cautions))
        self.verdicts = pd.DataFrame(verdicts)
        rows = pd.concat(tables)
        self.overall = _of_scope(rows, "overall").drop(columns="item")
        self.total = _of_scope(rows, "total").drop(columns="item")
        self.items = _of_scope(rows, "item")

    def _undefined(self) -> Iterator[str]:
        items = self.items[self.items["tier"] == self.tiers[1]]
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


def _of_scope(rows: pd.DataFrame, scope: str) -> pd.DataFrame:
    return rows[rows["scope"] == scope].drop(columns="scope").reset_index(drop=True)


def _patterns(recorded: Array, aligned: Aligned, method: Method) -> tuple[int, Patterns]:
    """The length of a season, and the patterns that the adjusted BWR leaves out."""
    calendar, given = aligned.calendar, method.season_length
    season = given or calendar.season_length
    if given is None and calendar.frequency is None and season == 1:
        season = likely_season(recorded[:, -1])
    daily = calendar.frequency == "day" and given is None
    is_asked = method.adjust in ("pattern", "both")
    found = find_patterns(recorded, season, daily, steps=not is_asked)
    if method.adjust in ("none", "volume"):
        return season, no_patterns(recorded)._replace(step=found.step)
    return season, found


def _about_rfu(aligned: Aligned, method: Method) -> str:
    tiers, span, horizons = aligned.tiers, aligned.calendar.span, method.horizons
    over = span(horizons[0])
    if len(set(horizons)) > 1:
        over = " and ".join(f"{span(h)} of {t}" for t, h in zip(tiers, horizons, strict=True))
    return (
        f"RFU compares the errors of {kind_of(method.forecaster)} "
        f"forecasts over {over} (lead time plus review period), made for periods that the fit "
        "had not seen."
    )


def _about_the_season(season_length: int, periods: int) -> str:
    if season_length == 1:
        return f"No season was assumed; if there is one, give {argument('season_length')}."
    if periods < 2 * season_length:
        return f"No season was looked for: that takes two seasons of {season_length} periods."
    return f"A season of {season_length} periods was looked for."
