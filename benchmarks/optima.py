"""Problems whose least cost is published, as scenarios; and the true cost of any answer to them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import chainsim
from chainsim.optimizing.exact.assumptions import demand_on_grid
from chainsim.theory.optimal.serial import Stage, solve_serial

SIZE = {"replications": 400, "periods": {"train": 0, "burn_in": 100, "test": 1000}}


class Chain(NamedTuple):
    """A serial chain, from the customer upstream. Goods in transit pay their sender's holding."""

    demand: dict[str, Any]
    holding: Sequence[float]
    shortage: float
    lead_times: Sequence[int]
    published: float

    def scenario(self, level: float = 0, **keys: Any) -> chainsim.Scenario:
        nodes: dict[str, dict[str, Any]] = {}
        for number, (holding, lead_time) in enumerate(
            zip(self.holding, self.lead_times, strict=True), 1
        ):
            nodes[f"s{number}"] = {
                "lead_time": lead_time,
                "holding_cost": holding,
                "shortage_cost": 0,
                "policy": {"kind": "echelon_base_stock", "level": level},
            }
            if number > 1:
                nodes[f"s{number - 1}"].update(supplier=f"s{number}", transit_cost=holding)
        nodes["s1"].update(demand=self.demand, shortage_cost=self.shortage)
        return chainsim.Scenario(nodes=nodes, **SIZE | keys)

    def true_cost(self, levels: Sequence[float]) -> float:
        """The expected cost of these echelon levels, by the recursion."""
        above = [*self.holding[1:], 0]
        rows = zip(self.lead_times, self.holding, above, strict=True)
        stages = [Stage(lead_time + 1, holding - up) for lead_time, holding, up in rows]
        demand = demand_on_grid(self.scenario().cases[0], "s1", 200, sum(s.periods for s in stages))
        return solve_serial(stages, demand, self.shortage, list(levels)).cost


def _normal(mean: float, sigma: float) -> dict[str, Any]:
    return {"kind": "normal", "mean": mean, "sigma": sigma}


PIRHOOSHYARAN_AND_SNYDER = [
    Chain(_normal(3, 0.5), [8.2, 5], 25.5, [0, 0], 22.21),
    Chain(_normal(6, 1.5), [4.1, 1.9], 11.3, [0, 1], 23.07),
    Chain(_normal(5, 1), [7, 4, 2], 37.12, [0, 0, 1], 47.65),
    Chain(_normal(50, 3), [25, 10, 5], 50, [0, 0, 1], 879.88),
    Chain(_normal(100, 5), [50, 25, 25], 100, [1, 1, 0], 10568.23),
    Chain(_normal(100, 10), [30, 20, 10], 100, [0, 0, 0], 3630.14),
    Chain(_normal(3, 0.4), [10.8, 7.9, 5.75, 4], 35.5, [0, 0, 0, 0], 63.39),
    Chain(_normal(5, 1.2), [10, 5, 5, 5], 30, [0, 0, 0, 0], 101.48),
    Chain(_normal(80, 4), [50, 40, 30, 20, 10], 200, [0, 0, 0, 0, 0], 8559.85),
    Chain(_normal(25, 2), [50, 50, 25, 10, 5], 150, [0, 0, 0, 0, 1], 2500.79),
]
"""arXiv 2006.05608, Tables 2 and 3. Their costs carry up to 0.04% of grid error."""

POISSON_4 = {"kind": "poisson", "mean": 4}
SHANG_AND_SONG = [
    Chain(POISSON_4, [1, 0.75, 0.5, 0.25], 9, [0, 0, 0, 0], 12.688),
    Chain(POISSON_4, [5.5, 5.25, 2.75, 0.25], 9, [0, 0, 0, 0], 53.008),
    Chain(POISSON_4, [1, 0.75, 0.5, 0.25], 99, [0, 0, 0, 0], 16.206),
    Chain(POISSON_4, [5.5, 5.25, 2.75, 0.25], 99, [0, 0, 0, 0], 74.564),
]
"""Shang and Song (2003), Table 1, rows 1, 9, 17 and 25."""

ZHENG_AND_FEDERGRUEN = {
    **{10: 35.022, 15: 42.698, 20: 49.173, 21: 50.406, 22: 51.632, 23: 52.757, 24: 53.518},
    **{25: 54.262, 30: 57.819, 35: 61.215, 40: 64.512, 45: 67.776, 50: 70.975, 51: 71.611},
    **{52: 72.246, 55: 74.149, 59: 76.679, 60: 77.306, 61: 77.929, 63: 78.287, 64: 78.402},
    **{65: 78.518, 70: 79.037, 75: 79.554},
}
"""Zheng and Federgruen (1991): the least cost of `min_max` for each mean demand."""

KAYNOV_BOUNDS = {(1, 1, 1): 15.58, (1, 2, 3): 18.10}
"""For `warehouse`, by the stores' lead times: the cost if stock could be rebalanced freely."""


def min_max(mean: float, **keys: Any) -> chainsim.Scenario:
    shop = {
        "demand": {"kind": "poisson", "mean": mean},
        "shortage_cost": 9,
        "order_cost": 64,
        "policy": {"kind": "s_s", "reorder_level": 0, "level": 1},
    }
    return chainsim.Scenario(nodes={"shop": shop}, **SIZE | keys)


def warehouse(lead_times: Sequence[int], **keys: Any) -> chainsim.Scenario:
    """Instances 1 and 4 of Kaynov and others (2024), whose warehouse keeps no backlog."""
    store = {
        "supplier": "warehouse",
        "shortage_cost": 9,
        "demand": {"kind": "poisson", "mean": 3},
        "policy": {"kind": "base_stock", "level": 0},
    }
    nodes = {f"store_{n}": store | {"lead_time": time} for n, time in enumerate(lead_times, 1)}
    nodes["warehouse"] = {
        "lead_time": 1,
        "holding_cost": 0.5,
        "shortage": "lost_sales",
        "shortage_cost": 0,
        "allocation": "proportional",
        "policy": {"kind": "echelon_base_stock", "level": 0},
    }
    return chainsim.Scenario(nodes=nodes, **SIZE | keys)
