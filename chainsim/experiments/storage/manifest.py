"""The description of a study that is stored with its results."""

import hashlib
import inspect
import json
import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from chainsim.base.settings import Spec, is_built_in
from chainsim.base.system.versions import (
    FOR_EVERY_STUDY,
    FOR_SOME_METHODS,
    OPTIONAL,
    installed_versions,
)
from chainsim.demand.recorded import DemandFile
from chainsim.experiments.running.batches import Batch
from chainsim.experiments.storage.same_study import Keys, without_defaults
from chainsim.forecasting.libraries.adapter import Adapter
from chainsim.forecasting.refit import unwrapped
from chainsim.forecasting.supplied.forecaster import Supplied
from chainsim.forecasting.supplied.table import ForecastTable
from chainsim.metrics.base import CollectorFactory
from chainsim.policies.base import uses_safety_stock
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.case import Case
from chainsim.scenario.keys.node import Node
from chainsim.scenario.scenario import Scenario
from chainsim.sharing.base import ACCOUNTINGS
from chainsim.sharing.univariate import UnivariateSharing

FORMAT_VERSION = 1
LIBRARIES = (*FOR_EVERY_STUDY, *FOR_SOME_METHODS, "pandas", "pyarrow", "simpy")
Manifest = dict[str, Any]


def describe_study(
    scenario: Scenario, batches: Sequence[Batch], collectors: Sequence[CollectorFactory]
) -> Manifest:
    """`study` is a hash of the settings that are not defaults, and `plan` of the batches."""
    cases = scenario.cases
    nodes = {id(node): node for case in cases for node in case.nodes.values()}
    numbers = {key: number for number, key in enumerate(nodes)}
    forecasters = [unwrapped(node.forecaster) for node in nodes.values()]
    components = [*(node.demand for node in nodes.values()), *forecasters]
    item_lists = {id(items): items for case in cases if (items := case.items)}
    resolved = {
        "nodes": [_resolved(node) for node in nodes.values()],
        "items": list(item_lists.values()),
        "cases": [_case(case, numbers, list(item_lists)) for case in cases],
        "collectors": [_plain(collector) for collector in collectors],
    }
    layout = (([c.index for c in b.cases], list(b.replications), b.start) for b in batches)
    return {
        "format_version": FORMAT_VERSION,
        "name": scenario.name,
        "study": _hash(without_defaults(resolved)),
        "plan": _hash_of_each(layout),
        "batches": len(batches),
        "seed": cases[0].seed,
        "data": dict(filter(None, map(_file, components))),
        "versions": _versions(forecasters),
        "remarks": list(dict.fromkeys(remark for case in cases for remark in _remarks(case))),
        "scenario": resolved,
    }


def _file(component: object) -> tuple[str, str] | None:
    """The name and hash of the file that a component has read."""
    if isinstance(component, DemandFile):
        return component.path.name, component.panel.sha256
    if isinstance(component, Supplied) and component.path is not None:
        return component.path.name, component.table.sha256
    return None


def _versions(forecasters: Sequence[object]) -> dict[str, str]:
    adapted = {each.given()["kind"] for each in forecasters if isinstance(each, Adapter)}
    libraries = [*LIBRARIES, *(OPTIONAL if "statsforecast" in adapted else ())]
    return {"python": platform.python_version(), **installed_versions(sorted(libraries))}


def _case(case: Case, numbers: Mapping[int, int], item_lists: list[int]) -> Keys:
    table = {
        "labels": dict(case.labels),
        "seed": case.seed,
        "periods": case.periods._asdict(),
        "replications": sum(map(len, case.starts.values())),
        "nodes": {name: numbers[id(case.nodes[name])] for name in case.network.upstream_order},
        "items": item_lists.index(id(case.items)) if case.items else None,
        "uis_accounting": ", ".join(_uis_accountings(case)),
        "disruptions": _plain(case.disruptions),
        "item_table": case.item_keys and case.item_keys.sha256,
    }
    return Keys(table, {"disruptions": {}, "item_table": None})


def _uis_accountings(case: Case) -> list[str]:
    sharings = (node.sharing for node in case.nodes.values() if node.forecasts)
    return sorted({s.accounting for s in sharings if isinstance(s, UnivariateSharing)})


def _remarks(case: Case) -> list[str]:
    uis = [f'UIS with accounting "{a}": {ACCOUNTINGS[a]}.' for a in _uis_accountings(case)]
    targets = [
        f"{case.origins.of(name, 'service_level')} is only the target that is reported: with a "
        "fixed level or safety stock, and a given shortage_cost, it changes no order or cost."
        for name, node in case.nodes.items()
        if "service_level" in node.model_fields_set
        and node.shortage_cost is not None
        and not (uses_safety_stock(node.policy) and SafetyStockTraits(node.safety_stock).learns)
    ]
    return [*case.remarks, *uis, *targets]


def _resolved(node: Node) -> Keys:
    """Every key with its value, and null for a component that the node does not use."""
    table: Keys = _plain(node)
    unused = dict.fromkeys(() if node.forecasts else ("forecaster", "safety_stock"))
    table.update(unused, shortage_cost=node.cost_of_shortage)
    return table


@cache
def _defaults(spec: type[Spec]) -> dict[str, Any]:
    fields = spec.model_fields.items()
    return {key: _plain(f.default) for key, f in fields if key != "kind" and not f.is_required()}


def _plain(value: Any, depth: int = 0) -> Any:
    """Settings as JSON."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if np.isfinite(value) else str(value)
    if isinstance(value, Path):
        return value.name
    if isinstance(value, np.generic):
        return _plain(value.item())
    if depth > 12:
        return type(value).__qualname__
    if is_built_in(value):
        spec: Any = type(value)
        keys = sorted(spec.model_fields, key=lambda key: key != "kind")
        table = {key: _plain(getattr(value, key), depth + 1) for key in keys}
        digest = {"sha256": file[1]} if (file := _file(value)) else {}
        return Keys(table | digest, _defaults(spec))
    if isinstance(value, ForecastTable):
        return {"sha256": value.sha256}
    if isinstance(value, Mapping):
        return {str(key): _plain(entry, depth + 1) for key, entry in value.items()}
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, set | frozenset):
        return sorted(_hash(_plain(entry, depth + 1)) for entry in value)
    if type(value) in (list, tuple):
        return [_plain(entry, depth + 1) for entry in value]
    if hasattr(value, "__array__"):
        return {"sha256": _hash(_plain(np.asarray(value).tolist()))}
    return _users_object(value, depth)


def _users_object(value: Any, depth: int) -> dict[str, Any]:
    """Its name, and a hash of its source and of all that it holds. Globals are not seen."""
    code = value if inspect.isclass(value) or inspect.isroutine(value) else type(value)
    state: list[Any] = []
    with suppress(OSError, TypeError):  # Typed at a prompt, or built in.
        state.append(inspect.getsource(code))
    if inspect.isfunction(value):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        state += [value.__code__.co_consts, value.__defaults__, value.__kwdefaults__, cells]
    elif inspect.ismethod(value):
        state.append(value.__self__)
    elif code is not value:
        with suppress(TypeError):
            state += value.__reduce_ex__(4)[1:3]
    return {"python": code.__qualname__, "sha256": _hash(_plain(state, depth + 1))}


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _hash_of_each(values: Iterable[Any]) -> str:
    """One at a time, as together they can list a hundred million replications."""
    digest = hashlib.sha256()
    for value in values:
        digest.update(json.dumps(value).encode())
    return digest.hexdigest()
