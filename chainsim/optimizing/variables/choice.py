"""Which numbers are varied: those that `vary` names, or else those of each node's policy."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from chainsim.base.errors import SettingError
from chainsim.optimizing.variables.paths import Number, nodes_and_key, number_at, paths_for
from chainsim.optimizing.variables.variable import (
    BATCH,
    IN_UNITS,
    LIMIT,
    OTHER,
    STOCK,
    TARGET,
    Variable,
    is_set_for_every_item,
    share_path,
    shares_of_part,
)
from chainsim.policies.base import PolicyTraits, uses_safety_stock
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.safety_stock.fixed import Fixed
from chainsim.scenario.case import Case
from chainsim.scenario.keys.node import Node
from chainsim.scenario.keys.optimize import Range

MEANINGS = {
    "service_level": TARGET,
    "max_order": LIMIT,
    "production_capacity": LIMIT,
    "shipping_capacity": LIMIT,
    "min_order": BATCH,
    "policy.batch_size": BATCH,
    "safety_stock.units": STOCK,
    "opening_stock": STOCK,
    "opening_flow": LIMIT,
}
LOWEST_TARGET = 0.001


def choose_variables(case: Case, ranges: Sequence[Range]) -> list[Variable]:
    if ranges:
        variables = [_named(case, each) for each in ranges]
        _refuse_overlaps(variables)
        return _with_a_share_left(case, variables)
    if variables := _of_policies(case):
        return variables
    mend = 'name the numbers to vary, as in vary = ["nodes.NAME.policy.NUMBER"]'
    raise SettingError(
        "optimize.vary", f"is missing, and no policy has a number left to tune; {mend}"
    )


def _of_policies(case: Case) -> list[Variable]:
    """The nodes of a group share a value, apart from any that are given another."""
    sharing: dict[tuple[str, Hashable], list[str]] = {}
    for name in case.network.upstream_order:
        node = case.nodes[name]
        for key in (key for key in _own_keys(node) if not is_set_for_every_item(case, name, key)):
            alike = node.group or (name,), type(node.policy), number_at(node, key).value
            sharing.setdefault((key, alike), []).append(name)
    variables = []
    for (key, _), names in sharing.items():
        number = number_at(case.nodes[names[0]], key)
        paths = paths_for(case, names, key)
        variables.append(_variable(case, paths, names, key, number))
    return variables


def _own_keys(node: Node) -> Iterator[str]:
    for key in PolicyTraits(node.policy).tunable:
        if number_at(node, f"policy.{key}").value is not None:
            yield f"policy.{key}"
    if uses_safety_stock(node.policy):
        if isinstance(node.safety_stock, Fixed):
            yield "safety_stock.units"
        elif SafetyStockTraits(node.safety_stock).learns:
            yield "service_level"


def _named(case: Case, wanted: Range) -> Variable:
    try:
        names, key = nodes_and_key(case, wanted.path)
        names, number = _having(case, names, key)
        prefix = wanted.path.removesuffix(key)
        paths = paths_for(case, names, key, prefix) if names else (wanted.path,)
        if prefix.startswith("nodes."):
            paths = (wanted.path,)
        return _narrowed(_variable(case, paths, names, key, number), number, wanted)
    except SettingError as error:
        raise SettingError("optimize.vary", f'has "{wanted.path}", which {error}') from None


def _having(case: Case, names: Sequence[str], key: str) -> tuple[list[str], Number]:
    """Those of the nodes that have such a number, and the first one's. No nodes is a disruption."""
    if not names:
        return [], number_at(case.disruptions, key)
    numbers, errors = {}, []
    for name in names:
        try:
            numbers[name] = number_at(case.nodes[name], key)
        except SettingError as error:
            errors.append(error)
    if not numbers:
        raise errors[0]
    return list(numbers), next(iter(numbers.values()))


def _variable(
    case: Case, paths: tuple[str, ...], names: Sequence[str], key: str, number: Number
) -> Variable:
    meanings = dict(MEANINGS)
    if names:
        tunable = PolicyTraits(case.nodes[names[0]].policy).tunable
        meanings |= {f"policy.{each}": meaning for each, meaning in tunable.items()}
    meaning = meanings.get(key, OTHER)
    is_low_assumed = not number.is_declared and (number.value or 0) >= 0
    low = 0.0 if is_low_assumed else number.low
    return Variable(
        paths=paths,
        nodes=tuple(names),
        key=key,
        meaning=meaning,
        start=number.value,
        low=LOWEST_TARGET if meaning == TARGET else low,
        high=number.high,
        whole=number.is_whole or (None if meaning in IN_UNITS else False),
        is_low_assumed=is_low_assumed,
    )


def _narrowed(variable: Variable, number: Number, wanted: Range) -> Variable:
    """To the range that the user gave."""
    low = variable.low if wanted.low is None else max(wanted.low, number.low)
    high = variable.high if wanted.high is None else min(wanted.high, number.high)
    if variable.is_low_assumed and high <= low and wanted.low is None:
        low = number.low
    if wanted.whole is False and number.is_whole and number.is_declared:
        raise SettingError("", "takes only whole numbers; remove whole = false")
    whole = variable.whole if wanted.whole is None else wanted.whole
    has_no_whole_value = math.isfinite(low) and math.ceil(low) > high
    if low >= high or (whole and has_no_whole_value):
        limits = f"{number.low:g} to {number.high:g}"
        problem = f"it takes values from {limits}" if low >= high else "it holds no whole number"
        raise SettingError("", f"is given an empty range: {problem}; change low or high")
    return replace(
        variable,
        low=low,
        high=high,
        whole=False if has_no_whole_value else whole,
        is_named=True,
        is_low_assumed=variable.is_low_assumed and wanted.low is None,
    )


def _refuse_overlaps(variables: Sequence[Variable]) -> None:
    """A node's own key would hide its group's, so the group's must leave it some nodes."""
    for variable in variables:
        stronger = {
            name
            for other in variables
            if other is not variable and other.key == variable.key
            for name in other.nodes
            if {*other.nodes} <= {*variable.nodes}
        }
        if variable.nodes and stronger == {*variable.nodes}:
            problem = f'has "{variable.name}", which changes nothing, because other paths set it'
            raise SettingError("optimize.vary", f"{problem} for the same nodes; remove one")


def _with_a_share_left(case: Case, variables: list[Variable]) -> list[Variable]:
    """Shares add up to 1, so if all of a part's are named, the last takes the rest."""
    for variable in [each for each in reversed(variables) if each.supplier is not None]:
        paths = {share_path(variable.paths[0], name) for name in shares_of_part(case, variable)}
        if len(paths) == 1:
            problem = "changes nothing, because no other supplier provides that part; remove it"
            raise SettingError("optimize.vary", f'has "{variable.name}", which {problem}')
        if paths <= {each.paths[0] for each in variables}:
            if (variable.low, variable.high) != (0, 1):
                problem = f'gives a range to "{variable.name}", which takes what the other shares'
                raise SettingError("optimize.vary", f"{problem} leave; remove it from the list")
            variables = [each for each in variables if each is not variable]
    return variables
