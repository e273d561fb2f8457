"""How the recommended levels and the textbook rule's fared in the hold-out."""

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, Mask, divided
from chainsim.forecasting.classes import GROUPS
from chainsim.planning.backtest import Backtest
from chainsim.planning.scores import (
    coming,
    cost,
    mean_size,
    shortfall,
    standard_error,
    without_returns,
)


class HoldOut:
    """Tables are `(periods of the hold-out, items)`, and NaN where a decision is not scored.

    A decision is scored if the item had a record by then, and so has every period of its horizon.
    Each level is judged alone against the demand that followed it. The `simulated_` figures are
    the engine's, for the stock that ordering up to those levels gave.
    """

    def __init__(self, demand: Array, first: int, terms: pd.DataFrame) -> None:
        self._demand, self._reviews = demand[first:], terms["review_period"].to_numpy()
        self._shortage = terms["shortage_ratio"].to_numpy()
        self._holding = terms["holding_cost"].fillna(1.0).to_numpy()
        self._targets = terms["target"].to_numpy()
        leads = terms["lead_time"].to_numpy()
        self.spans: Array = leads + self._reviews
        self.horizons: Indices = np.ceil(self.spans).astype(np.int64)
        self.means = mean_size(demand)
        self.actual = coming(self._demand, self.spans)
        self.actual[~np.logical_or.accumulate(~np.isnan(demand), axis=0)[first:]] = np.nan
        self.last_review = self.actual - coming(self._demand, leads)
        self.scored: Mask = ~np.isnan(self.actual)

    def net_stock(self, backtest: Backtest) -> Array:
        """The simulated stock at the end of each decision's horizon."""
        ends = np.minimum(
            np.arange(len(self.actual))[:, None] + self.horizons, len(self.actual) - 1
        )
        return np.where(self.scored, np.take_along_axis(backtest.net_stock, ends, axis=0), np.nan)

    def totals(self, backtest: Backtest) -> pd.DataFrame:
        """Sums over each item's scored decisions, and its simulated means."""
        levels = backtest.levels
        short, asked = shortfall(levels, self.actual), np.maximum(self.last_review, 0)
        positions = np.empty(levels.shape)
        for review in np.unique(self._reviews):
            items = self._reviews == review
            positions[:, items] = without_returns(levels[:, items], self._demand[:, items], review)
        decisions = self.scored.sum(axis=0)
        sums = {
            "decisions": decisions,
            "target": decisions * self._targets,
            "served": (short == 0).sum(axis=0),
            "asked": np.nansum(asked, axis=0),
            "unmet": np.nansum(np.minimum(short, asked), axis=0),
            "stock": np.nansum(np.maximum(levels - self.actual, 0), axis=0),
            "cost": np.nansum(cost(levels - self.actual, self._shortage), axis=0),
            "kept": np.nansum(cost(positions - self.actual, self._shortage), axis=0),
        }
        simulated = {f"simulated_{name}": values for name, values in backtest.metrics.items()}
        simulated |= {"simulated_demand": backtest.demand}
        return pd.DataFrame(sums | simulated | {"mean": self.means, "holding": self._holding})

    def comparison(
        self, backtests: list[Backtest], totals: list[pd.DataFrame], groups: Indices
    ) -> pd.DataFrame:
        """A row for all items, then one for each group. Each list has ours, then the textbook's."""
        ours, theirs = totals
        by_level = [self._scaled_cost(each.levels - self.actual) for each in backtests]
        simulated = [self._scaled_cost(self.net_stock(each)) for each in backtests]
        judged: Mask = self.scored.sum(axis=0) > 0
        scopes = {"all": judged} | {name: judged & (groups == n) for n, name in enumerate(GROUPS)}
        rows = []
        for name, items in scopes.items():
            if not items.any():
                continue
            mine, rule = overall(ours[items]), overall(theirs[items])
            decisions = ours["decisions"][items].sum()
            row = {"group": name, "items": items.sum(), "decisions": decisions}
            row["target"] = ours["target"][items].sum() / decisions
            for prefix, costs in (("", by_level), ("simulated_", simulated)):
                keys = [key for key in mine if key.startswith("simulated_") == bool(prefix)]
                row |= {key: mine[key] for key in keys}
                row |= {f"textbook_{key}": rule[key] for key in keys}
                key = f"{prefix}cost"
                share, error = self._cost_ratio(mine[key], rule[key], costs, items)
                row |= {f"{key}_ratio": share, f"{key}_ratio_error": error}
                row[f"{prefix}items_worse"] = (ours[key] > theirs[key] * (1 + 1e-9))[items].sum()
            rows.append(row)
        return pd.DataFrame(rows)

    def _scaled_cost(self, net_stock: Array) -> Array:
        return divided(cost(net_stock, self._shortage), self.means, np.nan)

    def _cost_ratio(
        self, ours: float, theirs: float, costs: list[Array], items: Mask
    ) -> tuple[float, float]:
        """With its standard error."""
        if not theirs > 0:
            return np.nan, np.nan
        residuals = costs[0][:, items] - ours / theirs * costs[1][:, items]
        error = standard_error(residuals, int(np.median(self.horizons[items])))
        return ours / theirs, error / theirs if np.isfinite(error) else np.nan


def overall(totals: pd.DataFrame) -> dict[str, float]:
    """Stock and cost are in periods of each item's mean demand, so that every item counts.

    The simulated figures are means over items, as in the summary of a run. The range's fill rate
    counts units.
    """
    selling, demand = totals[totals["mean"] > 0], totals["simulated_demand"].clip(lower=0)

    def share(above: float, below: float) -> float:
        return float(above / below) if below > 0 else np.nan

    def scaled(name: str) -> float:
        return share((selling[name] / selling["mean"]).sum(), selling["decisions"].sum())

    return {
        "service": share(totals["served"].sum(), totals["decisions"].sum()),
        "fill_rate": 1 - share(totals["unmet"].sum(), totals["asked"].sum()),
        "stock": scaled("stock"),
        "cost": scaled("cost"),
        "cost_without_returns": scaled("kept"),
        "simulated_service": totals["simulated_service"].mean(),
        "simulated_fill_rate": totals["simulated_fill_rate"].mean(),
        "simulated_range_fill_rate": share(
            (totals["simulated_fill_rate"] * demand).sum(), demand.sum()
        ),
        "simulated_stock": (selling["simulated_stock"] / selling["mean"]).mean(),
        "simulated_cost": (selling["simulated_cost"] / selling["holding"] / selling["mean"]).mean(),
    }


def by_item(totals: pd.DataFrame) -> dict[str, Array]:
    """Of the levels alone: stock in units, and cost at the item's own holding cost."""
    sums = {name: column.to_numpy(float) for name, column in totals.items()}
    return {
        "service": divided(sums["served"], sums["decisions"], np.nan),
        "fill_rate": 1 - divided(sums["unmet"], sums["asked"], np.nan),
        "stock": divided(sums["stock"], sums["decisions"], np.nan),
        "cost": divided(sums["cost"], sums["decisions"], np.nan) * sums["holding"],
    }
