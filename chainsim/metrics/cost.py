"""What stock and shortages cost."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import denoised, ratio

LINK_COSTS = ("holding_cost", "transit_cost", "order_cost")


class Cost:
    """Means per period. A backlog is charged in every period that it stands, a lost sale once."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._on_hand, self._short = np.zeros((2, len(terms.lead_time)))
        self._links = {name: np.zeros(len(terms.lead_time)) for name in LINK_COSTS}
        self._periods = 0
        self._skipped = np.zeros(len(terms.lead_time))

    def observe(self, closing: Closing) -> None:
        on_hand, backlog, lost = closing.on_hand, closing.backlog, closing.lost
        if (scored := closing.scored) is not None:
            on_hand, backlog, lost = on_hand * scored, backlog * scored, lost * scored
            self._skipped += ~scored
        _add(on_hand, backlog, lost, self._on_hand, self._short)
        for name, cost in closing.link_costs.items():
            self._links[name] = self._links.get(name, 0.0) + cost
        self._periods += 1

    def metrics(self) -> dict[str, Array]:
        scored = self._periods - self._skipped
        on_hand = denoised(ratio(self._on_hand, scored), self._terms.noise)
        short = denoised(ratio(self._short, scored), self._terms.noise)
        holding, shortage = on_hand * self._terms.holding_cost, short * self._terms.shortage_cost
        parts, transit, orders = (self._links[name] / self._periods for name in LINK_COSTS)
        further = {n: t / self._periods for n, t in self._links.items() if n not in LINK_COSTS}
        total = holding + parts + shortage + transit + orders
        return {
            "holding_cost": holding + parts,
            "shortage_cost": shortage,
            "total_cost": sum((further[name] for name in sorted(further)), start=total),
            "mean_on_hand": on_hand,
            "mean_shortage": short,
            "transit_cost": transit,
            "order_cost": orders,
            **further,
        }


@kernel
def _add(on_hand: Array, backlog: Array, lost: Array, held: Array, short: Array) -> None:
    for lane in range(len(on_hand)):
        held[lane] += on_hand[lane]
        short[lane] += backlog[lane] + lost[lane]
