"""What a summary says, as plain text, for the terminal and the HTML page alike."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import pandas as pd

from chainsim.base.settings import listed
from chainsim.report.parts.table import Table
from chainsim.report.run.finding import change, percentage
from chainsim.report.run.metric_tables import HEADINGS, by_case, cells
from chainsim.report.run.strategies import Strategies
from chainsim.report.run.study import Study, pivoted
from chainsim.report.run.vague import REMARK, TOO_FEW, is_vague, is_vague_ratio

MOST_CASES, MOST_NODES, WORST = 40, 6, 5
"""A study of more nodes is told by tier, and by its worst nodes."""


def size(study: Study) -> str:
    described = study.results.manifest["scenario"]["cases"]
    replications = _span([case["replications"] for case in described])
    windows = (
        f"{_span([c['periods'][w] for c in described])} {w}" for w in described[0]["periods"]
    )
    runs = f"{len(described):,} case(s) × {replications} replication(s)"
    return f"{runs}; periods: {', '.join(windows)}"


def tables(study: Study, choice: Strategies | None) -> list[Table]:
    """Short enough for a terminal."""
    shown = study.summary[study.summary["case"].isin(study.cases[:MOST_CASES])]
    if len(study.nodes) <= MOST_NODES:
        nodes = shown.groupby("node", sort=False)
        return [*(_node_table(study, str(n), rows) for n, rows in nodes), *comparisons(study)]
    return [tier_table(study, MOST_CASES), _worst(study), *([options(choice)] if choice else [])]


def remarks(study: Study) -> list[str]:
    how = "Means over replications, ± half their 95% confidence interval."
    if is_vague(study.summary).any():
        how += f" {REMARK}"
    fixed = ", ".join(f"{key} = {value}" for key, value in study.fixed.items())
    same = [f"In every case, {fixed}."] if fixed else []
    return [how, *same, *study.results.remarks, *_undefined(study), *_noted(study)]


def tier_table(study: Study, most_cases: int) -> Table:
    rows = study.tiers[study.tiers["case"].isin(study.cases[:most_cases])]
    title = f"{len(study.nodes):,} nodes by tier; tier 0 faces the customers"
    return by_case(study, title, cells(rows, "tier", HEADINGS), "tier")


def options(choice: Strategies) -> Table:
    rows = []
    for number, each in enumerate(choice.options.itertuples()):
        row: Any = each
        known = number and not math.isnan(row.high)
        interval = f" ({change(row.low)} to {change(row.high)})" if known else ""
        interval = f" ({TOO_FEW})" if row.is_vague else interval
        texts = change(row.cost) + interval, change(row.stock), percentage(row.service)
        rows.append([row.Index, *texts])
    title = f"The whole chain, against {choice.options.index[0]}"
    return Table(title, [choice.name, "Cost", "Stock", "Customers' service"], rows, labels=1)


def _span(counts: Sequence[int]) -> str:
    return f"{min(counts):,}" if min(counts) == max(counts) else f"{min(counts):,}–{max(counts):,}"


def _node_table(study: Study, node: str, summary: pd.DataFrame) -> Table:
    settings = [study.settings(case)[node] for case in summary["case"].unique()]
    customer_facing = all(each["demand"] for each in settings)
    headings = {k: v for k, v in HEADINGS.items() if not (customer_facing and k == "rfu")}
    texts = cells(summary, "node", headings)
    targets = sorted({each["service_level"] for each in settings})
    for_fill_rate = all(each["service_measure"] == "fill_rate" for each in settings)
    percentages = ", ".join(f"{100 * target:g}%" for target in targets)
    title = f"{node} ({'fill rate' if for_fill_rate else 'service'} target {percentages})"
    if len(texts.drop_duplicates()) == 1 and len(texts) == len(study.cases):
        title += ", the same in every case" if len(texts) > 1 else ""
        return Table(title, list(texts.columns), [list(texts.iloc[0])], labels=0)
    return by_case(study, title, texts)


def _worst(study: Study) -> Table:
    """The nodes with the lowest service and the highest cost, each in its worst case."""
    means = pivoted(study.summary, "node")
    chosen = [
        row
        for ranked in (means[study.service].sort_values(), -means["total_cost"])
        for row in ranked.dropna().sort_values().groupby("node").head(1).index[:WORST]
    ]
    rows = study.summary.set_index(["case", "node"]).sort_index().loc[list(dict.fromkeys(chosen))]
    title = f"The {WORST} nodes with the lowest service, and the {WORST} that cost most"
    return by_case(study, title, cells(rows.reset_index(), "node", HEADINGS), "node")


def comparisons(study: Study) -> Iterator[Table]:
    """Against the first sharing strategy if the sweep has several, and otherwise the first case."""
    keys, start = study.keys, study.cases[0]
    if not 1 < len(study.cases) <= MOST_CASES or len(study.nodes) > MOST_NODES:
        return
    if any(study.items(case) != study.items(start) for case in study.cases):
        return
    first = {key: study.described(start)["labels"][key] for key in keys}
    baseline = {key: first[key] for key in keys if key.endswith(".sharing")} or first
    against = ", ".join(f"{study.short[key]} = {value}" for key, value in baseline.items())
    metrics = [name for name in ("bwr", "rfu", "total_cost") if name in study.metrics]
    for node, table in study.results.compare(baseline, metrics=metrics).groupby("node", sort=False):
        table = table[table.groupby("metric")["ratio"].transform(_differs).astype(bool)]
        if len(table):
            headings = [HEADINGS[metric] for metric in table["metric"].unique()]
            rows = [
                [*map(str, labels), *map(_ratio, group.to_dict("records"))]
                for labels, group in table.groupby(keys, sort=False)
            ]
            title = f"{node} relative to {against} (paired geometric means; 95% intervals)"
            yield Table(title, [*study.short.values(), *headings], rows, labels=len(keys))


def _differs(ratios: "pd.Series[float]") -> bool:
    return bool(((ratios - 1).abs() > 1e-9).any())


def _ratio(row: dict[Hashable, Any]) -> str:
    if not row["pairs"]:
        return "–"
    interval = "" if math.isnan(row["ci_low"]) else f" ({row['ci_low']:.3f}–{row['ci_high']:.3f})"
    if is_vague_ratio(row["ci_low"], row["ci_high"], row["pairs"]):
        interval = f" ({TOO_FEW})"
    left_out = f" [{row['left_out']:,} left out]" if row["left_out"] else ""
    return f"{row['ratio']:.3f}{interval}{left_out}"


def _undefined(study: Study) -> Iterator[str]:
    rows = study.summary[study.summary["metric"].isin(list(HEADINGS))]
    counts = rows.groupby(["node", "metric"], sort=False)[["left_out", "count"]].sum().reset_index()
    for who, metric, same in _alike(study, counts[counts["left_out"] > 0], "metric"):
        left_out = same["left_out"].sum()
        runs = f"{left_out:,} of {left_out + same['count'].sum():,} runs"
        yield f"{who}: {metric} is undefined in {runs}, which are left out."


def _noted(study: Study) -> Iterator[str]:
    for who, note, same in _alike(study, study.results.note_counts(), "note"):
        yield f"{who}, in {same['runs'].sum():,} run(s): {note}."


def _alike(study: Study, rows: pd.DataFrame, what: str) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """In a large network, what many nodes have in common is said once."""
    by = [what] if len(study.nodes) > MOST_NODES else [what, "node"]
    for _, same in rows.groupby(by, sort=False):
        yield listed(same["node"], 3), same[what].iloc[0], same
