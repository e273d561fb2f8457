"""Choosing methods, running them through the hold-out, and reading off today's levels."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices, Mask
from chainsim.planning import choice
from chainsim.planning.backtest import run_study
from chainsim.planning.cautions import about_the_plan
from chainsim.planning.groups import GROUPS, classify, flags, in_words, lack_an_outlook
from chainsim.planning.holdout import HoldOut, by_item, overall
from chainsim.planning.items import Terms, orders
from chainsim.planning.methods import TEXTBOOK, asked_for, named
from chainsim.planning.sales import Sales
from chainsim.planning.study import Study
from chainsim.scenario.structure.timeline import FEWEST_ERRORS

CURVE_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)
MOST_ITEMS_ON_CURVE = 500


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
        self.terms = terms.table
        self.sales = sales if sales.season_known else _with_season(sales, self.terms)
        self.study = Study.of(self.sales, self.terms)
        self.holdout = HoldOut(sales.demand, sales.first, self.terms)
        self.groups = classify(sales.demand[: sales.first])
        self._choose(forecaster, safety_stock)

        (self.textbook,) = run_study(self.study, self.study.scenario([TEXTBOOK]))
        self.scenario = self.study.scenario(self.methods, self.choices)
        (self.ours,) = run_study(self.study, self.scenario)
        self.flags = flags(self.study, self.scenario, self.holdout.horizons)
        self.flags["no_outlook"] = self._plan_today_without_missing_columns()

        totals = [self.holdout.totals(each) for each in (self.ours, self.textbook)]
        self.items = self._items(*totals)
        self.comparison = self.holdout.comparison([self.ours, self.textbook], totals, self.groups)
        self.backtest = self._backtest()
        self.remarks = [*sales.remarks, *terms.remarks, self.sales.season_in_words()]
        own = about_the_plan(self.sales, self.items, self.flags, decisions=len(self.backtest))
        self.cautions = [*sales.cautions, *terms.cautions, *own]

    @cached_property
    def periods(self) -> pd.Index:
        labels: pd.Index = pd.Index(map(self.sales.calendar.label, range(self.study.periods)))
        return labels

    @cached_property
    def tradeoff(self) -> pd.DataFrame:
        """Service, stock and cost in the hold-out at five targets, on a sample of the items."""
        terms = self.terms.assign(service_level=0.5, holding_cost=np.nan, shortage_cost=np.nan)
        study = replace(self.study, terms=terms).sample(MOST_ITEMS_ON_CURVE)
        cases = [{"service_level": target} for target in CURVE_TARGETS]
        rules = {
            "recommended": run_study(study, study.sweep(self.methods, cases, self.choices)),
            "textbook": run_study(study, study.sweep([TEXTBOOK], cases)),
        }
        items, rows = np.sort(study.items), []
        for case, target in enumerate(CURVE_TARGETS):
            at_target = terms.iloc[items].assign(shortage_ratio=target / (1 - target))
            holdout = HoldOut(self.sales.demand[:, items], study.train, at_target)
            for rule, backtests in rules.items():
                scores = overall(holdout.totals(backtests[case]))
                rows.append({"rule": rule, "target": target, **scores})
        return pd.DataFrame(rows)

    def _choose(self, forecaster: Any, safety_stock: Any) -> None:
        self.choices: Indices = np.zeros(len(self.terms), np.int64)
        if forecaster is not None or safety_stock is not None:
            self.methods = [asked_for(self.sales, forecaster, safety_stock)]
            self.candidates = pd.DataFrame(columns=choice.COLUMNS)
            return
        trial = choice.before_the_holdout(self.study)
        self.methods, by_group, self.candidates = choice.choose(trial, self.groups)
        # Only the default can do without errors of an item's own.
        has_errors = self.holdout.horizons + FEWEST_ERRORS <= self.study.train
        self.choices = by_group[self.groups] * has_errors

    def _plan_today_without_missing_columns(self) -> Mask:
        """Errors that were made with promotions known would promise too much without them."""
        needs_columns = [bool({"promotion", "forecast"} & set(m.uses)) for m in self.methods]
        lacking = lack_an_outlook(self.study, self.scenario, self.holdout.horizons)
        lacking &= np.array(needs_columns)[self.choices]
        if lacking.any():
            plain = [named(self.sales, "blend", m.keys["safety_stock"]) for m in self.methods]
            (without,) = run_study(self.study, self.study.scenario(plain, self.choices))
            self.ours.forecast[-1, lacking] = without.forecast[-1, lacking]
            self.ours.levels[-1, lacking] = without.levels[-1, lacking]
        return lacking

    def _items(self, ours: pd.DataFrame, textbook: pd.DataFrame) -> pd.DataFrame:
        terms, level, forecast = self.terms, self.ours.levels[-1], self.ours.forecast[-1]
        names = np.array([method[:2] for method in self.methods], object)[self.choices]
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
            "forecaster": np.where(self.flags["no_outlook"], "blend", names[:, 0]),
            "method": names[:, 1],
            "textbook_order_up_to": self.textbook.levels[-1],
        }
        if not np.isnan(unit_cost := terms["unit_cost"].to_numpy()).all():
            columns["safety_stock_value"] = (level - forecast) * unit_cost
            columns |= {"order_value": ordered["order"] * unit_cost} if ordered else {}
        for prefix, totals in (("holdout", ours), ("textbook", textbook)):
            columns |= {f"{prefix}_{name}": values for name, values in by_item(totals).items()}
        columns |= {f"simulated_{name}": values for name, values in self.ours.metrics.items()}
        columns["textbook_simulated_cost"] = self.textbook.metrics["cost"]
        return pd.DataFrame(columns)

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
