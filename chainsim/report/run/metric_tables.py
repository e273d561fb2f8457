"""A summary's means and intervals as the text of tables."""

import pandas as pd

from chainsim.report.parts.table import Table, number, with_interval
from chainsim.report.run.study import Study, pivoted
from chainsim.report.run.vague import SHARES, UNKNOWN, is_vague

HEADINGS = {
    "bwr": "BWR",
    "rfu": "RFU",
    "cycle_service_level": "Service %",
    "fill_rate": "Fill rate %",
    "mean_waste": "Waste",
    "total_cost": "Cost",
    "time_to_recover": "Recovery time",
    "recovered": "Recovered %",
}


def cells(summary: pd.DataFrame, by: str, headings: dict[str, str]) -> pd.DataFrame:
    """A row for each case and node or tier, and a column for each metric that the summary has."""
    rows = summary[summary["metric"].isin(list(headings))]
    scale = rows["metric"].isin(SHARES) * 99 + 1
    halves = scale * (rows["ci_high"] - rows["mean"])
    texts = [
        f"{number(mean)} {UNKNOWN}" if vague else with_interval(mean, half)
        for mean, half, vague in zip(scale * rows["mean"], halves, is_vague(rows), strict=True)
    ]
    table = pivoted(rows.assign(text=texts), by, "text")
    return table[[name for name in headings if name in table]].rename(columns=headings)


def by_case(study: Study, title: str, texts: pd.DataFrame, by: str | None = None) -> Table:
    """The rows of `cells`, after their case's labels if it has any, and the node or tier `by`."""
    heads = (["case", *study.short.values()] if study.keys else []) + ([by] if by else [])
    labels = {case: [str(case), *study.labels(case)] for case in texts.index.unique("case")}
    rows = [
        [*(labels[case] if study.keys else ()), *([str(name)] if by else ()), *values]
        for (case, name), values in zip(texts.index, texts.to_numpy(), strict=True)
    ]
    return Table(title, [*heads, *texts.columns], rows, labels=len(heads))
