"""One agent in one period of one replication, as plain numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from chainsim.base.arrays import Array
from chainsim.simulation.agent import Agent
from chainsim.simulation.lanes import Lanes


@dataclass(frozen=True)
class AgentState:
    """What an agent saw, decided and held. Stock is as at the end of the period.

    Attributes:
        received: What entered its stock; at an assembler, the units that it made.
        position: The inventory position that the order was based on.
        error: Demand less forecast, over the protection interval that ended in this period.
        stage: "burn_in" or "test"; "train" for the opening state, before the first step.
        workings: The policy's named steps, such as `over_order` and `batch_rounding`.
        forecasts: The forecast of each period of the protection interval.
        model: What the agent fitted, in words.
        destroyed: The stock that a disruption took at the start of the period.
    """

    period: int
    node: str
    received: float
    demand: float
    shipped: float
    on_hand: float
    backlog: float
    on_order: float
    forecast: float
    safety_stock: float
    order_up_to: float
    order: float
    position: float
    lost: float
    point_of_sale: float
    error: float
    stage: str
    workings: Mapping[str, float]
    forecasts: tuple[float, ...]
    model: str
    destroyed: float = 0.0

    @classmethod
    def of(cls, agent: Agent, lanes: Lanes, lane: int, period: int, model: str) -> "AgentState":
        """Read one lane of an engine that runs one case."""

        def of_lane(values: Array) -> float:
            return float(np.broadcast_to(values, lanes.count)[lane])

        stock, planner, periods = agent.stock, agent.planner, lanes.periods
        running = period >= periods.train
        position, level, workings = stock.position[lane], math.nan, {}
        if running and agent.buyer.decisions:
            outlook, decision = agent.buyer.decisions[0]
            echelon = outlook.echelon_position
            position = (outlook.position if echelon is None else echelon)[lane]
            level = math.nan if decision.order_up_to is None else of_lane(decision.order_up_to)
            workings = {name: of_lane(each) for name, each in decision.workings.items()}
        horizon = lanes.cases[0].nodes[agent.name].horizon
        return cls(
            period=period,
            node=agent.name,
            received=float(agent.received[lane]),
            demand=float(stock.demand[lane]) if running else 0.0,
            shipped=float(agent.shipped[lane]),
            on_hand=float(stock.on_hand[lane]),
            backlog=float(stock.backlog[lane]),
            on_order=float(stock.on_order[lane]),
            forecast=float(planner.forecast[lane]),
            safety_stock=float(planner.safety_stock[lane]),
            order_up_to=float(level),
            order=float(agent.order[lane]),
            position=float(position),
            lost=float(stock.lost[lane]) if running else 0.0,
            point_of_sale=float(agent.point_of_sale[lane]),
            error=float(planner.error()[lane]),
            stage="test" if period >= periods.test_start else "burn_in" if running else "train",
            workings=workings,
            forecasts=tuple(planner.forecasts(lane)[:horizon].tolist()),
            model=model,
            destroyed=float(agent.destroyed[lane]),
        )

    @property
    def stocked_out(self) -> bool:
        """Whether the period ended with a backlog or a lost sale, beyond rounding noise."""
        return self.backlog + self.lost > 1e-9 * max(abs(self.demand), abs(self.position), 1e-3)

    def as_row(self) -> dict[str, Any]:
        """The columns of a trace."""
        apart = ("workings", "forecasts", "model")
        row = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in apart}
        return row | {name: value for name, value in self.workings.items() if name not in row}

    def explain(self) -> str:
        """How the agent arrived at its order, in sentences."""
        told = [f"In period {self.period}, {self.node} received {self.received:.6g}"]
        told[0] += f" and was asked for {self.demand:.6g}."
        if self.destroyed:
            told.append(f"A disruption destroyed {self.destroyed:.6g} of its stock.")
        if self.forecasts:
            steps = " + ".join(f"{value:.6g}" for value in self.forecasts)
            told.append(f"It forecast {steps} = {self.forecast:.6g}.")
            if not math.isclose(sum(self.forecasts), self.forecast, abs_tol=1e-9):
                told[-1] = (
                    f"It forecast {steps}, or {self.forecast:.6g} over its varying lead time."
                )
        if not math.isnan(self.safety_stock):
            told.append(f"Its safety stock was {self.safety_stock:.6g}.")
        if not math.isnan(self.order_up_to):
            gap = self.order_up_to - self.position
            told.append(
                f"Its level of {self.order_up_to:.6g}, less its position of {self.position:.6g}, "
                f"left a gap of {gap:.6g}."
            )
        steps = ", ".join(f"{name} {value:+.6g}" for name, value in self.workings.items() if value)
        told.append(f"It ordered {self.order:.6g}" + (f" ({steps})." if steps else "."))
        lost = f", lost {self.lost:.6g}" if self.lost else ""
        told.append(
            f"It shipped {self.shipped:.6g}{lost}, and closed with {self.on_hand:.6g} on hand, "
            f"{self.backlog:.6g} in backlog and {self.on_order:.6g} on order."
        )
        return " ".join(told)
