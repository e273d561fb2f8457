"""Choosing methods, running them through the hold-out, and reading off today's levels."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.data.side_tables.terms import SETTINGS
from chainsim.forecasting.classes import GROUPS, classify
from chainsim.planning import choice
from chainsim.planning.backtest import run_study
from chainsim.planning.flags import flags, in_words, lack_an_outlook
from chainsim.planning.holdout import HoldOut, by_item
from chainsim.planning.methods import TEXTBOOK, Method, asked_for, named
from chainsim.planning.sales import Sales
from chainsim.planning.settings_today import replay_settings
from chainsim.planning.study import Study
from chainsim.planning.terms.items import Terms
from chainsim.planning.today import outlook, placeable, stock_today
from chainsim.scenario.structure.timeline import FEWEST_ERRORS
from chainsim.theory.projection import Stock


class Recommendation:
    """The tables of a plan, and the workings that its report draws on.

    Args:
        forecaster, safety_stock: The user's own choice; None for both lets the plan choose.

    Attributes:
        methods, choices: The methods, with the default first, and the number of each item's.
        scenario: The study that was run.
        ours, textbook: What happened in it, and under the textbook rule.
    """

    def __init__(self, sales: Sales, terms: Terms, forecaster: Any, safety_stock: Any) -> None:
        self.terms, self.rules = terms.table, terms.rules
        self.sales = sales if sales.season_known else _with_season(sales, self.terms)
        self.study = Study.of(self.sales, self.terms, self.rules)
        self.holdout = HoldOut(sales.demand, sales.first, self.terms)
        self.groups = classify(sales.demand[: sales.first])
        self.stock = stock_today(self.terms, self.rules.loses_sales)
        self.methods: list[Method]
        self._choose(forecaster, safety_stock)
        self.range_targets = None
        if self.rules.service_scope == "range":
            self.range_targets = choice.range_targets(self.study)
            self.methods = [choice.steered_by_units(each) for each in self.methods]
            self.study = self.study.for_the_range(self.range_targets, self.terms["target"].iloc[0])
            self.terms = self.study.terms

        plain = self.study.by_the_textbook()
        (self.textbook,) = run_study(plain, plain.scenario([TEXTBOOK]))
        self.scenario = self.study.scenario(self.methods, self.choices)
        (self.ours,) = run_study(self.study, self.scenario, self._stock_for_policy())
        if self.stock is not None and (today := self.study.for_todays_order()) is not self.study:
            (redone,) = run_study(today, today.scenario(self.methods, self.choices), self.stock)
            self.ours.order = redone.order
        self.flags = flags(self.study, self.scenario, self.holdout.horizons)
        self.flags["no_outlook"] = self._plan_today_without_missing_columns()

        totals = [self.holdout.totals(each) for each in (self.ours, self.textbook)]
        self.items = self._items(*totals).join(replay_settings(self.study))
        self.comparison = self.holdout.comparison([self.ours, self.textbook], totals, self.groups)
        self.backtest = self._backtest()
        self.remarks_on_terms, self.cautions = terms.remarks, [*sales.cautions, *terms.cautions]

    @cached_property
    def periods(self) -> pd.Index:
        labels: pd.Index = pd.Index(map(self.sales.calendar.label, range(self.study.periods)))
        return labels

    def _stock_for_policy(self) -> Stock | None:
        """An ERP's settings are read off a decision too, so they need some stock to decide on."""
        if self.stock is None and self.rules.has_settings:
            nothing = np.zeros(len(self.terms))
            return Stock(nothing, nothing[:, None], nothing, nothing > 0)
        return self.stock

    def _choose(self, forecaster: Any, safety_stock: Any) -> None:
        self.choices: Indices = np.zeros(len(self.terms), np.int64)
        if forecaster is not None or safety_stock is not None:
            self.methods = [asked_for(self.sales, forecaster, safety_stock)]
            self.candidates = pd.DataFrame(columns=choice.COLUMNS)
            return
        trial = choice.before_the_holdout(self.study)
        self.methods, by_group, self.candidates = choice.choose(trial, self.groups)
        # Only the default can do without errors of an item's own.
        longest = self.holdout.horizons + 6 * self.terms["lead_time_sd"].fillna(0).to_numpy()
        has_errors = longest + FEWEST_ERRORS <= self.study.train
        self.choices = by_group[self.groups] * has_errors

    def _plan_today_without_missing_columns(self) -> Mask:
        """Errors that were made with promotions known would promise too much without them."""
        needs_columns = [bool({"promotion", "forecast"} & set(m.uses)) for m in self.methods]
        lacking = lack_an_outlook(self.study, self.scenario, self.holdout.horizons)
        lacking &= np.array(needs_columns)[self.choices]
        if lacking.any():
            plain = [named(self.sales, "blend", m.keys["safety_stock"]) for m in self.methods]
            today = self.study.for_todays_order()
            scenario = today.scenario(plain, self.choices)
            (without,) = run_study(today, scenario, self._stock_for_policy())
            self.ours.order[lacking] = without.order[lacking]
            self.ours.coming[lacking] = without.coming[lacking]
            self.ours.highest[lacking] = without.highest[lacking]
            self.ours.reorder_level[lacking] = without.reorder_level[lacking]
            self.ours.forecast[-1, lacking] = without.forecast[-1, lacking]
            self.ours.levels[-1, lacking] = without.levels[-1, lacking]
        return lacking

    def _items(self, ours: pd.DataFrame, textbook: pd.DataFrame) -> pd.DataFrame:
        terms, level, forecast = self.terms, self.ours.levels[-1], self.ours.forecast[-1]
        names = np.array([method[:2] for method in self.methods], object)[self.choices]
        ordered = self._orders()
        columns = {
            "item": terms.index,
            "forecast": forecast,
            "safety_stock": level - forecast,
            "order_up_to": level,
            **self._settings(),
            **ordered,
            "flags": in_words(self.flags),
            "lead_time": terms["stated_lead_time"].array,
            **{key: terms[key].array for key in ("review_period", "service_level")},
            "mean_demand": self.holdout.means,
            "group": np.array(GROUPS, object)[self.groups],
            "forecaster": np.where(self.flags["no_outlook"], "blend", names[:, 0]),
            "method": names[:, 1],
            "textbook_order_up_to": self.textbook.levels[-1],
        }
        if not np.isnan(unit_cost := terms["unit_cost"].to_numpy()).all():
            columns["safety_stock_value"] = (level - forecast) * unit_cost
            columns |= {"order_value": ordered["order"] * unit_cost} if ordered else {}
            columns |= {"excess_value": ordered["excess"] * unit_cost} if ordered else {}
        if terms["lead_time_sd"].notna().any():
            columns["lead_time_sd"] = terms["lead_time_sd"].to_numpy()
        if self.sales.stockouts is not None:
            columns["lost_demand"] = self.sales.stockouts.lost
        for prefix, totals in (("holdout", ours), ("textbook", textbook)):
            columns |= {f"{prefix}_{name}": values for name, values in by_item(totals).items()}
        columns |= {f"simulated_{name}": values for name, values in self.ours.metrics.items()}
        if (expires := terms["shelf_life"].notna().to_numpy()).any():
            columns["simulated_waste"] = np.where(expires, self.ours.waste, np.nan)
        columns["textbook_simulated_cost"] = self.textbook.metrics["cost"]
        return pd.DataFrame(columns)

    def _settings(self) -> dict[str, Array]:
        """The two numbers that an ERP takes, if the policy has them."""
        if not self.rules.has_settings:
            return {}
        low, high = self.ours.reorder_level, self.ours.highest
        second = high if self.rules.policy == "min_max" else high - low
        return dict(zip(SETTINGS[str(self.rules.policy)], (low, second), strict=True))

    def _orders(self) -> dict[str, Array]:
        """Today's order, and what the forecast says of today's stock."""
        if (stock := self.stock) is None:
            return {}
        terms, position = self.terms, stock.position
        level = self.ours.highest if self.rules.has_settings else self.ours.levels[-1]
        needed = np.where(np.isnan(position), np.nan, self.ours.order)
        is_whole = self.sales.in_whole_units & np.isclose(position, np.round(position))
        is_whole &= terms["pack_size"].isna().to_numpy()
        needed = np.where(is_whole, np.floor(needed + 0.5), needed)
        order = placeable(terms, needed)
        columns = {"position": position, "order": order}
        columns |= outlook(terms, stock, order, self.ours.coming, self.rules.loses_sales)
        return columns | {"excess": np.maximum(position - level, 0)}

    def _backtest(self) -> pd.DataFrame:
        items, rows = np.nonzero(self.holdout.scored.T)
        columns = {
            "item": self.terms.index.take(items),
            "period": self.periods[self.study.train :].take(rows),
            "order_up_to": self.ours.levels[rows, items],
            "lead_time_demand": self.holdout.actual[rows, items],
            "forecast": self.ours.forecast[rows, items],
            "textbook_order_up_to": self.textbook.levels[rows, items],
            "review_demand": self.holdout.last_review[rows, items],
            "mean_demand": self.holdout.means[items],
            "shortage_ratio": self.terms["shortage_ratio"].to_numpy()[items],
            "simulated_net_stock": self.holdout.net_stock(self.ours)[rows, items],
        }
        return pd.DataFrame(columns, copy=False)


def _with_season(sales: Sales, terms: pd.DataFrame) -> Sales:
    trial = choice.before_the_holdout(Study.of(sales, terms))
    return replace(sales, season=choice.find_season(trial))
