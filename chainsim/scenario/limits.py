"""How large a study may be: far above real use. docs/reference/limits.md lists the limits."""

from collections.abc import Mapping
from typing import Any

from chainsim.base.errors import SettingError

MOST_BYTES = 20_000_000
MOST_DEPTH = 32
MOST_CASES = 1_000_000
MOST_NODES = 100_000
MOST_LINKS = 1_000_000
MOST_TIERS = 1000
MOST_SERVED = 20_000_000
"""Pairs of a node and a store that it ultimately serves."""
MOST_CASE_NODES, MOST_CASE_LINKS = 5_000_000, 50_000_000
"""In all cases together, each of which is built and checked when the scenario is loaded."""
MOST_RUNS = 10**9
MOST_RUN_WORK, MOST_WORK = 10**10, 10**13
"""Node-periods, of one run and of a study."""
MOST_FITTING_DAYS = 100
MOST_RUN_GIGABYTES = 16
MOST_VALUES = 10_000_000


def check_size(place: str, size: float, most: int, what: str, mend: str) -> None:
    """`what` has a `{}` for the size."""
    if size > most:
        problem = what.format(f"{size:,.0f}")
        raise SettingError(place, f"{problem}, and the limit is {most:,}; {mend}")


def check_network(nodes: int, links: int, cases: int) -> None:
    """Every case counts as if it were as large as this one."""
    check_size("nodes", nodes, MOST_NODES, "are {} in all", "join alike nodes into one")
    check_size("nodes", links, MOST_LINKS, "have {} links", "join alike nodes into one")
    for count, most, what in ((nodes, MOST_CASE_NODES, "nodes"), (links, MOST_CASE_LINKS, "links")):
        made = f"makes {cases:,} cases of {count:,} {what}, or {{}} in all"
        check_size("sweep", cases * count, most, made, "split it into several studies")


def check_values(value: Any, place: str = "", depth: int = 0) -> None:
    """Refuse what is too deep or too long to walk through. A dot in a key is a level too."""
    if depth > MOST_DEPTH:
        problem = f"is nested more than {MOST_DEPTH} levels deep; check its brackets and dots"
        raise SettingError(place[:60], problem)
    if isinstance(value, Mapping):
        for key, entry in value.items():
            path = f"{place}.{key}" if depth else f"{place}{key}"
            check_values(entry, path, depth + 1 + str(key).count("."))
    elif isinstance(value, range) and value[MOST_VALUES:]:
        raise SettingError(place, f"is a range of over {MOST_VALUES:,} values; give fewer")
    elif isinstance(value, list | tuple):
        for entry in value:
            if not isinstance(entry, float | str):
                check_values(entry, place, depth + 1)
    elif isinstance(value, int) and value.bit_length() > 1000:
        raise SettingError(place, "is a number of over 300 digits; give a smaller one")
