"""How the recommended levels and the textbook rule's fared in the hold-out."""

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.planning.groups import GROUPS
from chainsim.planning.scores import cost, shortfall, standard_error, without_returns
from chainsim.planning.series import coming, ratio


class HoldOut:
    """Tables are `(periods of the hold-out, items)`, and NaN where a decision is not scored.

    A decision is scored if the item had a record by then, and so has every period of its horizon.
    """

    def __init__(self, demand: Array, first: int, terms: pd.DataFrame) -> None:
        self._demand, self._reviews = demand[first:], terms["review_period"].to_numpy()
        self._shortage = terms["shortage_ratio"].to_numpy()
        self._targets = terms["service_level"].to_numpy()
        leads, recorded = terms["lead_time"].to_numpy(), ~np.isnan(demand)
        self.horizons: Indices = leads + self._reviews
        self.means = ratio(np.nansum(np.abs(demand), axis=0), recorded.sum(axis=0))
        self.actual = self._coming(self.horizons)
        self.actual[~np.logical_or.accumulate(recorded, axis=0)[first:]] = np.nan
        self.last_review = self.actual - self._coming(leads)
        self.scored: Mask = ~np.isnan(self.actual)

    def _coming(self, horizons: Indices) -> Array:
        sums = np.empty(self._demand.shape)
        for horizon in np.unique(horizons):
            sums[:, horizons == horizon] = coming(self._demand[:, horizons == horizon], horizon)
        return sums

    def totals(self, levels: Array) -> pd.DataFrame:
        """Sums over each item's scored decisions."""
        short, asked = shortfall(levels, self.actual), np.maximum(self.last_review, 0)
        positions = np.empty(levels.shape)
        for review in np.unique(self._reviews):
            items = self._reviews == review
            positions[:, items] = without_returns(levels[:, items], self._demand[:, items], review)
        cells = {
            "decisions": self.scored,
            "target": self.scored * self._targets,
            "served": short == 0,
            "asked": asked,
            "unmet": np.minimum(short, asked),
            "stock": np.maximum(levels - self.actual, 0),
            "cost": cost(levels, self.actual, self._shortage),
            "kept": cost(positions, self.actual, self._shortage),
        }
        sums = {name: np.nansum(table, axis=0) for name, table in cells.items()}
        return pd.DataFrame(sums | {"mean": self.means})

    def comparison(self, levels: Array, textbook: Array, groups: Indices) -> pd.DataFrame:
        """A row for all items, then one for each group."""
        ours, theirs = self.totals(levels), self.totals(textbook)
        costs = [cost(each, self.actual, self._shortage) for each in (levels, textbook)]
        scaled = [ratio(each, self.means, np.nan) for each in costs]
        judged: Mask = self.scored.sum(axis=0) > 0
        scopes = {"all": judged} | {name: judged & (groups == n) for n, name in enumerate(GROUPS)}
        rows = []
        for name, items in scopes.items():
            if not items.any():
                continue
            mine, rule = overall(ours[items]), overall(theirs[items])
            share = mine["cost"] / rule["cost"] if rule["cost"] > 0 else np.nan
            residuals = scaled[0][:, items] - share * scaled[1][:, items]
            error = standard_error(residuals, int(np.median(self.horizons[items])))
            rows.append(
                {
                    "group": name,
                    "items": items.sum(),
                    "decisions": ours["decisions"][items].sum(),
                    "target": ours["target"][items].sum() / ours["decisions"][items].sum(),
                    **mine,
                    **{f"textbook_{key}": value for key, value in rule.items()},
                    "cost_ratio": share,
                    "cost_ratio_error": error / rule["cost"] if np.isfinite(error) else np.nan,
                    "items_worse": (ours["cost"] > theirs["cost"] * (1 + 1e-9))[items].sum(),
                }
            )
        return pd.DataFrame(rows)


def overall(totals: pd.DataFrame) -> dict[str, float]:
    """Stock and cost are in periods of each item's mean demand, so that every item counts."""
    selling = totals[totals["mean"] > 0]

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
    }


def by_item(totals: pd.DataFrame, holding_costs: Array) -> dict[str, Array]:
    """Stock in units, and cost at the item's own holding cost."""
    sums = {name: column.to_numpy(float) for name, column in totals.items()}
    return {
        "service": ratio(sums["served"], sums["decisions"], np.nan),
        "fill_rate": 1 - ratio(sums["unmet"], sums["asked"], np.nan),
        "stock": ratio(sums["stock"], sums["decisions"], np.nan),
        "cost": ratio(sums["cost"], sums["decisions"], np.nan) * holding_costs,
    }
