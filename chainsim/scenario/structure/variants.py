"""Splitting a case by the keys that its item table gives to some items."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from chainsim.base.errors import SettingError
from chainsim.base.settings import choose_from
from chainsim.scenario.case import Case
from chainsim.scenario.loading.item_table import ItemTable

Starts = Mapping[int, Sequence[int]]


def with_item_table(
    case: Case, table: ItemTable, rebuilt: Callable[[Mapping[str, Any]], Case]
) -> Case:
    """`rebuilt` makes the same case with some dotted paths set."""
    keys = table.keys_of(case.items, case.network.stores, case.nodes)
    paths = (path.split(".")[1] for changes, _ in keys.variants for path in changes)
    for name in {*paths, *(name for name, _ in keys.numbers)} - case.nodes.keys():
        raise SettingError(
            "item_table", f'names no node, "{name}"; {choose_from(name, case.nodes)}'
        )
    case = replace(case, item_keys=keys)
    if not keys.variants:
        return case

    items, variants = case.items or [], []
    listed = {position for _, positions in keys.variants for position in positions}
    for changes, positions in [({}, set(range(len(items))) - listed), *keys.variants]:
        try:
            variant = rebuilt(changes) if changes else case
        except SettingError as error:
            where = f'(for "{items[min(positions)]}", by the item table)'
            raise SettingError(error.place, f"{error.problem} {where}") from None
        own, others = _split(variant.starts, set(positions))
        if own:
            variants.append(replace(variant, starts=own, others=others, item_keys=keys))
    starts: dict[int, list[int]] = {}
    for variant in variants:
        for start, replications in variant.starts.items():
            starts.setdefault(start, []).extend(replications)
    in_order = {start: sorted(starts[start]) for start in sorted(starts)}
    return replace(case, starts=in_order, variants=variants)


def _split(starts: Starts, wanted: set[int]) -> tuple[Starts, Starts]:
    own = {start: [each for each in all_ if each in wanted] for start, all_ in starts.items()}
    rest = {start: [each for each in all_ if each not in wanted] for start, all_ in starts.items()}
    return {start: each for start, each in own.items() if each}, rest
