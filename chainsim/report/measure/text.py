"""A measurement in sentences: the finding, and a verdict for each tier."""

import math
from collections.abc import Iterator
from typing import Any

from chainsim.measuring.measurement import MeasuredBullwhip
from chainsim.measuring.records.roles import names_stock
from chainsim.measuring.verdicts import moves
from chainsim.report.parts.table import times

DOES = {
    "amplifies": "amplifies",
    "smooths": "smooths",
    "passes on": "passes noise on",
    "unclear": "neither clearly amplifies nor smooths",
}


def against_demand(measured: MeasuredBullwhip) -> list[Any]:
    """The verdict of each upstream tier."""
    return list(measured.verdicts.drop_duplicates("tier", keep="first").itertuples())


def against_below(measured: MeasuredBullwhip) -> list[Any]:
    return list(measured.verdicts.drop_duplicates("tier", keep="last").itertuples())


def finding(measured: MeasuredBullwhip) -> str:
    """Whether the chain amplifies from end to end, and where it does so most."""
    whole, demand = against_demand(measured), measured.tiers[0]
    last = whole[-1]
    if math.isnan(last.bwr):
        return f"There is no bullwhip to measure, because {demand} never varies."
    if names_stock(last.tier):
        return (
            f"This is no bullwhip, because {last.tier} sounds like a level of stock: its variance "
            f"is {times(last.bwr)} times that of {demand}."
        )
    if math.isnan(measured.overall["bwr_adjusted"].iloc[-1]):
        return (
            f"There is no noise to amplify, because {demand} is all trend and season; the plain "
            f"BWR of {last.tier} is {times(last.bwr)}."
        )
    steps = [each for each in against_below(measured) if each.verdict == "amplifies"]
    if last.verdict == "amplifies":
        text = f"The chain amplifies noise: {_variance(last)}."
        if steps and len(whole) > 1:
            worst = max(steps, key=lambda each: each.ratio)
            text += (
                f" The largest step is at {worst.tier}, with {times(worst.ratio)} times the "
                f"variance of {worst.against}."
            )
        return text
    if amplifying := steps or [each for each in whole if each.verdict == "amplifies"]:
        worst = max(amplifying, key=lambda each: each.ratio)
        return (
            f"The chain amplifies noise at {worst.tier}: {_variance(worst)}. From end to end it "
            f"{'smooths' if last.verdict == 'smooths' else 'shows no amplification'}: "
            f"{_variance(last)}."
        )
    if last.verdict == "smooths":
        return f"The chain smooths noise: {_variance(last)}."
    if last.verdict == "passes on":
        return f"The chain passes noise on as it is: {_variance(last)}."
    return f"These records do not show whether the chain amplifies noise: {_variance(last)}."


def lead(measured: MeasuredBullwhip) -> str:
    """What RFU means for the tier at which it is highest, and whether the period matters."""
    if names_stock(measured.tiers[-1]):
        return "The cautions say how to derive orders from it."
    tiers = [each for each in against_demand(measured) if not math.isnan(each.extra_safety_stock)]
    text = (
        "The bullwhip ratio, BWR, is the variance of a tier's orders ÷ that of customer demand. "
        "The notes say why forecast errors are not compared."
    )
    if tiers:
        text = _safety_stock(max(tiers, key=lambda each: each.extra_safety_stock))
    return " ".join([text, *_about_periods(measured)])


def tier_verdicts(measured: MeasuredBullwhip) -> Iterator[str]:
    """For a chain of more than two tiers, of which the finding cannot say all."""
    pairs = list(zip(against_demand(measured), against_below(measured), strict=True))
    for whole, step in pairs if len(pairs) > 1 else ():
        if math.isnan(step.ratio):
            yield f"{step.tier} cannot be judged, because {step.against} never varies."
            continue
        text = f"{step.tier} {DOES[step.verdict]}: {_variance(step, 'its variance')}"
        if whole.against != step.against and not math.isnan(whole.ratio):
            text += f", and {_multiple(whole)}"
        if not math.isnan(whole.extra_safety_stock):
            text += (
                f". Its supplier needs {percent_more(whole.extra_safety_stock)} safety stock than "
                f"for {whole.against}{_doubt(whole)}"
            )
        yield text + "."


def percent_more(extra: float) -> str:
    return f"{abs(extra):,.0%} {'less' if extra < 0 else 'more'}"


def _variance(verdict: Any, subject: str = "") -> str:
    subject = subject or f"the variance of {verdict.tier}"
    return f"{verdict.basis}{', ' * bool(verdict.basis)}{subject} is {_multiple(verdict)}"


def _multiple(verdict: Any) -> str:
    plain = f" (plain BWR {times(verdict.bwr)})" if verdict.basis else ""
    return f"{times(verdict.ratio)} times that of {verdict.against}{plain}"


def _safety_stock(verdict: Any) -> str:
    """Safety stock is proportional to the forecast errors that it covers, so RFU is its ratio."""
    extra = verdict.extra_safety_stock
    low, high = verdict.extra_safety_stock_low, verdict.extra_safety_stock_high
    detail = f"RFU {times(1 + extra)}" + " at equal volume" * ("volume" in verdict.basis)
    if not math.isnan(low):
        detail += f"; from {percent_more(low)} to {percent_more(high)}"
    return (
        f"For the same service, whoever supplies {verdict.tier} needs {percent_more(extra)} safety "
        f"stock than whoever supplies {verdict.against} ({detail}){_doubt(verdict)}."
    )


def _doubt(verdict: Any) -> str:
    is_clear = verdict.extra_safety_stock_low > 0 or verdict.extra_safety_stock_high < 0
    return "" if is_clear else ", which these records cannot tell from the same"


def _about_periods(measured: MeasuredBullwhip) -> Iterator[str]:
    rows = measured.by_period[measured.by_period["tier"] == measured.tiers[-1]].dropna(subset="bwr")
    if len(rows) < 2:
        return
    least, most = rows.iloc[rows["bwr"].argmin()], rows.iloc[rows["bwr"].argmax()]
    is_chance = most["bwr"] <= least["bwr_high"] or least["bwr"] >= most["bwr_low"]
    if moves(least["bwr"], most["bwr"]) and not is_chance:
        each = [f"{times(bwr)} by {name}" for name, bwr in rows[["period", "bwr"]].to_numpy()]
        yield (
            f"The period matters: the plain BWR of {measured.tiers[-1]} is "
            f"{', '.join(each[:-1])} and {each[-1]}."
        )
