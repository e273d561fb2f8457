"""Which replications a case runs: so many of a process, or the usable items of a file."""

from collections.abc import Mapping, Sequence

import numpy as np

from chainsim.base.arrays import Indices, Mask
from chainsim.base.errors import SettingError
from chainsim.base.settings import listed
from chainsim.demand.recorded import DemandFile, Series
from chainsim.forecasting.base import ForecasterTraits
from chainsim.scenario.keys.settings import Settings
from chainsim.scenario.structure.network import Network
from chainsim.scenario.structure.placement import Placements
from chainsim.scenario.structure.timeline import Timeline, recorded_demands, undertrained

SYNTHETIC_REPLICATIONS = 100


def resolve_replications(
    settings: Settings, placements: Placements, network: Network, timeline: Timeline
) -> tuple[dict[int, Sequence[int]], list[str]]:
    """The replications by the period in which their demand starts, and remarks on the data."""
    recorded = recorded_demands(settings.nodes)
    files = {name: demand for name, demand in recorded.items() if isinstance(demand, DemandFile)}
    remarks = list(dict.fromkeys(_understood(demand) for demand in files.values()))
    longer = {demand.length: name for name, demand in reversed(recorded.items())}
    remarks += [
        f"The last {length - timeline.end:,} of the {length:,} periods of "
        f"nodes.{name}.demand lie beyond the test, and are not used."
        for length, name in longer.items()
        if length > timeline.end
    ]
    if not files:
        demands = [node.demand for node in settings.nodes.values() if node.demand is not None]
        usual = 1 if all(isinstance(each, Series) for each in demands) else SYNTHETIC_REPLICATIONS
        return {0: range(settings.replications or usual)}, remarks

    items = _shared_items(files, settings.replications)
    if all(demand.skip_gaps for demand in files.values()):
        return {0: range(len(items))}, remarks
    starts = np.max([demand.panel.starts[: len(items)] for demand in files.values()], axis=0)
    late = [s for s in set(starts) if undertrained(placements, network, timeline.train, s)]
    too_late, too_sparse = np.isin(starts, late), np.zeros(len(items), dtype=bool)
    by_file: dict[str, list[DemandFile]] = {}
    for name, demand in files.items():
        by_file.setdefault(str(demand.path) if demand.where else name, []).append(demand)
    for stores in by_file.values():
        known = np.array([demand.panel.recorded[: len(items)] for demand in stores])
        carried, has_gaps = known.any(axis=2), np.array([[s.gaps != "zero"] for s in stores])
        in_test = known[..., timeline.test_start : timeline.end].mean(axis=2)
        in_test = np.where(has_gaps, in_test, carried).sum(axis=0)
        too_sparse |= (in_test < 0.5 * carried.sum(axis=0)) | ~carried.any(axis=0)
    too_sparse &= ~too_late
    reasons = {
        "start too late to train on": too_late,
        "have no record in most test periods": too_sparse,
    }
    left_out = [
        f"{which.sum():,} item(s) are left out because they {reason}: "
        f"{listed(np.array(items)[which], most=10)}."
        for reason, which in reasons.items()
        if which.any()
    ]
    if too_late.any() and len(files) > 1:
        left_out.append(_late_stores(files, starts, too_late))
    if (usable := ~too_late & ~too_sparse).any():
        if _wait_for_first_sales(placements):
            starts = np.zeros_like(starts)
        by_start = {
            int(s): np.flatnonzero(usable & (starts == s)) for s in np.unique(starts[usable])
        }
        return {start: rows.tolist() for start, rows in by_start.items()}, remarks + left_out
    raise SettingError("periods", f"leaves no item to run; move the windows. {' '.join(left_out)}")


def _late_stores(files: Mapping[str, DemandFile], starts: Indices, too_late: Mask) -> str:
    """One new store can hold back every item, so the stores are named."""
    last = [
        name
        for name, demand in files.items()
        if (demand.panel.starts[: len(starts)] == starts)[too_late].any()
    ]
    return (
        f"An item starts when the last of its stores does, which here is {listed(last, most=5)}. "
        'To start all items together, set gaps to "zero".'
    )


def _understood(demand: DemandFile) -> str:
    has_gaps = demand.skip_gaps and "filled with the" in demand.panel.understood
    return demand.panel.understood + " Filled periods are not scored." * has_gaps


def _wait_for_first_sales(placements: Placements) -> bool:
    """A forecaster that pools items takes them all from the start, with zeros before a launch."""
    forecasters = [each.node.forecaster for each in placements.values() if each.uses_forecaster]
    return bool(forecasters) and all(ForecasterTraits(each).pools_items for each in forecasters)


def _shared_items(files: Mapping[str, DemandFile], replications: int | None) -> list[str]:
    (first, items), *others = ((name, demand.panel.items) for name, demand in files.items())
    for name, other in others:
        if other != items:
            problem = f"has other items than nodes.{first}.demand; list the same, in the same order"
            raise SettingError(f"nodes.{name}.demand", problem)
    if replications is not None and replications > len(items):
        raise SettingError(
            "replications",
            f"is {replications:,}, but each item is one replication and nodes.{first}.demand has "
            f"{len(items):,}; remove the key to run them all",
        )
    return items[:replications]
