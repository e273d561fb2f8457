"""The level that each node aims for after the last recorded period, for each item."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.experiments.running.batches import Batch, plan_batches
from chainsim.scenario.case import Case
from chainsim.scenario.structure.timeline import recorded_demands
from chainsim.scenario.template import Template
from chainsim.simulation.agent import Agent
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.runs import Runs

COLUMNS = ("forecast", "safety_stock", "reorder_level", "level")


def levels_at_end(template: Template, changes: Mapping[str, Any]) -> pd.DataFrame:
    """The run goes on beyond the test if the data does. A level is that of the last review."""
    case = template.case(changes)
    end = min(demand.length for demand in recorded_demands(case.nodes).values())
    periods = case.periods._replace(test=end - case.periods.test_start)
    parts = [replace(part, periods=periods) for part in case.parts]
    table = pd.concat(
        _of_batch(replace(batch, cases=[each]))
        for batch in plan_batches(parts)
        for each in batch.cases
    )
    table = table.sort_values(["position", "replication"], ignore_index=True)
    table.insert(2, "period", _last_period(parts[0]))
    return table.drop(columns=["position", "replication"]).dropna(axis=1, how="all")


def _of_batch(batch: Batch) -> pd.DataFrame:
    case = batch.cases[0]
    engine = Engine(Runs(batch.cases, batch.all_replications, batch.start))
    longest_review = max(node.review_period for node in case.nodes.values())
    last_reviews = range(
        max(case.periods.end - longest_review, case.periods.train), case.periods.end
    )
    if last_reviews[0] > case.periods.train:
        engine.run(until=last_reviews[0])
    tables = [np.full((len(COLUMNS), agent.group.lanes), np.nan) for agent in engine.agents]
    for agent in engine.agents:
        agent.ordering.keep_decisions()
    for period in last_reviews:
        engine.run(until=period + 1)
        for agent, table in zip(engine.agents, tables, strict=True):
            _note_decisions(agent, table)
    names, runs = case.network.upstream_order, len(batch.replications)
    items: Sequence[str | None] = case.items or [None] * (1 + max(batch.replications))
    return pd.DataFrame(
        {
            "node": np.repeat(np.array(names, dtype=object), runs),
            "item": [items[each] for each in batch.replications] * len(names),
            "position": np.repeat(np.arange(len(names)), runs),
            "replication": np.tile(batch.replications, len(names)),
            **{
                name: engine.by_node([table[row] for table in tables])[:, :runs].ravel()
                for row, name in enumerate(COLUMNS)
            },
        }
    )


def _note_decisions(agent: Agent, table: Array) -> None:
    for policy, outlook, order in agent.ordering.decisions:
        reorder_level = order.workings.get("reorder_level")
        figures = outlook.forecast, outlook.safety_stock, reorder_level, order.order_up_to
        for row, values in enumerate(figures):
            table[row, policy.lane_numbers] = np.nan if values is None else values


def _last_period(case: Case) -> str:
    calendar = case.placements[case.network.stores[0]].calendar
    last = case.periods.end - 1
    return str(last) if calendar is None else calendar.text(last)
