"""Discrete-event simulation of forecasting, ordering and information sharing in supply chains.

The names below are the public interface. Each is imported on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chainsim import formulas
    from chainsim.data.reader import read_demand
    from chainsim.demand.base import Realisation
    from chainsim.errors import InputError, RunError
    from chainsim.experiments.results import Results, load_results
    from chainsim.forecasting.arima.fitting import auto_arima
    from chainsim.measurer import measure
    from chainsim.measuring.measurement import Measurement
    from chainsim.metrics.newsvendor import Newsvendor
    from chainsim.planner import Plan, plan
    from chainsim.policies.base import Order
    from chainsim.runner import run
    from chainsim.safety_stock.diagnostics import error_diagnostics
    from chainsim.scenario.node import Node
    from chainsim.scenario.scenario import Scenario, load
    from chainsim.simulation.trace import Simulation, trace
    from chainsim.standalone import estimate_safety_stock

__all__ = [
    "InputError",
    "Measurement",
    "Newsvendor",
    "Node",
    "Order",
    "Plan",
    "Realisation",
    "Results",
    "RunError",
    "Scenario",
    "Simulation",
    "auto_arima",
    "error_diagnostics",
    "estimate_safety_stock",
    "formulas",
    "load",
    "load_results",
    "measure",
    "plan",
    "read_demand",
    "run",
    "trace",
]

_MODULES = {
    "data.reader": ["read_demand"],
    "demand.base": ["Realisation"],
    "errors": ["InputError", "RunError"],
    "experiments.results": ["Results", "load_results"],
    "forecasting.arima.fitting": ["auto_arima"],
    "measurer": ["measure"],
    "measuring.measurement": ["Measurement"],
    "metrics.newsvendor": ["Newsvendor"],
    "planner": ["Plan", "plan"],
    "policies.base": ["Order"],
    "runner": ["run"],
    "safety_stock.diagnostics": ["error_diagnostics"],
    "scenario.scenario": ["Scenario", "load"],
    "scenario.node": ["Node"],
    "standalone": ["estimate_safety_stock"],
    "simulation.trace": ["Simulation", "trace"],
}


def __getattr__(name: str) -> Any:
    if name == "formulas":
        return import_module("chainsim.formulas")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"chainsim.{module}"), name)
    raise AttributeError(f"module 'chainsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
