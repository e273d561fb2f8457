"""What a study found, in sentences that claim no more than its intervals allow."""

import math
from typing import Any

import pandas as pd

from chainsim.report.strategies import Strategies
from chainsim.report.study import Study, pivoted
from chainsim.report.table import times

SERVICE = {"cycle_service_level": "service level", "fill_rate": "fill rate"}


def finding(study: Study, choice: Strategies | None) -> tuple[str, str]:
    """The headline, and what follows it."""
    if not study.is_whole:
        return f"These are some of the results of {study.results.manifest['name']}.", ""
    if choice is None:
        return _state_of_the_chain(study), ""
    return _verdict(choice), _support(study, choice)


def best(choice: Strategies) -> Any:
    """The cheapest option that is clearly cheaper than the baseline, or else the cheapest other."""
    others = choice.options.iloc[1:].dropna(subset="cost")
    clear = others[others["high"] < 1]
    return next((clear if len(clear) else others).sort_values("cost", kind="stable").itertuples())


def change(ratio: float) -> str:
    return "–" if math.isnan(ratio) else f"{ratio - 1:+z.1%}"


def percentage(share: float) -> str:
    """Never 100% unless it is."""
    return "–" if math.isnan(share) else f"{share if share >= 1 else min(share, 0.999):.1%}"


def _more_or_less(ratio: float) -> str:
    gap = abs(ratio - 1)
    size = f"{gap:,.0%}" if 0.1 <= gap <= 0.99 or gap >= 1 else f"{gap:.1%}"
    return f"{size if gap >= 0.0005 else 'under 0.1%'} {'less' if ratio < 1 else 'more'}"


def _verdict(choice: Strategies) -> str:
    name, pick, others = choice.name.replace("_", " "), best(choice), choice.options.iloc[1:]
    first = choice.options.index[0]
    base = "no sharing" if (name, first) == ("sharing", "nis") else first
    average = f", on average over {choice.settings:,} settings" if choice.settings > 1 else ""
    if (others["cost"] == 1).all():
        return f"The choice of {name} makes no difference to what the chain costs."
    costs = "the same as" if pick.cost == 1 else f"{_more_or_less(pick.cost)} than"
    against = f"{costs} with {base}{average}"
    if math.isnan(pick.high):
        luck = "In a single run, which may be luck"
        return f"{luck}, the chain with {name} = {pick.Index} cost {against}."
    if pick.high < 1:
        return f"With {name} = {pick.Index}, the chain costs {against}."
    if (others["low"] > 1).all():
        rival = "even the next best" if len(others) > 1 else "the alternative"
        extra = f"{_more_or_less(pick.cost)}{average}"
        return f"The chain is cheapest with {name} = {first}: {rival}, {pick.Index}, costs {extra}."
    return f"No other choice of {name} is clearly cheaper than {base}{average}."


def _support(study: Study, choice: Strategies) -> str:
    pick, others = best(choice), len(choice.options) - 1
    base: Any = next(choice.options.itertuples())
    told = []
    if not math.isnan(pick.high) and pick.cost != 1:
        which = f"The best of the {others:,} alternatives, {pick.Index},"
        which = which if others > 1 else f"Choosing {pick.Index}"
        told.append(
            f"{which} changes the cost of the whole chain by {change(pick.cost)}, with a 95% "
            f"interval of {change(pick.low)} to {change(pick.high)}."
        )
    if not math.isnan(pick.service + base.service):
        ours, theirs = percentage(pick.service), percentage(base.service)
        served = f"with {pick.Index}, and {theirs} with {base.Index}"
        served = "either way" if ours == theirs else served
        told.append(f"Customers get a {SERVICE[study.service]} of {ours} {served}.")
    return " ".join(told)


def furthest_bwr(study: Study) -> "pd.Series[float]":
    """By case, that of the tier furthest upstream."""
    by_tier = pivoted(study.tiers, "tier")["bwr"].sort_index()
    return by_tier.groupby("case").tail(1).droplevel("tier")


def _state_of_the_chain(study: Study) -> str:
    service, bwr = study.means("service").dropna(), furthest_bwr(study).dropna()
    told = []
    if len(service):
        target = study.target(study.cases)
        against = "" if target is None else f" against a target of {100 * target:g}%"
        reached = span(percentage(service.min()), percentage(service.max()))
        told.append(f"customers get a {SERVICE[study.service]} of {reached}{against}")
    if len(bwr):
        where = " furthest upstream" if study.tiers["tier"].max() else ""
        ratio = span(times(bwr.min()), times(bwr.max()))
        told.append(f"the variance of orders{where} is {ratio} times that of demand")
    sentence = ", and ".join(told) or "there was no demand to serve"
    if len(study.cases) > 1:
        return f"Across {len(study.cases):,} cases, {sentence}."
    return f"{sentence[0].upper()}{sentence[1:]}."


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
