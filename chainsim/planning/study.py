"""A plan as a scenario: one store, whose replications are the items of the sales file."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices
from chainsim.base.errors import InputError, SettingError
from chainsim.demand.recorded import DemandFile
from chainsim.planning.methods import Method
from chainsim.planning.sales import Sales
from chainsim.scenario.scenario import Scenario

STORE = "store"
SALES_FILE = "study_sales.parquet"
TERMS = ("lead_time", "review_period", "service_level", "holding_cost", "shortage_cost")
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

    @classmethod
    def of(cls, sales: Sales, terms: pd.DataFrame) -> "Study":
        """All items, with the last quarter of the history as the test."""
        by_name = np.argsort(sales.ids.index.to_numpy(object))
        return cls(sales, terms, by_name, train=sales.first, periods=len(sales.demand))

    def sample(self, most: int) -> "Study":
        """At most so many items, spread evenly."""
        count = min(most, len(self.items))
        at = np.linspace(0, len(self.items) - 1, count, dtype=np.int64)
        return replace(self, items=self.items[at])

    def keys(self, methods: Sequence[Method], choices: Indices | None = None) -> dict[str, Any]:
        """The scenario's keys. `choices` says which method each item of the file has.

        The store has the first method and the commonest terms. An item table holds the exceptions.
        It opens with no stock, so that no surplus from training is charged to the test. Its first
        order arrives within the burn-in.
        """
        store: dict[str, Any] = {"opening_stock": 0}
        exceptions: dict[str, Any] = {}
        for key in TERMS:
            values = self.terms[key].iloc[self.items].reset_index(drop=True)
            if values.notna().all():
                store[key] = values.mode().iloc[0].item()
            exceptions[key] = values.where(values != store.get(key))
        for key, usual in methods[0].keys.items():
            store[key] = usual
            if choices is not None:
                cells = np.empty(len(methods), object)
                cells[:] = [None if m.keys[key] == usual else m.keys[key] for m in methods]
                exceptions[key] = cells[choices[self.items]]
        store["demand"] = self._demand({key for method in methods for key in method.uses})

        shortest = int((self.terms["lead_time"] + self.terms["review_period"]).min())
        burn_in = min(shortest, self.periods - self.train - 1)
        test = self.periods - self.train - burn_in
        keys = {"periods": {"train": self.train, "burn_in": burn_in, "test": test}}
        table = pd.DataFrame(exceptions).dropna(axis=1, how="all")
        if len(table.columns):
            table.insert(0, "item", self.sales.ids.index[self.items])
            rows = table.dropna(subset=table.columns[1:], how="all")
            return keys | {"item_table": rows, "nodes": {STORE: store}}
        return keys | {"nodes": {STORE: store}}

    def scenario(self, methods: Sequence[Method], choices: Indices | None = None) -> Scenario:
        return _built(self.keys(methods, choices))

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
        return _built(self.keys(methods, choices) | {"sweep": {"trial": tables}})

    def _demand(self, used: Collection[str]) -> DemandFile:
        """The items as they would be read from `SALES_FILE`, with what the methods use of it."""
        sales, whole = self.sales, self.sales.panel
        keys: dict[str, Any] = {"path": Path(SALES_FILE), "skip_gaps": True, "gaps": sales.gaps}
        keys |= {"season_length": sales.season} if sales.season > 1 else {}
        keys |= {key: value for key, value in sales.known.items() if key in used}
        panel = replace(
            whole,
            items=[whole.items[item] for item in self.items],
            values=whole.values[self.items, : self.periods],
            recorded=whole.recorded[self.items, : self.periods],
            starts=whole.starts[self.items],
            ids=whole.ids.iloc[self.items],
            extra={name: table[self.items] for name, table in whole.extra.items()},
        )
        return DemandFile.holding(panel, **keys)


def _built(keys: dict[str, Any]) -> Scenario:
    try:
        return Scenario(**keys)
    except SettingError as error:
        if error.place == "periods.train":
            problem = "the history is too short for this forecaster and safety stock"
            raise InputError(f"{problem} at this lead time; use the defaults") from None
        raise InputError(f"{error.place.removeprefix(f'nodes.{STORE}.')} {error.problem}") from None
