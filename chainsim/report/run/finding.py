"""What a study found, in sentences that claim no more than its intervals allow."""

import math
from typing import Any

import pandas as pd

from chainsim.report.parts.table import number, times
from chainsim.report.run.strategies import Strategies
from chainsim.report.run.study import Study, pivoted

SERVICE = {"cycle_service_level": "service level", "fill_rate": "fill rate"}


def finding(study: Study, choice: Strategies | None) -> tuple[str, str]:
    """The headline, and what follows it."""
    if not study.is_whole:
        return f"These are some of the results of {study.results.manifest['name']}.", ""
    if choice is None:
        return _state_of_the_chain(study), _costs(study) + _recovery(study)
    return _qualified(study, choice, _verdict(choice)), _support(study, choice) + _recovery(study)


def best(choice: Strategies) -> Any:
    """The cheapest option that is clearly cheaper than the baseline, or else the cheapest other."""
    others = choice.options.iloc[1:].dropna(subset="cost")
    clear = others[others["high"] < 1]
    return next((clear if len(clear) else others).sort_values("cost", kind="stable").itertuples())


def change(ratio: float) -> str:
    return "–" if math.isnan(ratio) else format(ratio - 1, "+z.1%" if ratio < 3 else "+,.0%")


def percentage(share: float) -> str:
    """Never 100% unless it is."""
    return "–" if math.isnan(share) else f"{share if share >= 1 else min(share, 0.999):.1%}"


def _compared(ratio: float) -> tuple[str, str]:
    """How much a cost is, and the word that leads to what it is compared with."""
    gap = abs(ratio - 1)
    if ratio == 1 or ratio >= 2:
        return "the same" if ratio == 1 else f"{times(ratio)} times as much", "as"
    size = f"{gap:.0%}" if 0.1 <= gap <= 0.99 else f"{gap:.1%}"
    return f"{size if gap >= 0.0005 else 'under 0.1%'} {'less' if ratio < 1 else 'more'}", "than"


def _verdict(choice: Strategies) -> str:
    name, pick, others = choice.name.replace("_", " "), best(choice), choice.options.iloc[1:]
    first = choice.options.index[0]
    unshared = (name, first) == ("sharing", "nis")
    base = "no sharing" if unshared else first
    average = f", on average over {choice.settings:,} settings" if choice.settings > 1 else ""
    if (others["cost"] == 1).all():
        return f"The choice of {name} makes no difference to what the chain costs."

    def setting(option: str) -> str:
        return option if option.startswith(f"{choice.name} = ") else f"{name} = {option}"

    costs, than = _compared(pick.cost)
    against = f"{costs} {than} with {base}{average}"
    if math.isnan(pick.high):
        return f"In a single run, the chain with {setting(pick.Index)} cost {against}."
    if pick.high < 1:
        return f"With {setting(pick.Index)}, the chain costs {against}."
    if (others["low"] > 1).all():
        rival = f"even the next best, {pick.Index}," if len(others) > 1 else pick.Index
        return f"The chain is cheapest with {setting(first)}: {rival} costs {costs}{average}."
    if unshared:
        return f"None of the sharing that was tried makes the chain clearly cheaper{average}."
    return f"No other choice of {name} is clearly cheaper than {base}{average}."


def _qualified(study: Study, choice: Strategies, verdict: str) -> str:
    """A saving that no real supplier could have must not be announced as if one could."""
    pick = best(choice)
    base, picked = (
        "demand" in study.described(case)["uis_accounting"]
        for case in (choice.options["case"].iloc[0], pick.case)
    )
    if picked and not base and (pick.high < 1 or math.isnan(pick.high)):
        return f"{verdict[:-1]}, but that is as if the orders received did not have to be shipped."
    return verdict


def _support(study: Study, choice: Strategies) -> str:
    pick, others = best(choice), len(choice.options) - 1
    base: Any = next(choice.options.itertuples())
    told = ["One replication cannot tell that from chance."] if math.isnan(pick.high) else []
    if not math.isnan(pick.high) and pick.cost != 1:
        which = f"The best of the {others:,} alternatives, {pick.Index},"
        which = which if others > 1 else f"Choosing {pick.Index}"
        interval = f"with a 95% interval of {change(pick.low)} to {change(pick.high)}"
        interval = (
            "but the runs are too few to tell that from chance" if pick.is_vague else interval
        )
        told.append(
            f"{which} changes the cost of the whole chain by {change(pick.cost)}, {interval}."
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


def _costs(study: Study) -> str:
    costs = study.means("cost").dropna()
    if costs.nunique() < 2:
        return ""
    ends = costs.sort_values().iloc[[0, -1]]
    low, high = (f"{number(ends[case])} with {study.named(case)}" for case in ends.index)
    return f"The chain's cost per period runs from {low} to {high}."


def _recovery(study: Study) -> str:
    if not {"recovered", "time_to_recover"} <= set(study.metrics):
        return ""
    waits = study.tiers.query("tier == 0 and metric == 'time_to_recover'")["mean"].dropna()
    told = ""
    if len(waits):
        periods = span(f"{waits.min():.1f}", f"{waits.max():.1f}")
        told = f" Customers feel a disruption for {periods} periods after it ends."
    if (study.summary.query("metric == 'recovered'")["mean"] < 1).any():
        told += " Some disruptions were still felt when their run ended."
    return told


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
