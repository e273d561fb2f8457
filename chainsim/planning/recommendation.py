"""Choosing methods, testing them on the hold-out, and applying them to today."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.settings import listed
from chainsim.planning.backtest import Decisions, decide, pool_size, spaced
from chainsim.planning.choice import choose, find_season
from chainsim.planning.groups import GROUPS, classify, flags, in_words
from chainsim.planning.holdout import HoldOut, by_item, overall
from chainsim.planning.items import orders
from chainsim.planning.sales import Sales

CURVE_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)
MOST_ITEMS_ON_CURVE = 1000
FEW_DECISIONS = 100
FEWEST_DAYS = 7
"""A smaller lead time is seldom one in days that was taken for weeks or months."""
DOUBTS = {
    "discontinued": "look discontinued; check them, for they get no stock",
    "lapsed": "have lately stopped selling; check them, for they still get stock",
}


class Recommendation:
    """The tables of a plan, and the workings that its report draws on.

    `first` is the first period of the hold-out. `levels` and `textbook` are `(periods, items)` from
    there on, and their last row is today.
    """

    def __init__(
        self, sales: Sales, terms: pd.DataFrame, remarks: list[str], cautions: list[str]
    ) -> None:
        periods = len(sales.history.demand)
        self.sales, self.terms, self.first = sales, terms, periods - max(periods // 4, 1)
        self.holdout = HoldOut(sales.history.demand, self.first, terms)
        # Pools follow the items' names, so that the order of a file's rows changes nothing.
        self._by_name = np.argsort(sales.ids.index.to_numpy(object))
        self._choose()
        targets = terms["service_level"].to_numpy()[None]
        decided = self._decide(self._by_name, targets)
        self.levels, self.textbook = decided.levels[0], decided.textbook[0]
        self.flags = self._raise_flags() | {"no_outlook": decided.blind}
        self.items = self._items(decided)
        self.backtest = self._backtest(decided)
        self.comparison = self.holdout.comparison(self.levels, self.textbook, self.groups)
        self.remarks = [*sales.remarks, *remarks, self._season_in_words()]
        self.cautions = [*sales.cautions, *cautions, *self._cautions()]

    def _choose(self) -> None:
        """At the commonest horizon and target, on one pool of items, without the hold-out."""
        history = self.sales.history
        horizon = int(np.bincount(self.holdout.horizons).argmax())
        target = float(self.terms["service_level"].mode().iloc[0])
        sample = spaced(self._by_name, pool_size(history))
        if not self.sales.season_known:
            seasons = find_season(history.of(sample, self.first), horizon)
            history = replace(history, seasons=seasons)
        self.history = history
        parts = (classify(history.of(block, self.first)) for block in self._blocks())
        self.groups = np.concatenate(list(parts))
        training = history.of(sample, self.first)
        self.methods, self.candidates = choose(training, self.groups[sample], horizon, target)

    def _blocks(self) -> list[Indices]:
        count = len(self.terms)
        return np.array_split(np.arange(count), -(-count // pool_size(self.history)))

    def _decide(self, items: Indices, targets: Array) -> Decisions:
        """For these items, with the result in the file's order."""
        groups, horizons = self.groups[items], self.holdout.horizons[items]
        history, wanted = self.history.of(items), targets[:, items]
        decided = decide(history, self.methods, groups, horizons, wanted, self.first)
        return Decisions._make(table.take(np.argsort(items), axis=-1) for table in decided)

    def _raise_flags(self) -> dict[str, Mask]:
        parts = [flags(self.history.of(at), self.holdout.horizons[at]) for at in self._blocks()]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _items(self, decided: Decisions) -> pd.DataFrame:
        terms, level, forecast = self.terms, self.levels[-1], decided.forecast[-1]
        forecasters, estimators = np.array(self.methods, object)[self.groups].T
        ordered = orders(terms, level)
        columns = {
            "item": terms.index,
            "forecast": forecast,
            "safety_stock": level - forecast,
            "order_up_to": level,
            **ordered,
            "flags": in_words(self.flags),
            **{key: terms[key].array for key in ("lead_time", "review_period", "service_level")},
            "mean_demand": self.holdout.means,
            "group": np.array(GROUPS, object)[self.groups],
            "forecaster": np.where(decided.blind, "blend", forecasters),
            "method": estimators,
            "textbook_order_up_to": self.textbook[-1],
        }
        if not np.isnan(unit_cost := terms["unit_cost"].to_numpy()).all():
            columns["safety_stock_value"] = (level - forecast) * unit_cost
            columns |= {"order_value": ordered["order"] * unit_cost} if ordered else {}
        holding = terms["holding_cost"].fillna(1.0).to_numpy()
        for prefix, levels in (("holdout", self.levels), ("textbook", self.textbook)):
            scores = by_item(self.holdout.totals(levels), holding)
            columns |= {f"{prefix}_{name}": values for name, values in scores.items()}
        return pd.DataFrame(columns)

    def _backtest(self, decided: Decisions) -> pd.DataFrame:
        items, rows = np.nonzero(self.holdout.scored.T)
        columns = {
            "item": self.terms.index.take(items),
            "period": self.periods[self.first :].take(rows),
            "order_up_to": self.levels[rows, items],
            "lead_time_demand": self.holdout.actual[rows, items],
            "forecast": decided.forecast[rows, items],
            "textbook_order_up_to": self.textbook[rows, items],
            "review_demand": self.holdout.last_review[rows, items],
            "mean_demand": self.holdout.means[items],
            "shortage_ratio": self.terms["shortage_ratio"].to_numpy()[items],
        }
        return pd.DataFrame(columns, copy=False)

    @cached_property
    def periods(self) -> pd.Index:
        labels: pd.Index = pd.Index(map(self.sales.calendar.label, range(len(self.history.demand))))
        return labels

    @cached_property
    def tradeoff(self) -> pd.DataFrame:
        """Service, stock and cost in the hold-out at five targets, on at most 1,000 items."""
        items = spaced(self._by_name, MOST_ITEMS_ON_CURVE)
        targets = np.outer(CURVE_TARGETS, np.ones(len(self.terms)))
        decided, items, rows = self._decide(items, targets), np.sort(items), []
        for target, ours, theirs in zip(CURVE_TARGETS, *decided[1:3], strict=True):
            terms = self.terms.iloc[items].assign(shortage_ratio=target / (1 - target))
            holdout = HoldOut(self.history.demand[:, items], self.first, terms)
            for rule, levels in (("recommended", ours), ("textbook", theirs)):
                rows.append({"rule": rule, "target": target, **overall(holdout.totals(levels))})
        return pd.DataFrame(rows)

    def _season_in_words(self) -> str:
        periods = len(self.history.demand)
        if seasons := [str(length) for length in self.history.seasons if length <= periods]:
            found = "" if self.sales.season_known else ", which forecast best before the hold-out"
            return f"Allowed for a season of {' and of '.join(seasons)} periods{found}."
        if self.history.seasons:
            return f"No season allowed for: that needs {self.history.seasons[0]} periods."
        return "No season allowed for" + ("." if self.sales.season_known else ": none helped.")

    def _cautions(self) -> Iterator[str]:
        if not len(self.backtest):
            yield "The history is too short to test the plan on; treat its levels as rough."
        elif len(self.backtest) < FEW_DECISIONS:
            yield f"The hold-out has {len(self.backtest)} decision(s), so its scores are rough."
        longest, periods = int(self.terms["lead_time"].max()), len(self.history.demand)
        if longest >= FEWEST_DAYS and 4 * longest > periods:
            span = self.sales.calendar.span
            yield (
                f"A lead time of {span(longest)} is long for a history of {span(periods)}. If it "
                "was meant in another unit, convert it."
            )
        if count := self.flags["no_outlook"].sum():
            yield (
                f"{count:,} item(s) lack promotions or forecasts for the coming periods, so "
                "today's levels do without them. Add rows for those periods, with no quantity."
            )
        for flag, doubt in DOUBTS.items():
            if len(items := self.terms.index[self.flags[flag]]):
                yield f"{len(items):,} item(s) {doubt}: {listed(items, most=5)}."
