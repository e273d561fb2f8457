"""What a measurement says, on a page and in the terminal."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from chainsim.measuring.measurement import MeasuredBullwhip
from chainsim.report.measure import figures as measure_figures
from chainsim.report.measure.text import against_demand, finding, lead, percent_more, tier_verdicts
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
    "them, and both scale a tier to the volume of demand where their totals disagree "
    "throughout.",
    "Overall ratios add up the items' variances, so large items count most. The total adds up the "
    "items first, so that their swings can cancel. Ranges are 95% block bootstrap intervals.",
]


def measure_page(measured: MeasuredBullwhip) -> Page:
    by_tier: list[Any] = [*tier_verdicts(measured), _verdicts(measured)]
    by_tier += [*measure_figures.by_tier(measured), *_every_ratio(measured)]
    return Page(
        "measure",
        " → ".join(measured.tiers),
        finding(measured),
        lead(measured),
        list(_facts(measured)),
        measured.cautions,
        [
            Section("Over time", list(measure_figures.histories(measured))),
            Section("By tier", by_tier),
            Section("By period", _by_period(measured)),
            Section("Items", _items(measured)),
        ],
        [*DEFINITIONS, *measured.remarks],
    )


def print_measurement(measured: MeasuredBullwhip) -> None:
    out = console()
    out.print(finding(measured), style="bold")
    out.print(lead(measured))
    for line in tier_verdicts(measured):
        out.print(f"  {line}")
    for table in (_verdicts(measured), *_every_ratio(measured), *_by_period(measured)):
        print_table(table)
    for line in ("", *(f"Caution: {each}" for each in measured.cautions), *measured.remarks):
        out.print(line)


def _facts(measured: MeasuredBullwhip) -> Iterator[Fact]:
    """Of the tier furthest upstream."""
    last, overall = against_demand(measured)[-1], measured.overall.iloc[-1]
    interval = _interval(overall["bwr_low"], overall["bwr_high"])
    yield Fact(times(last.bwr), f"Bullwhip ratio of {last.tier}", interval)
    if last.basis:
        interval = _interval(last.ratio_low, last.ratio_high)
        yield Fact(times(last.ratio), f"The same, {last.basis}", interval)
    if not math.isnan(extra := last.extra_safety_stock):
        interval = _interval(1 + last.extra_safety_stock_low, 1 + last.extra_safety_stock_high)
        detail = "; ".join(filter(None, [f"RFU {times(1 + extra)}", interval]))
        yield Fact(percent_more(extra), "Safety stock at its supplier", detail)
    items = measured.items[measured.items["tier"] == last.tier]
    if len(items) > 1 and items["bwr_adjusted_low"].notna().any():
        above, below = (items["bwr_adjusted_low"] > 1).sum(), (items["bwr_adjusted_high"] < 1).sum()
        detail = f"{below:,} clearly smooth; {len(items) - above - below:,} unclear"
        yield Fact(f"{above:,} of {len(items):,}", "Items that clearly amplify", detail)
    over = f"over {counted(overall['periods'], 'period')}"
    yield Fact(times(overall["volume_ratio"]), "Volume, relative to demand", over)


def _interval(low: float, high: float) -> str:
    return "" if math.isnan(low) else f"95% interval {times(low)}–{times(high)}"


def _verdicts(measured: MeasuredBullwhip) -> Table:
    """A column is shown only if it holds something."""
    rows = measured.verdicts
    ratios = [with_range(*each) for each in rows[["ratio", "ratio_low", "ratio_high"]].to_numpy()]
    labels = {"Tier": rows["tier"], "Against": rows["against"], "Verdict": rows["verdict"]}
    columns: dict[str, Any] = {**labels, "BWR": ratios}
    if (rows["basis"] != "").any():
        columns |= {"BWR": map(times, rows["bwr"]), "Judged by": ratios}
    if rows["extra_safety_stock"].notna().any():
        extras = rows["extra_safety_stock"]
        columns["Safety stock of its supplier"] = [number(extra, "+,.0%") for extra in extras]
    cells = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table("Each tier, against demand and the tier below", list(columns), cells, len(labels))


def _by_period(measured: MeasuredBullwhip) -> list[Table]:
    cells = [
        [
            str(period),
            f"{rows['periods'].iloc[0]:,}",
            *(with_range(*each) for each in rows[["bwr", "bwr_low", "bwr_high"]].to_numpy()),
        ]
        for period, rows in measured.by_period.groupby("period", sort=False)
    ]
    headings = ["Added up by", "Periods", *measured.tiers[1:]]
    table = Table("Plain BWR, by the length of a period", headings, cells, 1)
    return [table] if len(cells) > 1 else []


def _ratios(rows: pd.DataFrame) -> dict[str, list[str]]:
    """The text of each ratio's column. An adjusted one is shown only if it adds something."""
    texts = {
        name: [with_range(*each) for each in rows[[name, f"{name}_low", f"{name}_high"]].to_numpy()]
        for name in RATIOS
    }
    if texts["bwr_adjusted"] == texts["bwr"]:
        del texts["bwr_adjusted"]
    if np.equal(texts["rfu"], texts["rfu_adjusted"]).mean() > 0.75:
        del texts["rfu_adjusted"]
    if rows["rfu"].isna().all():
        del texts["rfu"]
    return {RATIOS[name]: text for name, text in texts.items()}


def _every_ratio(measured: MeasuredBullwhip) -> list[Table]:
    """Nothing for a single item with BWR alone, which the verdicts show."""
    scopes = {"overall": measured.overall, "total": measured.total}
    rows = pd.concat([each.assign(scope=scope) for scope, each in scopes.items() if len(each)])
    if len(_ratios(rows)) == 1 and not len(measured.total):
        return []
    labels = {"Tier": rows["tier"]} | ({"Items": rows["scope"]} if len(measured.total) else {})
    return [_table("Against customer demand, with 95% intervals", labels, rows, {})]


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
