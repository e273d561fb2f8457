"""What a measurement says, on a page and in the terminal."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from chainsim.measuring.cautions import has_pattern, misleads
from chainsim.measuring.comparison import disagrees
from chainsim.measuring.measurement import MeasuredBullwhip
from chainsim.report.measure import figures as measure_figures
from chainsim.report.parts.page import Fact, Page, Section
from chainsim.report.parts.table import Table, counted, number, times, with_range
from chainsim.report.parts.terminal import console, print_table

RATIOS = {
    "bwr": "BWR",
    "bwr_adjusted": "Adjusted BWR",
    "rfu": "RFU",
    "rfu_adjusted": "Adjusted RFU",
}
DEFINITIONS = [
    "BWR, the bullwhip ratio, is the variance of a tier's orders ÷ that of customer demand. RFU, "
    "the ratio of forecast uncertainty, is the same for the root mean square of forecast errors "
    "over the lead time, which is what safety stock must cover. Above 1, the chain amplifies.",
    "Adjusted ratios compare like with like. BWR leaves out trend and season where an item has "
    "them, and both scale a tier to the volume of demand where their totals disagree.",
    "Overall ratios add up the items' variances, so large items count most. The total adds up the "
    "items first, so that their swings can cancel. Ranges are 95% block bootstrap intervals.",
]


def measure_page(measured: MeasuredBullwhip) -> Page:
    last = _furthest(measured)
    return Page(
        "measure",
        " → ".join(measured.tiers),
        finding(measured),
        _lead(measured),
        list(_facts(measured, last)),
        measured.cautions,
        [
            Section("By tier", [*measure_figures.by_tier(measured), _overall(measured)]),
            Section("Over time", list(measure_figures.histories(measured))),
            Section("Items", _items(measured)),
        ],
        [*DEFINITIONS, *measured.remarks],
    )


def print_measurement(measured: MeasuredBullwhip) -> None:
    out = console()
    out.print(finding(measured), style="bold")
    out.print(_lead(measured))
    print_table(_overall(measured, "Against customer demand, with 95% intervals"))
    for line in ("", *(f"Caution: {each}" for each in measured.cautions), *measured.remarks):
        out.print(line)


def finding(measured: MeasuredBullwhip) -> str:
    """About the tier furthest upstream. Only an interval that excludes 1 settles the matter."""
    last, demand = _furthest(measured), measured.tiers[0]
    if math.isnan(last.bwr):
        return f"There is no bullwhip to measure, because {demand} never varies."
    value, low, high = _estimate(last, "bwr")
    if math.isnan(value):
        return f"There is no noise to amplify, because {demand} is all trend and season."
    verdict = "These records do not show whether the chain amplifies noise"
    if low > 1 or high < 1:
        verdict = f"The chain {'amplifies' if low > 1 else 'smooths'} noise"
    basis = ""
    if misleads(last):
        done = [f"apart from {last.pattern}"] if has_pattern(last) else []
        done += ["at equal volume"] if disagrees(last.volume_ratio) else []
        basis = (", and ".join(done) or "like for like") + ", "
    return (
        f"{verdict}: {basis}the variance of {last.tier} is {times(value)} times that of {demand}."
    )


def _furthest(measured: MeasuredBullwhip) -> Any:
    return list(measured.overall.itertuples())[-1]


def _trusted(overall: Any, ratio: str) -> str:
    """The column to go by. Of the adjustments, only scaling changes RFU."""
    adjusted = misleads(overall) if ratio == "bwr" else disagrees(overall.volume_ratio)
    return f"{ratio}_adjusted" if adjusted else ratio


def _estimate(overall: Any, ratio: str) -> list[float]:
    return [getattr(overall, _trusted(overall, ratio) + end) for end in ("", "_low", "_high")]


def _lead(measured: MeasuredBullwhip) -> str:
    last = _furthest(measured)
    value, low, high = _estimate(last, "rfu")
    if math.isnan(value):
        return "Forecast uncertainty could not be compared; the notes say why."
    errors = (
        f"Forecast errors for {last.tier} are {times(value)} times those for {measured.tiers[0]}"
    )
    errors += ", at equal volume" if disagrees(last.volume_ratio) else ""
    if low > 1 or high < 1:
        more = "more" if low > 1 else "less"
        return f"{errors}, so the same service takes {more} safety stock upstream."
    return f"{errors}, which these records cannot tell from equal."


def _facts(measured: MeasuredBullwhip, last: Any) -> Iterator[Fact]:
    for ratio, label in (("bwr", "Bullwhip ratio"), ("rfu", "Forecast uncertainty ratio")):
        value, low, high = _estimate(last, ratio)
        detail = "" if math.isnan(low) else f"95% interval {times(low)}–{times(high)}"
        if _trusted(last, ratio) != ratio:
            label += ", adjusted"
            detail = "; ".join(filter(None, [detail, f"plain {times(getattr(last, ratio))}"]))
        yield Fact(times(value), label, detail)
    items = measured.items[measured.items["tier"] == last.tier]
    if len(items) > 1:
        above, below = (items["bwr_adjusted_low"] > 1).sum(), (items["bwr_adjusted_high"] < 1).sum()
        detail = f"{below:,} clearly smooth; {len(items) - above - below:,} unclear"
        yield Fact(f"{above:,} of {len(items):,}", "Items that clearly amplify", detail)
    over = f"over {counted(last.periods, 'period')}"
    yield Fact(times(last.volume_ratio), "Volume, relative to demand", over)


def _ratios(rows: pd.DataFrame) -> dict[str, list[str]]:
    """The text of each ratio's column. An adjusted one is shown only if it adds something."""
    texts = {
        name: [with_range(*each) for each in rows[[name, f"{name}_low", f"{name}_high"]].to_numpy()]
        for name in RATIOS
    }
    if texts["bwr_adjusted"] == texts["bwr"]:
        del texts["bwr_adjusted"]
    if disagrees(rows["volume_ratio"]).mean() < 0.25:
        del texts["rfu_adjusted"]
    return {RATIOS[name]: text for name, text in texts.items()}


def _overall(measured: MeasuredBullwhip, title: str = "") -> Table:
    scopes = {"overall": measured.overall, "total": measured.total}
    rows = pd.concat([each.assign(scope=scope) for scope, each in scopes.items() if len(each)])
    labels = {"Tier": rows["tier"]} | ({"Items": rows["scope"]} if len(measured.total) else {})
    return _table(title, labels, rows, {})


def _items(measured: MeasuredBullwhip) -> list[Any]:
    if not len(measured.total):
        return []
    rows = measured.items.sort_values("variance", ascending=False, kind="stable")
    labels = {"Item": rows["item"]} | ({"Tier": rows["tier"]} if measured.tiers[2:] else {})
    more: dict[str, Any] = {"Mean demand": map(number, rows["demand_mean"])}
    if (rows["pattern"] != "").any():
        more["Pattern"] = rows["pattern"].replace("trend and season", "both")
    table = _table("Every item, with the most variable orders first", labels, rows, more)
    return [*measure_figures.of_items(measured), table]


def _table(title: str, labels: dict[str, Any], rows: pd.DataFrame, more: dict[str, Any]) -> Table:
    columns = labels | _ratios(rows) | {"Volume": map(times, rows["volume_ratio"])} | more
    cells = [list(row) for row in zip(*columns.values(), strict=True)]
    words = (len(columns) - 1,) if "Pattern" in columns else ()
    return Table(title, list(columns), cells, len(labels), words)
