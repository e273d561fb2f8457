"""What a search found, in sentences and in the terminal."""

import math
from collections.abc import Iterator
from pathlib import Path

from chainsim.base.errors import SettingError
from chainsim.base.settings import listed
from chainsim.optimizing.outcome import Outcome
from chainsim.optimizing.search.tuning import INTERRUPTED
from chainsim.optimizing.variables.variable import LEVEL, MAXIMUM, OTHER, TARGET
from chainsim.report.optimize.tables import (
    MOST_PRINTED,
    cost_unit,
    percent,
    settings_table,
    stock_table,
)
from chainsim.report.parts.table import counted, number
from chainsim.report.parts.terminal import console, print_table
from chainsim.scenario.loading.saving import scenario_files

MEASURES = {"fill_rate": "fill rate", "cycle_service_level": "cycle service level"}


def print_outcome(outcome: Outcome) -> None:
    out = console()
    out.print(finding(outcome), style="bold")
    out.print(lead(outcome))
    if outcome.improved:
        print_table(settings_table(outcome, MOST_PRINTED))
        print_table(stock_table(outcome))
    for line in ("", *(f"Caution: {each}" for each in cautions(outcome)), *method(outcome)):
        out.print(line)


def measure(outcome: Outcome) -> str:
    goal = outcome.problem.goal
    is_worst = goal.floor and goal.floor.each and len(goal.stores) > 1
    return ("lowest " if is_worst else "") + MEASURES[goal.measure]


def finding(outcome: Outcome) -> str:
    floor, share = outcome.problem.goal.floor, outcome.saving.share
    service = percent(outcome.service(outcome.kept.score))
    if floor and not outcome.meets_floor:
        wanted = f"The floor of {percent(floor.at_least)}"
        if outcome.tuned.meets_floor:
            reached = f"the {measure(outcome)} is {service}"
            return f"{wanted} held in tuning, but not on {_held_out(outcome)}: {reached}."
        verb = "was not met before the search stopped" if outcome.tuned.stopped else "cannot be met"
        return f"{wanted} {verb}: the nearest {measure(outcome)} that was found is {service}."
    if not outcome.improved:
        return "Nothing that was tried beats the starting point, so it is kept."
    change = f"{abs(share):.1%} {'less' if share > 0 else 'more'}"
    costs = (
        f"cost {change} than the start"
        if math.isfinite(share)
        else f"cost {cost(outcome.kept.score.cost)} a period"
    )
    if floor:
        return f"The best settings meet the floor of {percent(floor.at_least)}, and {costs}."
    doubt = "" if outcome.saving.low > 0 or share <= 0 else ", though that may be chance"
    return f"The best settings {costs}{doubt}."


def lead(outcome: Outcome) -> str:
    before, after = outcome.start.score, outcome.found.score
    per = cost_unit(outcome)
    who = "" if outcome.improved else " under the best candidate"
    _, low, high = outcome.saving
    interval = f" (95% interval of the saving: {low:z.1%} to {high:z.1%})" * math.isfinite(low)
    services = (percent(outcome.service(score)) for score in (before, after))
    text = (
        f"On {_held_out(outcome)}, the chain's cost per {per} goes from {cost(before.cost)} to "
        f"{cost(after.cost)}{who}{interval}, and the customers' {measure(outcome)} from "
        f"{' to '.join(services)}."
    )
    if exact := outcome.exact:
        text += f" No policy's expected cost is below {cost(exact.cost)}, by {exact.method}."
    return text


def cost(value: float) -> str:
    """With one more digit than usual, because the last percent is what a search is about."""
    return number(value, "#.4g" if 1e-3 < value < 999.9 else "")


def cautions(outcome: Outcome) -> Iterator[str]:
    problem, floor = outcome.problem, outcome.problem.goal.floor
    if outcome.tuned.stopped:
        cause = "was interrupted" if outcome.tuned.stopped == INTERRUPTED else "ran out of time"
        yield f"The search {cause}, so this is only the best so far."
    yield from _of_items_left_out(outcome)
    before, after = (outcome.service(each.score) for each in (outcome.start, outcome.kept))
    if floor and outcome.meets_floor and after < floor.at_least - 5e-5:
        missed = f"{100 * (floor.at_least - after):.2f} points below the floor"
        yield f"The {measure(outcome)} is {missed}, which is within its sampling error."
    if not floor and after < before - 0.005:
        yield (
            f"Part of the saving comes from worse service: the {measure(outcome)} falls to "
            f"{percent(after)}. To prevent that, set a floor with service under [optimize]."
        )
    yield from _of_suppliers(outcome)
    yield from _at_their_ends(outcome)
    fixed = [each.name for each in problem.variables if each.meaning in (LEVEL, MAXIMUM)]
    if fixed and len(problem.start.items or ()) > 1:
        mend = "A policy that follows a forecast gives each item its own"
        yield f"All items share each fixed level, such as {fixed[0]}. {mend}."
    try:
        scenario_files(problem.template.keys, problem.start.origins, Path(), Path("any.toml"))
    except SettingError as error:
        yield f"There can be no optimized.toml, because {error}. Use the result's `scenario`."


def method(outcome: Outcome) -> Iterator[str]:
    problem = outcome.problem
    tuning, held_out = (problem.case(sample, None) for sample in problem.samples[1:])
    tried = counted(outcome.tuned.tried, "candidate")
    if problem.is_recorded:
        spans = [f"{c.periods.test_start} to {c.periods.end - 1}" for c in (tuning, held_out)]
        yield (
            f"{tried} were tuned on periods {spans[0]}, counting from 0. The score is from periods "
            f"{spans[1]}, and its interval from the spread between stretches of them."
        )
    else:
        sizes = [counted(len(each.starts[0]), "replication") for each in (tuning, held_out)]
        yield (
            f"{tried} were tuned on up to {sizes[0]} of {counted(tuning.periods.test, 'period')}. "
            f"The score is from {sizes[1]} with other random numbers."
        )
    yield from _rejected(outcome)
    if problem.held_costs:
        values = listed(dict.fromkeys(map(number, problem.held_costs.values())), most=3)
        yield f"Shortage costs that follow from a service target stay as they were: {values}."
    yield from held_out.remarks


def _held_out(outcome: Outcome) -> str:
    return "later periods" if outcome.problem.is_recorded else "fresh random numbers"


def _of_items_left_out(outcome: Outcome) -> Iterator[str]:
    case = outcome.problem.start
    simulated = sum(map(len, case.starts.values()))
    if case.items is not None and simulated < len(case.items):
        used = f"Only {simulated:,} of the {len(case.items):,} items were used"
        yield f"{used}. `chainsim check` says why any were left out."


def _rejected(outcome: Outcome) -> Iterator[str]:
    """The best candidate's cost is reported even if the start is kept, so its settings are too."""
    if not outcome.improved and outcome.tuned.values is not None:
        pairs = zip(outcome.problem.variables, outcome.tuned.values, strict=True)
        settings = [f"{variable.name} = {value:.5g}" for variable, value in pairs]
        yield f"The best candidate, which is not kept, had {listed(settings, most=5)}."


def _of_suppliers(outcome: Outcome) -> Iterator[str]:
    """A supplier's default shortage cost is easily overlooked, and is no cost to the company."""
    nodes, table = outcome.problem.start.nodes, outcome.nodes.set_index("node")
    names = [name for name, n in nodes.items() if n.demand is None and n.shortage_cost is None]
    if (table.loc[names, ["start_shortage_cost", "shortage_cost"]] > 0).any(axis=None):
        yield (
            f"No shortage_cost is given for {listed(names, most=3)}, so by default late deliveries "
            "from there are charged on top of the customers' shortages. That keeps stock upstream, "
            "and can hide most of the saving. Unless those delays really cost money, set "
            "shortage_cost = 0 on the suppliers, and search again."
        )


def _at_their_ends(outcome: Outcome) -> Iterator[str]:
    """Zero stock is a real end. Any other may only be where the range stops."""
    names = []
    for variable, value in zip(outcome.problem.variables, outcome.values or (), strict=False):
        is_real_end = value == 0 and not variable.is_low_assumed
        is_natural = variable.supplier or (variable.meaning == TARGET and value < 0.5)
        is_chosen = variable.is_named or variable.meaning in (OTHER, TARGET)
        if value in (variable.low, variable.high) and is_chosen and not (is_real_end or is_natural):
            names.append(variable.name)
    if names:
        yield f"At the end of its range, so a wider one may do better: {listed(names, most=5)}."
