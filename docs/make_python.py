"""The reference of the Python interface, from its docstrings. make_keys.py writes it."""

import inspect
import textwrap
from collections.abc import Collection
from pathlib import Path
from typing import Any

import chainsim
from chainsim.forecasting.arima.model import ArimaModel
from docs.docstrings import call, declared_attributes, is_property, markdown

FOLDER = Path(__file__).parent / "reference"
WRITTEN_BY = "<!-- Written by make_keys.py. Change the docstrings in the source, not this page. -->"
OPENING = f"""# Python

{WRITTEN_BY}

These names are imported from `chainsim`, and `help(chainsim.run)` shows the same text. Tables are
pandas DataFrames. [Interfaces](interfaces.md) has the names for writing a component of your own.
"""
OPENING_OF_INTERFACES = f"""# Interfaces for components

{WRITTEN_BY}

[Your own components](../guides/components.md) has examples. Each role has a *protocol*, which is
what your object must have, and most have *traits*, which are attributes that it may set. The
other classes are what it is handed or returns. All are imported from `chainsim`, for type
annotations; you need not inherit from any.

A shape such as `(lanes, periods)` is that of a NumPy array, and a lane is one node in one run.
"""

TOPICS = {
    "Scenarios": ["load", "Scenario", "Node"],
    "Running a study": ["run", "load_results", "Results", "Newsvendor"],
    "Tracing a run": ["trace", "Simulation", "AgentState"],
    "Your own data": ["read_demand", "plan", "Plan", "measure", "Measurement"],
    "Optimising": ["optimize", "Optimization"],
    "Exact answers": [
        "optimal_base_stock",
        "optimal_s_s",
        "Optimum",
        "guaranteed_service",
        "GuaranteedService",
    ],
    "Reinforcement learning": ["make_env"],
    "Methods on plain arrays": [
        "auto_arima",
        "estimate_safety_stock",
        "error_diagnostics",
        "formulas",
    ],
    "Errors": ["InputError", "RunError"],
}
MADE_BY_USERS = ("Scenario", "Simulation", "Order", "Realisation")
ROLES = {
    "A policy": ["Policy", "OrderingTask", "Outlook", "Order", "PolicyTraits"],
    "A forecaster": [
        "Forecaster",
        "Model",
        "ForecastTask",
        "FitCache",
        "ForecasterTraits",
        "ModelTraits",
    ],
    "A safety stock": [
        "SafetyStock",
        "Estimate",
        "Errors",
        "SafetyStockTask",
        "Target",
        "SafetyStockTraits",
    ],
    "A sharing strategy": [
        "Sharing",
        "SharedModel",
        "Signals",
        "SharingTask",
        "SharingTraits",
        "SharedModelTraits",
    ],
    "An allocation rule": ["Allocation", "AllocationTask", "Claims"],
    "A demand": ["Demand", "Realisation", "DemandTraits"],
    "A metric": ["Collector", "Terms", "Closing"],
    "For several roles": ["Interval", "Streams"],
}
PARTLY_PUBLIC = {
    "PolicyTraits": "uses_forecast uses_safety_stock looks_ahead forecast_age uses_echelon "
    "uses_due uses_ages uses_terms balances_costs recent_periods divides_orders "
    "uses_position_only batch_size tunable",
    "ForecastTask": "steps season_length fits first_period replications items horizon known "
    "recorded pools",
    "ForecasterTraits": "warm_up fit_seconds season_length pools_items",
    "ModelTraits": "describe notes psi_weights",
    "Errors": "by_step cumulative demand forecasts",
    "SafetyStockTask": "target interval forecaster",
    "Target": "of_normal of_sample",
    "SafetyStockTraits": "learns pools pools_items forecaster fit_seconds",
    "Signals": "orders point_of_sale projected",
    "SharingTraits": "sees_plans",
    "SharedModelTraits": "",
    "DemandTraits": "season_length",
    "Terms": "lead_time review_period holding_cost shortage_cost horizon noise",
    "Interval": "review_period longest cover",
    "Streams": "replications generators by_period",
}
"""The members that users may rely on. The others are for built-in components, and may change."""


def public_members(name: str) -> list[str]:
    """Of a class for components."""
    if name in PARTLY_PUBLIC:
        return PARTLY_PUBLIC[name].split()
    kind = getattr(chainsim, name)
    members = dict.fromkeys([*inspect.get_annotations(kind), *vars(kind)])
    return [member for member in members if not member.startswith("_")]


def signature(name: str, function: Any) -> str:
    lines = textwrap.wrap(
        call(name, function).replace("<factory>", "{}"), 88, subsequent_indent="    "
    )
    return "```text\n" + "\n".join(lines) + "\n```\n\n"


def of_function(name: str, function: Any) -> str:
    return f"\n### `{name}`\n\n{signature(name, function)}{markdown(function)}\n"


def of_traits(kind: type, members: Collection[str]) -> str:
    bullets = [
        f"- `{key} = {default.replace('MappingProxyType({})', '{}')}`: {meaning}\n"
        for key, (default, meaning) in declared_attributes(kind).items()
        if key in members
    ]
    return "\n" + "".join(bullets) if bullets else ""


def of_methods(name: str, kind: type, members: Collection[str] | None) -> str:
    text = ""
    for key, member in inspect.getmembers(kind):
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        is_shown = not key.startswith("_") and (members is None or key in members)
        if is_shown and (is_method or is_property(member)) and member.__doc__:
            heading = call(f"{name}.{key}", member) if is_method else f"{name}.{key}"
            text += f"\n#### `{heading}`\n\n{markdown(member)}\n"
    return text


def of_class(name: str, kind: type, members: Collection[str] | None = None) -> str:
    making = signature(name, kind) if name in MADE_BY_USERS else ""
    text = f"\n### `{name}`\n\n{making}{markdown(kind, members)}\n"
    if kind is chainsim.Node:
        return text + "\nIts arguments are the [keys of a node](keys.md#nodesname).\n"
    if name.endswith("Traits"):
        return text + of_traits(kind, members or ())
    return text + of_methods(name, kind, members)


def of_module(name: str, module: Any) -> str:
    text = f"\n### `{name}`\n\n{markdown(module)}\n"
    for key, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__ == module.__name__ and not key.startswith("_"):
            text += of_function(f"{name}.{key}", function)
    return text


def of_name(name: str) -> str:
    value = getattr(chainsim, name)
    if inspect.ismodule(value):
        return of_module(name, value)
    if inspect.isclass(value):
        return of_class(name, value)
    returned = of_class("ArimaModel", ArimaModel) if name == "auto_arima" else ""
    return of_function(name, value) + returned


def pages() -> dict[Path, str]:
    python, interfaces = OPENING, OPENING_OF_INTERFACES
    for topic, names in TOPICS.items():
        python += f"\n## {topic}\n" + "".join(map(of_name, names))
    for role, names in ROLES.items():
        interfaces += f"\n## {role}\n"
        for name in names:
            interfaces += of_class(name, getattr(chainsim, name), public_members(name))
    return {FOLDER / "python.md": python, FOLDER / "interfaces.md": interfaces}
