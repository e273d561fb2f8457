"""What a summary says, as plain text, for the terminal and the HTML page alike."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from chainsim.experiments.results import Results
from chainsim.report.table import Table, with_interval

HEADINGS = {
    "bwr": "BWR",
    "rfu": "RFU",
    "cycle_service_level": "Service %",
    "fill_rate": "Fill rate %",
    "total_cost": "Cost",
}
PERCENTAGES = ("cycle_service_level", "fill_rate")
MOST_CASES = 40


@dataclass(frozen=True)
class Digest:
    title: str
    size: str
    tables: list[Table]
    remarks: list[str]


def digest(results: Results) -> Digest:
    described = results.manifest["scenario"]["cases"]
    shown = results.cases.iloc[:MOST_CASES]
    keys = list(described[0]["labels"])
    lists = results.manifest["scenario"]["items"]
    item_lists = [None if case["items"] is None else lists[case["items"]] for case in described]
    summary = results.summary()
    tables = [
        _node_table(results, str(node), rows, keys)
        for node, rows in summary[summary["case"].isin(shown.index)].groupby("node", sort=False)
    ]
    remarks = ["Means over replications, ± half their 95% confidence interval."]
    if len(results.cases) > MOST_CASES:
        remarks.append(f"These are the first {MOST_CASES} cases; summary.csv has them all.")
    elif keys and all(items == item_lists[0] for items in item_lists):
        tables += _comparisons(results, keys)
    remarks += [*results.remarks, *_undefined(summary), *_noted(results)]
    replications = _span([case["replications"] for case in described])
    windows = (
        f"{_span([c['periods'][w] for c in described])} {w}" for w in described[0]["periods"]
    )
    size = f"{len(described):,} case(s) × {replications} replication(s); periods: "
    return Digest(results.manifest["name"], size + ", ".join(windows), tables, remarks)


def _span(counts: Sequence[int]) -> str:
    return f"{min(counts):,}" if min(counts) == max(counts) else f"{min(counts):,}–{max(counts):,}"


def _short(keys: list[str]) -> list[str]:
    """The last word of each sweep key, unless two would then be alike."""
    last = [key.rsplit(".", 1)[-1] for key in keys]
    return last if len(set(last)) == len(last) else [key.removeprefix("nodes.") for key in keys]


def _node_table(results: Results, node: str, summary: pd.DataFrame, keys: list[str]) -> Table:
    scenario = results.manifest["scenario"]
    settings = {
        case: scenario["nodes"][scenario["cases"][case]["nodes"][node]]
        for case in summary["case"].unique()
    }
    customer_facing = all(each["demand"] for each in settings.values())
    metrics = [name for name in HEADINGS if not (customer_facing and name == "rfu")]
    cells: dict[int, dict[str, str]] = {case: {} for case in settings}
    for row in summary[summary["metric"].isin(metrics)].to_dict("records"):
        scale = 100 if row["metric"] in PERCENTAGES else 1
        text = with_interval(scale * row["mean"], scale * (row["ci_high"] - row["mean"]))
        cells[row["case"]][row["metric"]] = text
    headings = [HEADINGS[name] for name in metrics]
    numbers = {case: [cells[case][name] for name in metrics] for case in cells}
    targets = sorted({each["service_level"] for each in settings.values()})
    for_fill_rate = all(each["service_measure"] == "fill_rate" for each in settings.values())
    percentages = ", ".join(f"{100 * target:g}%" for target in targets)
    title = f"{node} ({'fill rate' if for_fill_rate else 'service'} target {percentages})"
    if len(set(map(tuple, numbers.values()))) == 1 and len(numbers) == len(results.cases):
        title += ", the same in every case" if len(numbers) > 1 else ""
        return Table(title, headings, [next(iter(numbers.values()))], labels=0)
    rows = [
        [str(case), *(str(scenario["cases"][case]["labels"][key]) for key in keys), *values]
        for case, values in numbers.items()
    ]
    return Table(title, ["case", *_short(keys), *headings], rows, labels=1 + len(keys))


def _comparisons(results: Results, keys: list[str]) -> Iterator[Table]:
    """Against the first sharing strategy if the sweep has several, and otherwise against case 0."""
    first = results.manifest["scenario"]["cases"][0]["labels"]
    baseline = {key: first[key] for key in keys if key.endswith(".sharing")} or first
    against = ", ".join(
        f"{s} = {baseline[k]}" for k, s in zip(keys, _short(keys), strict=True) if k in baseline
    )
    compared = results.compare(baseline, metrics=("bwr", "rfu", "total_cost"))
    for node, table in compared.groupby("node", sort=False):
        table = table[table.groupby("metric")["ratio"].transform(_differs).astype(bool)]
        if len(table):
            headings = [HEADINGS[metric] for metric in table["metric"].unique()]
            rows = [
                [*map(str, labels), *map(_ratio, group.to_dict("records"))]
                for labels, group in table.groupby(keys, sort=False)
            ]
            title = f"{node} relative to {against} (paired geometric means; 95% intervals)"
            yield Table(title, [*_short(keys), *headings], rows, labels=len(keys))


def _differs(ratios: "pd.Series[float]") -> bool:
    return bool(((ratios - 1).abs() > 1e-9).any())


def _ratio(row: dict[Hashable, Any]) -> str:
    if not row["pairs"]:
        return "–"
    interval = "" if math.isnan(row["ci_low"]) else f" ({row['ci_low']:.3f}–{row['ci_high']:.3f})"
    left_out = f" [{row['left_out']:,} left out]" if row["left_out"] else ""
    return f"{row['ratio']:.3f}{interval}{left_out}"


def _undefined(summary: pd.DataFrame) -> Iterator[str]:
    counts = summary.groupby(["node", "metric"], sort=False)[["left_out", "count"]].sum()
    for row in counts[counts["left_out"] > 0].reset_index().to_dict("records"):
        if row["metric"] in HEADINGS:
            runs = row["left_out"] + row["count"]
            yield (
                f"{row['node']}: {row['metric']} is undefined in {row['left_out']:,} of {runs:,} "
                "runs, which are left out."
            )


def _noted(results: Results) -> Iterator[str]:
    for row in results.note_counts().to_dict("records"):
        yield f"{row['node']}, in {row['runs']:,} run(s): {row['note']}."
