"""Printing the summary of a study."""

from chainsim.experiments.tables.results import ResultTables
from chainsim.report.parts.terminal import console, print_table
from chainsim.report.run import digest
from chainsim.report.run.finding import finding
from chainsim.report.run.strategies import strategies
from chainsim.report.run.study import Study


def print_summary(results: ResultTables) -> None:
    out, study = console(), Study(results)
    choice = strategies(study)
    out.print(f"{results.manifest['name']}: {digest.size(study)}", style="bold")
    for table in digest.tables(study, choice):
        print_table(table)
    out.print()
    if len(study.cases) > digest.MOST_CASES:
        out.print(f"These are the first {digest.MOST_CASES} cases; summary.csv has them all.")
    for remark in digest.remarks(study):
        out.print(remark)
    out.print(f"\n{finding(study, choice)[0]}", style="bold")
