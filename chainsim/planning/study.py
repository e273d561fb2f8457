"""A plan as a scenario: one store, whose replications are the items of the sales file."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, or_else
from chainsim.base.errors import InputError, SettingError
from chainsim.demand.recorded import DemandFile
from chainsim.planning.methods import Method
from chainsim.planning.sales import Sales
from chainsim.planning.terms.rules import Rules, lead_time_keys
from chainsim.scenario.scenario import Scenario
from chainsim.simulation.lanes.indexing import as_selection
from chainsim.theory.optimal.range_fill_rate import RangeTargets

STORE = "store"
SALES_FILE = "study_sales.parquet"
ANY_AMOUNT = 2.0**-20
"""The pack of an item that has none. A power of two leaves whole numbers exactly as they are."""
TERMS = ("review_period", "service_level", "holding_cost", "shortage_cost", "shelf_life")
"""The columns of a plan's terms that are keys of the store."""


@dataclass(frozen=True, eq=False)
class Study:
    """Some items of a plan, up to some period.

    Attributes:
        terms: A row for each item of the file.
        items: The file's position of each replication. They follow the items' names, so that the
            order of a file's rows changes nothing.
        train: The periods before the first decision that is scored.
    """

    sales: Sales
    terms: pd.DataFrame
    items: Indices
    train: int
    periods: int
    rules: Rules
    is_textbook: bool = False

    @classmethod
    def of(cls, sales: Sales, terms: pd.DataFrame, rules: Rules | None = None) -> "Study":
        """All items, with the last quarter of the history as the test."""
        by_name = np.argsort(sales.ids.index.to_numpy(object))
        return cls(
            sales,
            terms,
            by_name,
            train=sales.first,
            periods=len(sales.demand),
            rules=rules or Rules(),
        )

    def sample(self, most: int) -> "Study":
        """At most so many items, spread evenly."""
        count = min(most, len(self.items))
        at = np.linspace(0, len(self.items) - 1, count, dtype=np.int64)
        return replace(self, items=self.items[at])

    def for_the_range(self, targets: RangeTargets, fill_rate: float) -> "Study":
        """Each item with the fill rate at which all together meet the range's."""
        shortage_cost = self.terms["shortage_ratio"] * self.terms["holding_cost"].fillna(1.0)
        terms = self.terms.assign(target=fill_rate, shortage_cost=shortage_cost)
        rates = targets.fill_rates(fill_rate, terms["review_period"].to_numpy())
        return replace(self, terms=terms.assign(service_level=rates))

    def by_the_textbook(self) -> "Study":
        """Each item with the target that was asked for, and no policy for lost sales or waste."""
        rules = replace(self.rules, service_scope="item")
        terms = self.terms.assign(service_level=self.terms["target"])
        return replace(self, rules=rules, terms=terms, is_textbook=True)

    def for_todays_order(self) -> "Study":
        """Closed days can bring today's order and the next closer together, or further apart.

        The horizon stays, and is divided anew into this order's lead time and the time that it must
        last. The study itself is returned if that changes no order.
        """
        terms, spans = self.terms, self.terms["lead_time"] + self.terms["review_period"]
        lead_times = np.minimum(terms["lead_time_today"], spans - 1)
        goes_by_dates = self.rules.loses_sales | terms["shelf_life"].notna()
        differs = ~np.isclose(lead_times, terms["lead_time"]) & goes_by_dates
        if self.rules.has_settings or not differs.any():
            return self
        reviews = (spans - lead_times).round().astype(int)
        return replace(self, terms=terms.assign(lead_time=lead_times, review_period=reviews))

    def keys(self, methods: Sequence[Method], choices: Indices | None = None) -> dict[str, Any]:
        """The scenario's keys. `choices` says which method each item of the file has.

        The store has the first method and the commonest terms. An item table holds the exceptions.
        """
        store, exceptions = self.store_and_exceptions()
        for key, usual in methods[0].keys.items():
            store[key] = usual
            if choices is not None:
                cells = np.empty(len(methods), object)
                cells[:] = [None if m.keys[key] == usual else m.keys[key] for m in methods]
                exceptions[key] = cells[choices[self.items]]
        store["demand"] = self.demand({key for method in methods for key in method.uses})
        return self.with_periods({STORE: store}, exceptions)

    def store_and_exceptions(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The store's keys other than its methods, and a column for each in which items differ.

        It opens with no stock, so that no surplus from training is charged to the test. Its first
        order arrives within the burn-in. With large orders that would start all items on a full
        shelf, so those carry on from training.
        """
        rules, terms = self.rules, self.terms.iloc[self.items].reset_index(drop=True)
        store, exceptions = rules.node_keys, dict[str, Any]()
        columns = {key: terms[key] for key in TERMS} | {"lead_time": lead_time_keys(terms)}
        columns["min_order"] = terms["min_order"]
        if rules.has_settings:
            store["policy"] = rules.policy_for(expires=False)
            exceptions["policy.batch_size"] = np.where((packs := self.packs()) == 1, np.nan, packs)
            columns["order_cost"] = terms["order_cost"]
        else:
            store["opening_stock"] = 0
            expires = terms["shelf_life"].notna().to_numpy() & (not self.is_textbook)
            has_packs = bool(terms["pack_size"].notna().any())
            usual = self._policy(bool(expires.all()), has_packs)
            perishable = self._policy(True, has_packs)
            if usual != "order_up_to":
                store["policy"] = usual
            exceptions["policy"] = [perishable if own else None for own in expires & ~expires.all()]
            exceptions["policy.batch_size"] = terms["pack_size"]
        for key, values in columns.items():
            same = values.map(id) if values.dtype == object else values
            if values.notna().all():
                is_usual = same == same.mode().iloc[0]
                store[key], values = _plain(values[is_usual].iloc[0]), values.mask(is_usual)
            exceptions[key] = values
        return store, exceptions

    def _policy(self, expires: bool, has_packs: bool) -> Any:
        """Items with different packs run together only if the store's policy has a pack too."""
        policy = "order_up_to" if self.is_textbook else self.rules.policy_for(expires)
        if not has_packs:
            return policy
        keys = {"kind": policy} if isinstance(policy, str) else policy
        return keys | {"batch_size": ANY_AMOUNT}

    def packs(self) -> Array:
        """Of each replication. Without a pack size it comes in single units, or in any amount."""
        smallest = np.where(self.sales.in_whole_units, 1.0, ANY_AMOUNT)
        return or_else(self.terms["pack_size"].to_numpy(), smallest)[self.items]

    def with_periods(self, nodes: dict[str, Any], exceptions: dict[str, Any]) -> dict[str, Any]:
        """A scenario's keys."""
        shortest = int(np.ceil((self.terms["lead_time"] + self.terms["review_period"]).min()))
        burn_in = min(shortest, self.periods - self.train - 1)
        test = self.periods - self.train - burn_in
        keys = {"periods": {"train": self.train, "burn_in": burn_in, "test": test}}
        table = pd.DataFrame(exceptions).dropna(axis=1, how="all")
        if len(table.columns):
            table.insert(0, "item", self.sales.ids.index[self.items])
            rows = table.dropna(subset=table.columns[1:], how="all")
            return keys | {"item_table": rows, "nodes": nodes}
        return keys | {"nodes": nodes}

    def scenario(self, methods: Sequence[Method], choices: Indices | None = None) -> Scenario:
        return built(self.keys(methods, choices))

    def sweep(
        self,
        methods: Sequence[Method],
        cases: Sequence[dict[str, Any]],
        choices: Indices | None = None,
    ) -> Scenario:
        """A case for each set of the store's keys."""
        tables = [
            {"label": label} | {f"nodes.{STORE}.{key}": value for key, value in case.items()}
            for label, case in enumerate(cases)
        ]
        return built(self.keys(methods, choices) | {"sweep": {"trial": tables}})

    def demand(self, used: Collection[str]) -> DemandFile:
        """The items as they would be read from `SALES_FILE`, with what the methods use of it."""
        sales, whole = self.sales, self.sales.panel
        keys: dict[str, Any] = {"path": Path(SALES_FILE), "skip_gaps": True, "gaps": sales.gaps}
        keys |= {"season_length": sales.season} if sales.season > 1 else {}
        keys |= {key: value for key, value in sales.known.items() if key in used}
        rows = as_selection(self.items)  # A file that is in order of name is not copied.
        panel = replace(
            whole,
            items=[whole.items[item] for item in self.items],
            values=whole.values[rows, : self.periods],
            recorded=whole.recorded[rows, : self.periods],
            starts=whole.starts[self.items],
            ids=whole.ids.iloc[self.items],
            extra={name: table[self.items] for name, table in whole.extra.items()},
        )
        return DemandFile.holding(panel, **keys)


def _plain(value: Any) -> Any:
    """As a scenario file would have it."""
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value % 1 == 0 and value < 1e15 else value


def built(keys: dict[str, Any]) -> Scenario:
    try:
        return Scenario(**keys)
    except SettingError as error:
        if error.place == "periods.train":
            problem = "the history is too short for this forecaster and safety stock"
            raise InputError(f"{problem} at this lead time; use the defaults") from None
        raise InputError(f"{error.place.removeprefix(f'nodes.{STORE}.')} {error.problem}") from None
