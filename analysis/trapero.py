"""Trapero, Cardós and Kourentzes (2019): kernel densities and GARCH for safety stock."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import chainsim
from analysis import tradeoffs
from analysis.replication import Replication, orange_juice
from analysis.tradeoffs import TARGET, plus_minus
from chainsim.base.random_streams import Streams
from chainsim.metrics.base import Closing, CollectorFactory, Terms
from chainsim.metrics.newsvendor import Newsvendor
from chainsim.safety_stock.errors.diagnostics import error_diagnostics

DISTRIBUTIONS = ["Normal", "Log-normal", "Gamma"]
IMA = {"kind": "arima", "d": 1, "ma": [-0.75], "mean": 50, "sigma": 2}
WEEKS = 121
PUBLISHED_RMSE = {"ses": ("0.64", "0.60"), "auto_arima": ("0.72", "0.65")}
PUBLISHED_REJECTIONS = {1: (88.2, 28.4), 2: (82.1, 91.7), 3: (74.7, 98.7), 4: (69.4, 98.7)}
Changes = dict[str, Any]


class Early(Newsvendor):
    """Gives each level the safety stock of H − 1 periods later, which no planner could know.

    That is eqs. 7 and 10 read literally: each level uses the error of the level before it.
    """

    def __init__(self, terms: Terms) -> None:
        super().__init__(replace(terms, horizon=np.ones_like(terms.horizon)))

    def metrics(self) -> dict[str, np.ndarray]:
        return {f"early_{name}": values for name, values in super().metrics().items()}


class Diagnosed:
    """Keeps every lead-time error of the test, to test them at the end."""

    def __init__(self, terms: Terms) -> None:
        self._errors: list[np.ndarray] = []

    def observe(self, closing: Closing) -> None:
        self._errors.append(closing.error.copy())

    def series(self) -> list[np.ndarray]:
        return [errors[~np.isnan(errors)] for errors in np.column_stack(self._errors)]

    def metrics(self) -> dict[str, np.ndarray]:
        tests = pd.DataFrame([error_diagnostics(errors) for errors in self.series()])
        return {name: tests[name].to_numpy() for name in ("jarque_bera_p", "engle_p")}


class GarchOrder(Diagnosed):
    """Whether GARCH(1,1) has the least BIC of the orders up to (3,3)."""

    def metrics(self) -> dict[str, np.ndarray]:
        from arch import arch_model

        def is_best(errors: np.ndarray) -> bool:
            models = (
                arch_model(errors / errors.std(), mean="Zero", p=p, q=q, rescale=False)
                for p, q in product((1, 2, 3), repeat=2)
            )
            return np.argmin([m.fit(disp="off", show_warning=False).bic for m in models]) == 0

        with warnings.catch_warnings():
            return {"simplest_is_best": np.array([is_best(each) for each in self.series()])}


class Trapero(Replication):
    def collect(
        self, study: str, changes: Changes, collectors: Sequence[CollectorFactory]
    ) -> pd.DataFrame:
        """Run with collectors. `scale` is each replication's mean demand before the test."""
        scenario = self.scenario(changes)
        results = chainsim.load_results(self.run(study, changes, collectors))
        table = results.metrics.merge(
            results.notes[["case", "replication", "note"]], "left", ["case", "replication"]
        )
        table["scale"] = table.groupby("case")["replication"].transform(
            lambda each: mean_before_test(scenario.cases[each.name], each.tolist())
        )
        # The stores of a chain share each brand's promotions, so only brands are independent.
        items = table.get("item")
        brands = None if items is None else items.astype(str).str.extract(r"(\d+)$")[0]
        return table.assign(cluster=table["replication"] if brands is None else brands)


def mean_before_test(case: Any, replications: list[int]) -> np.ndarray:
    streams = Streams(case.seed, "shop", replications)
    blocks = case.nodes["shop"].demand.generate(streams, case.periods.end).blocks
    return np.nanmean(np.hstack(list(blocks))[:, : case.periods.test_start], axis=1)


def split(length: int) -> dict[str, int]:
    train, test = round(0.2 * length), round(0.3 * length)
    return {"train": train, "burn_in": length - train - test, "test": test}


def design(length: int, horizon: int = 1) -> Changes:
    """The paper's windows and methods. Every fit is the one made at the end of the burn-in."""
    periods = split(length)
    fixed = {"fixed_after": periods["burn_in"]}
    once = fixed | {"refit_every": periods["burn_in"]}
    methods = {
        "SES": {"kind": "smoothed", **once},
        "GARCH": {"kind": "garch", "project": False, **once},
        "Kernel": {"kind": "kernel", **fixed},
        "Percentile": {"kind": "percentile", **fixed},
    }
    if horizon > 1:
        methods |= {"σL(4)": {"kind": "regular"}, "σL(5)": {"kind": "exact"}}
        methods["GARCH, projected"] = {"kind": "garch", **once}
    levels = [{"label": name, "nodes.shop.safety_stock": table} for name, table in methods.items()]
    return {"periods": periods, "nodes.shop.lead_time": horizon - 1, "sweep.method": levels}


def only(demand: Mapping[str, Any]) -> Changes:
    return {"sweep.demand": None, "nodes.shop.demand": demand}


def scores(table: pd.DataFrame, prefix: str = "") -> pd.DataFrame:
    """The miss of the target in points, and quantities in periods of mean demand."""
    return table.assign(
        method=table["method"].astype(str) + ", early" * bool(prefix),
        miss=100 * (table[f"{prefix}newsvendor_service"] - table[TARGET]),
        stock=table[f"{prefix}newsvendor_safety_stock"] / table["scale"],
        backorders=table[f"{prefix}newsvendor_backorders"] / table["scale"],
        tick=table[f"{prefix}tick_loss"] / table["scale"],
    )


def with_early(table: pd.DataFrame) -> pd.DataFrame:
    early = scores(table[table["method"].isin(["SES", "GARCH"])], "early_")
    return pd.concat([scores(table), early], ignore_index=True)


def by_demand(table: pd.DataFrame, names: Sequence[str]) -> dict[str, pd.DataFrame]:
    return {name: scores(table[table["demand"] == name]) for name in names}


def tabulate(out: Trapero, name: str, first: str, panels: Mapping[str, pd.DataFrame]) -> None:
    rows = [[title, *row] for title, each in panels.items() for row in tradeoffs.rows(each)]
    out.table(name, [first, *tradeoffs.HEADINGS], rows)


def policies(out: Trapero, table: pd.DataFrame) -> None:
    """Section 6.4: the same levels, scored one by one and as a running stock."""
    pairs = [
        ("Service, %", 100, "newsvendor_service", "cycle_service_level"),
        ("Backorders, units", 1, "newsvendor_backorders", "mean_shortage"),
        ("Investment, units", 1, "newsvendor_safety_stock", "mean_on_hand"),
    ]
    by_target, rows = table[table["method"] == "σL(5)"].groupby(TARGET), []
    for name, unit, *keys in pairs:
        correlation = by_target[keys].mean().corr().iloc[0, 1]
        for policy, key in zip(("Newsvendor", "Order-up-to"), keys, strict=True):
            cells = [plus_minus(unit * values, ".2f") for _, values in by_target[key]]
            rows.append([name, policy, *cells, f"{correlation:.4f}" * (key == keys[0])])
    out.table("Policies", ["", "Scored as", "85%", "90%", "95%", "99%", "Correlation"], rows)


def with_a_moving_level(table: pd.DataFrame) -> pd.DataFrame:
    """The replications whose fitted α is above zero: in the others, eq. 5 equals eq. 4."""
    stocks = table.groupby(["method", "replication"])["newsvendor_safety_stock"].mean()
    moves = ~np.isclose(stocks["σL(4)"], stocks["σL(5)"])
    return table[table["replication"].isin(stocks["σL(4)"].index[moves])]


def simulations(out: Trapero) -> list[pd.DataFrame]:
    tables = {
        length: out.collect(
            f"length-{length}", design(length) | {"sweep.demand": DISTRIBUTIONS}, [Newsvendor]
        )
        for length in (50, 100)
    }
    tables[500] = out.collect("length-500", {}, [Newsvendor])
    for length, table in tables.items():
        tabulate(out, f"Length {length}", "Demand", by_demand(table, DISTRIBUTIONS))
    out.figure("trapero-distributions", tradeoffs.curves(by_demand(tables[100], DISTRIBUTIONS)))
    changing = by_demand(tables[500], ["GARCH", "Regimes"])
    tabulate(out, "Volatility", "Demand", changing)
    longer = out.collect("lead-time-4", design(500, 4) | only(IMA), [Newsvendor, Early])
    moving = with_a_moving_level(longer)
    subsets = {f"{t['replication'].nunique()}": with_early(t) for t in (longer, moving)}
    tabulate(out, "Lead time", "Replications", subsets)
    panels = {f"{name} demand": each for name, each in changing.items()}
    panels["ARIMA(0,1,1), lead time 4"] = with_early(longer)
    out.figure("trapero-volatility", tradeoffs.curves(panels))
    policies(out, longer)
    return [*tables.values(), longer]


def share(table: pd.DataFrame, marked: pd.Series) -> str:
    return plus_minus(100 * marked.groupby(table["cluster"]).mean(), ".1f")


def accuracy(out: Trapero, plain: Changes) -> None:
    test = split(WEEKS)["test"]
    changes = {
        "periods": {"train": WEEKS - test, "burn_in": 0, "test": test},
        "sweep.nodes.shop.forecaster": list(PUBLISHED_RMSE),
    }
    table, rows = out.collect("juice-accuracy", plain | changes, []), []
    for name, (mean, median) in PUBLISHED_RMSE.items():
        own = table[table["nodes.shop.forecaster"] == name]
        rmse = own["cum_rmse"] / own["scale"]
        ours = plus_minus(rmse.groupby(own["cluster"]).mean(), ".2f")
        rows.append([f"`{name}`", f"*{mean}*", ours, f"*{median}*", f"{rmse.median():.2f}"])
    headings = ["Forecaster", "Mean RMSE, *published*", "Ours", "Median, *published*", "Ours"]
    out.table("Table 1", headings, rows)


def diagnostics(out: Trapero, plain: Changes) -> None:
    train, burn_in, test = split(WEEKS).values()
    changes = {
        "periods": {"train": train, "burn_in": 0, "test": burn_in + test},
        "sweep.nodes.shop.lead_time": [horizon - 1 for horizon in PUBLISHED_REJECTIONS],
    }
    table, rows = out.collect("juice-diagnostics", plain | changes, [Diagnosed]), []
    for horizon, printed in PUBLISHED_REJECTIONS.items():
        own, cells = table[table["nodes.shop.lead_time"] == horizon - 1], []
        for theirs, key in zip(printed, ("jarque_bera_p", "engle_p"), strict=True):
            cells += [f"*{theirs}*", share(own, own[key] < 0.05)]
        rows.append([horizon, *cells])
    headings = ["Lead time", "Jarque–Bera, *published*", "Ours", "Engle, *published*", "Ours"]
    out.table("Table 2", headings, rows)

    changes = {
        "periods": {"train": train, "burn_in": 0, "test": burn_in},
        "nodes.shop.lead_time": 3,
        "replications": 229,
    }
    table = out.collect("juice-orders", plain | changes, [GarchOrder])
    row = [len(table), "*97*", share(table, table["simplest_is_best"])]
    out.table("Orders", ["Items", "GARCH(1,1) has the least BIC, %, *published*", "Ours"], [row])


def real_sales(out: Trapero, demand: dict[str, Any]) -> list[pd.DataFrame]:
    juice = only(demand) | {"replications": None}
    plain = juice | {"sweep.method": None, f"sweep.{TARGET}": None}
    accuracy(out, plain)
    diagnostics(out, plain)
    short = out.collect("juice-1", design(WEEKS) | juice, [Newsvendor])
    long = out.collect("juice-4", design(WEEKS, 4) | juice, [Newsvendor, Early])
    panels = {"1 week": scores(short), "4 weeks": with_early(long)}
    tabulate(out, "Orange juice", "Lead time", panels)
    out.figure("trapero-orange-juice", tradeoffs.curves(panels))
    return [short, long]


def failed_fits(tables: Sequence[pd.DataFrame]) -> list[str]:
    notes = pd.concat(t[(t["method"] == "GARCH") & (t[TARGET] == 0.95)]["note"] for t in tables)
    return [f"{len(notes):,}", f"{notes.fillna('').str.contains('failed fit').sum():,}"]


def main() -> None:
    out = Trapero("trapero", __doc__)
    failures = [["Simulated", *failed_fits(simulations(out))]]
    if demand := orange_juice():
        failures.append(["Orange juice", *failed_fits(real_sales(out, demand))])
    out.table("Failures", ["Series", "GARCH runs", "With a failed fit"], failures)
    out.finish()


if __name__ == "__main__":
    main()
