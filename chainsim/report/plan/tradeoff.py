"""Service against stock in the hold-out, at several targets."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.planning.backtest import Backtest, run_study
from chainsim.planning.holdout import HoldOut, overall
from chainsim.planning.methods import TEXTBOOK
from chainsim.planning.recommendation import Recommendation

CURVE_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)
MOST_ITEMS_ON_CURVE = 500


def unit_values(terms: pd.DataFrame) -> pd.Series:
    """An item without a unit cost has the median one; or 1, if none has any."""
    return terms["unit_cost"].fillna(terms["unit_cost"].median()).fillna(1.0)


def tradeoff(plan: Recommendation) -> pd.DataFrame:
    """A row for each rule and target, from a sample of the items.

    `stock_value` is that of all items: the sample's, scaled up by the value of demand. It is as at
    the end of a period, like today's stock. The simulation counts stock just before a delivery,
    which is lower by the demand of that part of a period by which the lead time is not whole.
    """
    whole, methods, choices = plan.study, plan.methods, plan.choices
    terms = whole.terms.assign(service_level=0.5, target=0.5, shortage_cost=np.nan)
    study = replace(whole, terms=terms).sample(MOST_ITEMS_ON_CURVE)
    cases = [{"service_level": target} for target in CURVE_TARGETS]
    if plan.range_targets is None:
        ours = run_study(study, study.sweep(methods, cases, choices))
    else:
        studies = [study.for_the_range(plan.range_targets, each) for each in CURVE_TARGETS]
        ours = [run_study(each, each.scenario(methods, choices))[0] for each in studies]
    plain = study.by_the_textbook()
    rules: dict[str, list[Backtest]] = {
        "recommended": ours,
        "textbook": run_study(plain, plain.sweep([TEXTBOOK], cases)),
    }
    items, values, rows = np.sort(study.items), unit_values(terms).to_numpy(), []
    turnover = np.nansum(np.abs(whole.sales.demand[study.train :]), axis=0) * values
    scale = turnover.sum() / turnover[items].sum() if turnover[items].sum() > 0 else 1.0
    is_fixed = ~(terms["lead_time_sd"] > 0).to_numpy()
    part_of_period = (terms["lead_time"].to_numpy() % 1 * is_fixed)[items]
    for case, target in enumerate(CURVE_TARGETS):
        at_target = terms.iloc[items].assign(shortage_ratio=target / (1 - target))
        holdout = HoldOut(whole.sales.demand[:, items], study.train, at_target)
        for rule, backtests in rules.items():
            scores = overall(holdout.totals(backtests[case]))
            stock = backtests[case].metrics["stock"] + part_of_period * backtests[case].demand
            value = scale * np.nansum(stock * values[items])
            rows.append({"rule": rule, "target": target, **scores, "stock_value": value})
    return pd.DataFrame(rows)
