"""One agent in one period of one replication, as plain numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from chainsim.simulation.agent import Agent
from chainsim.simulation.perishables.stock import PerishableStock


@dataclass(frozen=True)
class AgentState:
    """What an agent saw, decided and held in one period. A trace has these as its columns.

    Attributes:
        period, node: When and where.
        stage: "burn_in" or "test"; "train" for the opening state, before the first step.
        received: What entered its stock; at an assembler, the units that it made.
        demand, shipped, lost: What it was asked for, what it shipped, and the sales that it lost.
        point_of_sale: The demand at the stores that it serves.
        on_hand, backlog, on_order: Its stock at the end of the period.
        forecast, safety_stock: Those for the protection interval.
        order_up_to: The level that its policy aimed at; NaN between reviews.
        position: The inventory position, or echelon position, that the order was based on.
        order: What it ordered, after all its `workings`.
        workings: The policy's named steps, such as `batch_rounding` and `order_limits`. Each is a
            column of a trace.
        error: Demand less forecast, over the protection interval that ended in this period.
        forecasts: The forecast of each period of the protection interval. A trace leaves it out.
        model: What the agent fitted, in words. A trace leaves it out.
        destroyed: The stock that a disruption took at the start of the period.
        expired: What it threw away; None if its goods have no shelf life.
        by_age: Its closing stock, from what was new in this period to the oldest. A trace has it as
            `age_0`, `age_1` and so on.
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
    expired: float | None = None
    by_age: tuple[float, ...] = ()

    @property
    def stocked_out(self) -> bool:
        """Whether the period ended with a backlog or a lost sale, beyond rounding noise."""
        return self.backlog + self.lost > 1e-9 * max(abs(self.demand), abs(self.position), 1e-3)

    def as_row(self) -> dict[str, Any]:
        """The columns of a trace."""
        apart = ("workings", "forecasts", "model", "expired", "by_age")
        row = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in apart}
        if self.expired is not None:
            row["expired"] = self.expired
            row |= {f"age_{age}": units for age, units in enumerate(self.by_age)}
        return row | {name: value for name, value in self.workings.items() if name not in row}

    def explain(self) -> str:
        """How the agent arrived at its order, in sentences."""
        told = [f"In period {self.period}, {self.node} received {self.received:.6g}"]
        told[0] += f" and was asked for {self.demand:.6g}."
        if self.destroyed:
            told.append(f"A disruption destroyed {self.destroyed:.6g} of its stock.")
        if self.expired:
            told.append(f"{self.expired:.6g} of its stock expired, and left its position.")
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


class _Decided(NamedTuple):
    position: float
    order_up_to: float
    workings: dict[str, float]


def states_of(agent: Agent, run: int, period: int, models: Mapping[str, str]) -> list[AgentState]:
    """Those of an agent's nodes in one run, where the engine runs one case."""
    group, stock, forecasts = agent.group, agent.stock, agent.forecasts
    periods = group.runs.periods
    is_running = period >= periods.train
    stage = "test" if period >= periods.test_start else "burn_in" if is_running else "train"
    decided, errors = _decisions(agent, run), forecasts.error
    states = []
    for position, member in enumerate(group.members):
        lane = position * group.runs.count + run
        decision = decided.get(lane, _Decided(float(stock.position[lane]), math.nan, {}))
        state = AgentState(
            period=period,
            node=member.name,
            received=float(agent.received[lane]),
            demand=float(stock.demand[lane]) if is_running else 0.0,
            shipped=float(agent.shipped[lane]),
            on_hand=float(stock.on_hand[lane]),
            backlog=float(stock.backlog[lane]),
            on_order=float(stock.on_order[lane]),
            forecast=float(forecasts.forecast[lane]),
            safety_stock=float(forecasts.safety_stock[lane]),
            order_up_to=decision.order_up_to,
            order=float(agent.order[lane]),
            position=decision.position,
            lost=float(stock.lost[lane]) if is_running else 0.0,
            point_of_sale=float(agent.point_of_sale[lane]),
            error=float(errors[lane]),
            stage=stage,
            workings=decision.workings,
            forecasts=tuple(forecasts.path_of(lane)[: member.node.horizon].tolist()),
            model=models[member.name],
            destroyed=float(agent.destroyed[lane]),
        )
        if isinstance(stock, PerishableStock) and stock.can_expire[lane]:
            by_age = tuple(stock.by_age[lane, 1 : stock.life[lane]].tolist())
            state = replace(state, expired=float(stock.expired[lane]), by_age=by_age)
        states.append(state)
    return states


def _decisions(agent: Agent, run: int) -> dict[int, _Decided]:
    """By lane, for the nodes that reviewed their stock in this period."""
    decided = {}
    for policy, outlook, order in agent.ordering.decisions:
        lanes = policy.lane_numbers
        echelon = outlook.echelon_position
        positions = outlook.position if echelon is None else echelon
        level = math.nan if order.order_up_to is None else order.order_up_to
        levels = np.broadcast_to(level, len(lanes))
        steps = {name: np.broadcast_to(each, len(lanes)) for name, each in order.workings.items()}
        for row in np.flatnonzero(lanes % agent.group.runs.count == run):
            workings = {name: float(values[row]) for name, values in steps.items()}
            decided[int(lanes[row])] = _Decided(float(positions[row]), float(levels[row]), workings)
    return decided
