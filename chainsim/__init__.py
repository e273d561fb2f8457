"""Discrete-event simulation of forecasting, ordering and information sharing in supply chains.

The names below are the public interface. Each is imported on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chainsim import formulas
    from chainsim.allocation.base import Allocation, AllocationTask, Claims
    from chainsim.api.environments import make_env
    from chainsim.api.exact import (
        GuaranteedService,
        Optimum,
        guaranteed_service,
        optimal_base_stock,
        optimal_s_s,
    )
    from chainsim.api.measuring import Measurement, measure
    from chainsim.api.optimizing import Optimization, optimize
    from chainsim.api.planning import Plan, plan
    from chainsim.api.results import Results, load_results
    from chainsim.api.running import run
    from chainsim.api.safety_stock import estimate_safety_stock
    from chainsim.api.tracing import Simulation, trace
    from chainsim.base.errors import InputError, RunError
    from chainsim.base.random_streams import Streams
    from chainsim.data.demand_table import read_demand
    from chainsim.demand.base import Demand, DemandTraits, Realisation
    from chainsim.forecasting.arima.fitting import auto_arima
    from chainsim.forecasting.base import (
        FitCache,
        Forecaster,
        ForecasterTraits,
        ForecastTask,
        Model,
        ModelTraits,
    )
    from chainsim.metrics.base import Closing, Collector, Terms
    from chainsim.metrics.newsvendor import Newsvendor
    from chainsim.policies.base import Order, OrderingTask, Outlook, Policy, PolicyTraits
    from chainsim.safety_stock.base import (
        Errors,
        Estimate,
        SafetyStock,
        SafetyStockTask,
        SafetyStockTraits,
    )
    from chainsim.safety_stock.errors.diagnostics import error_diagnostics
    from chainsim.safety_stock.targets import Target
    from chainsim.scenario.keys.node import Node
    from chainsim.scenario.scenario import Scenario, load
    from chainsim.sharing.base import (
        SharedModel,
        SharedModelTraits,
        Sharing,
        SharingTask,
        SharingTraits,
        Signals,
    )
    from chainsim.simulation.debugging.state import AgentState
    from chainsim.theory.interval import Interval

__all__ = [
    "AgentState",
    "Allocation",
    "AllocationTask",
    "Claims",
    "Closing",
    "Collector",
    "Demand",
    "DemandTraits",
    "Errors",
    "Estimate",
    "FitCache",
    "ForecastTask",
    "Forecaster",
    "ForecasterTraits",
    "GuaranteedService",
    "InputError",
    "Interval",
    "Measurement",
    "Model",
    "ModelTraits",
    "Newsvendor",
    "Node",
    "Optimization",
    "Optimum",
    "Order",
    "OrderingTask",
    "Outlook",
    "Plan",
    "Policy",
    "PolicyTraits",
    "Realisation",
    "Results",
    "RunError",
    "SafetyStock",
    "SafetyStockTask",
    "SafetyStockTraits",
    "Scenario",
    "SharedModel",
    "SharedModelTraits",
    "Sharing",
    "SharingTask",
    "SharingTraits",
    "Signals",
    "Simulation",
    "Streams",
    "Target",
    "Terms",
    "auto_arima",
    "error_diagnostics",
    "estimate_safety_stock",
    "formulas",
    "guaranteed_service",
    "load",
    "load_results",
    "make_env",
    "measure",
    "optimal_base_stock",
    "optimal_s_s",
    "optimize",
    "plan",
    "read_demand",
    "run",
    "trace",
]

_MODULES = {
    # The questions, and their results.
    "api.running": ["run"],
    "api.results": ["Results", "load_results"],
    "api.tracing": ["Simulation", "trace"],
    "simulation.debugging.state": ["AgentState"],
    "api.planning": ["Plan", "plan"],
    "api.measuring": ["Measurement", "measure"],
    "api.environments": ["make_env"],
    "api.optimizing": ["Optimization", "optimize"],
    "api.exact": [
        "Optimum",
        "optimal_base_stock",
        "optimal_s_s",
        "GuaranteedService",
        "guaranteed_service",
    ],
    "scenario.scenario": ["Scenario", "load"],
    "scenario.keys.node": ["Node"],
    "data.demand_table": ["read_demand"],
    "base.errors": ["InputError", "RunError"],
    # Methods on plain arrays.
    "api.safety_stock": ["estimate_safety_stock"],
    "forecasting.arima.fitting": ["auto_arima"],
    "safety_stock.errors.diagnostics": ["error_diagnostics"],
    "metrics.newsvendor": ["Newsvendor"],
    # For writing a component: each role's protocol, its traits, and what it is handed.
    "allocation.base": ["Allocation", "AllocationTask", "Claims"],
    "demand.base": ["Demand", "DemandTraits", "Realisation"],
    "forecasting.base": [
        "Forecaster",
        "ForecasterTraits",
        "ForecastTask",
        "FitCache",
        "Model",
        "ModelTraits",
    ],
    "metrics.base": ["Collector", "Closing", "Terms"],
    "policies.base": ["Policy", "PolicyTraits", "OrderingTask", "Outlook", "Order"],
    "safety_stock.base": [
        "SafetyStock",
        "SafetyStockTraits",
        "SafetyStockTask",
        "Estimate",
        "Errors",
    ],
    "safety_stock.targets": ["Target"],
    "sharing.base": [
        "Sharing",
        "SharingTraits",
        "SharingTask",
        "SharedModel",
        "SharedModelTraits",
        "Signals",
    ],
    "base.random_streams": ["Streams"],
    "theory.interval": ["Interval"],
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
