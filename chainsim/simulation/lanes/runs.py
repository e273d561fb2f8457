"""The runs that one engine simulates together."""

from collections.abc import Collection, Hashable, Sequence

from chainsim.policies.base import PolicyTraits
from chainsim.scenario.case import Case, pools_items
from chainsim.scenario.keys.disruptions import Loss
from chainsim.scenario.structure.timeline import training_windows
from chainsim.simulation.lanes.components import identity
from chainsim.simulation.lanes.indexing import distinct


class Runs:
    """Every replication of the first case, then of the second, and so on.

    The cases have the same network, disruptions, seed and periods, and the replications' demand
    begins in period `start`. A case is known here by its position among `cases`.

    Attributes:
        windows: For each case, the training window of each node.
        demand_numbers: For each node, a number for each case. Where two are equal, so is all that
            the node can see, and one forecast serves both.
        planners: The nodes whose future orders a supplier projects.
        controlled: The nodes whose orders in the test come from outside, as in an environment.
        ages: How many ages of stock are told apart; 0 if nothing has a shelf life.
    """

    def __init__(
        self,
        cases: Sequence[Case],
        replications: Sequence[int],
        start: int,
        controlled: Collection[str] = (),
    ) -> None:
        self.controlled = frozenset(controlled)
        self.cases = cases
        self.replications = replications
        self.start = start
        self.count = len(cases) * len(replications)
        self.network = cases[0].network
        self.periods = cases[0].periods
        self.seed = cases[0].seed
        self.windows = [
            training_windows(case.placements, self.network, self.periods.train, start)
            for case in cases
        ]
        placements = [each for case in cases for each in case.placements.values()]
        policies = {id(each.node.policy): each.node.policy for each in placements}.values()
        self.tracks_echelons = any(PolicyTraits(policy).uses_echelon for policy in policies)
        self.planners = {name for each in placements for name in each.planners}
        longest_life = max(each.shelf_life or 0 for each in placements)
        self.ages = longest_life and min(longest_life, self.periods.end + 1) + 1
        self.demand_numbers = self._number_demands()

    def market_numbers(self, name: str) -> list[int]:
        """A number for each case. Those with the same have the same customers at this node."""
        if len(self.cases) == 1:
            return [0]
        demands = [identity(case.nodes[name].demand) for case in self.cases]
        return _numbered(demands)

    def _number_demands(self) -> dict[str, list[int]]:
        network = self.network
        if len(self.cases) == 1:
            return {name: [0] for name in network.upstream_order}
        losses = [each for each in self.cases[0].disruptions.values() if isinstance(each, Loss)]
        losing_stock = {name for loss in losses for name in network.named("", loss.node)}
        demands: dict[str, list[int]] = {}
        orders: dict[str, list[int]] = {}
        for name in network.upstream_order:
            below = [orders[edge.customer] for edge in network.edges[name]]
            demands[name] = _numbered(list(zip(self.market_numbers(name), *below, strict=True)))
            if any(case.nodes[name].sees != "demand" for case in self.cases):
                demands[name] = list(range(len(self.cases)))
            if name in losing_stock:
                orders[name] = list(range(len(self.cases)))
            elif network.suppliers[name]:
                causes = [self._causes_of_orders(at, name, d) for at, d in enumerate(demands[name])]
                orders[name] = _numbered(causes)
        return demands

    def _causes_of_orders(self, case: int, name: str, demand: int) -> Hashable:
        """Everything that a node's orders depend on.

        Its inventory position, and so its orders, are blind to its suppliers' shortages unless
        sales are lost on either side. Otherwise the case is like no other, as it is if the node
        learns from other nodes, chooses between suppliers, or has stock that expires.
        """
        nodes = self.cases[case].nodes
        node = nodes[name]
        shortages = {node.shortage, *(nodes[link.supplier or name].shortage for link in node.links)}
        if "lost_sales" in shortages or not PolicyTraits(node.policy).uses_position_only:
            return case
        if pools_items(node) or node.reroute or PolicyTraits(node.policy).divides_orders:
            return case
        if self.cases[case].placements[name].shelf_life is not None:
            return case
        components = map(identity, (node.sharing, node.forecaster, node.safety_stock, node.policy))
        waits = ((link.lead_time, link.service_time) for link in node.links)
        timing = node.forecasts, node.review_period, node.service_time, *waits
        limits = node.order_limits, node.opening_stock, node.opening_flow
        sharing = node.shared_by, node.reporting_delay
        target = node.service_level, node.service_measure
        return demand, *components, timing, limits, sharing, target


def _numbered(keys: Sequence[Hashable]) -> list[int]:
    return distinct(range(len(keys)), keys.__getitem__).numbers
