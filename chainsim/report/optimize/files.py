"""The folder that `chainsim optimize` leaves."""

from contextlib import suppress
from pathlib import Path
from textwrap import fill

from chainsim.base.errors import SettingError
from chainsim.base.system.writing import make_folder, together
from chainsim.optimizing.outcome import Outcome
from chainsim.optimizing.problem import Problem
from chainsim.optimizing.variables.variable import Values
from chainsim.report.optimize.page import optimize_page
from chainsim.report.optimize.text import finding
from chainsim.report.parts.files import check_page, check_table, write_page, write_table
from chainsim.report.parts.spreadsheet import to_csv
from chainsim.scenario.loading.changes import changed
from chainsim.scenario.loading.saving import scenario_files

SCENARIO, NODES, LEVELS, PAGE = "optimized.toml", "nodes.csv", "levels.csv", "report.html"


def check_folder(folder: Path) -> None:
    make_folder(folder)
    for name in (SCENARIO, NODES, LEVELS):
        check_table(folder / name, "optimize")
    check_page(folder / PAGE, "optimize")


def write_best_so_far(folder: Path, problem: Problem, values: Values | None) -> None:
    """Before the score, which takes a while, so that a second Ctrl-C loses nothing.

    Earlier results stay whole until the new ones are ready. The search can be resumed anyway.
    """
    if (folder / PAGE).exists():
        return
    remark = "The best so far. It has not been scored on demand that the search never saw."
    _write_scenario(folder, problem, values, remark)


def write_results(folder: Path, outcome: Outcome) -> None:
    with together():
        _write_scenario(folder, outcome.problem, outcome.values, finding(outcome))
        _write(folder / NODES, to_csv(outcome.nodes))
        if outcome.levels is not None:
            _write(folder / LEVELS, to_csv(outcome.levels.round(6)))
        write_page(folder / PAGE, optimize_page(outcome))


def _write_scenario(folder: Path, problem: Problem, values: Values | None, remark: str) -> None:
    keys = changed(problem.template.keys, problem.changes(values))
    origins, source = problem.start.origins, problem.template.folder
    heading = f"Written by chainsim optimize, from {problem.scenario.name!r}. {remark}"
    with suppress(SettingError):  # It holds a Python object, and the report says so.
        files = scenario_files(keys, origins, source, folder / SCENARIO)
        comment = fill(heading, 100, initial_indent="# ", subsequent_indent="# ")
        files[folder / SCENARIO] = f"{comment}\n{files[folder / SCENARIO]}"
        with together():
            for path, text in files.items():
                _write(path, text)


def _write(path: Path, text: str) -> None:
    check_table(path, "optimize")
    write_table(path, lambda file: file.write(text.encode(errors="replace")))
