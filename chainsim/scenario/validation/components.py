"""Refusing a component or a disruption that cannot work at its place in the network."""

from collections.abc import Mapping

from chainsim.allocation.rationing import ByPriority
from chainsim.base.errors import SettingError
from chainsim.base.random_streams import Streams
from chainsim.base.settings import fresh, kind_of, listed
from chainsim.demand.base import DemandTraits
from chainsim.demand.recorded import DemandFile, Recorded
from chainsim.forecasting.arima.forecasters import GivenArima
from chainsim.forecasting.base import Forecaster, ForecasterTraits
from chainsim.forecasting.refit import Refit
from chainsim.policies.base import PolicyTraits
from chainsim.policies.order_up_to import OrderUpTo
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.keys.disruptions import Delay, Disruption
from chainsim.scenario.structure.network import Network
from chainsim.scenario.structure.placement import Placements
from chainsim.scenario.structure.timeline import Timeline
from chainsim.scenario.validation.unused_keys import known_keys_used_by
from chainsim.sharing.base import SharingTraits
from chainsim.sharing.inferred import InferredOrders
from chainsim.sharing.multivariate import ForecastSharing, MultivariateSharing
from chainsim.sharing.promotions import SharedPromotions
from chainsim.sharing.univariate import UnivariateSharing
from chainsim.theory.aggregation import model_of_sum
from chainsim.theory.arima import ArimaParameters


def check_components(placements: Placements, network: Network) -> None:
    for name, placement in placements.items():
        node = placement.node
        if isinstance(node.allocation, ByPriority):
            for each in node.allocation.order:
                place, customers = f"nodes.{name}.allocation.order", network.customers(name)
                network.among(place, each, customers, f"a customer of {name}")
        if PolicyTraits(node.policy).uses_ages and placement.shelf_life is None:
            problem = f"is {kind_of(node.policy)}, which needs the ages of stock"
            raise SettingError(f"nodes.{name}.policy", f"{problem}; give the node a shelf_life")
        _check_sharing(name, placements, network)
        if placement.uses_forecaster:
            _check_forecaster(node.forecaster, "forecaster", name, placements, network)
        if node.forecasts and (for_totals := SafetyStockTraits(node.safety_stock).forecaster):
            _check_forecaster(for_totals, "safety_stock.forecaster", name, placements, network)


def _check_sharing(name: str, placements: Placements, network: Network) -> None:
    node, place = placements[name].node, f"nodes.{name}.sharing"
    built_in = UnivariateSharing | MultivariateSharing | ForecastSharing | InferredOrders
    built_in |= SharedPromotions
    if not network.edges[name] and (
        isinstance(node.sharing, built_in) or SharingTraits(node.sharing).sees_plans
    ):
        problem = f"has no effect, because {name} sees customer demand already"
        raise SettingError(place, f"{problem}; set it on a supplier instead")
    if isinstance(node.sharing, SharedPromotions):
        demands = [placements[store].node.demand for store in network.served(name)]
        if not any(isinstance(each, DemandFile) and each.promotion for each in demands):
            problem = "has no effect, because no store below has promotion columns"
            raise SettingError(place, f"{problem}; set promotion in their demand")
        if "promotion" not in known_keys_used_by(node.forecaster):
            problem = "has no effect, because its forecaster uses no promotions"
            raise SettingError(place, f'{problem}; set forecaster = "blend"')
    for customer in sorted(placements[name].planners):
        if not isinstance(placements[customer].node.policy, OrderUpTo):
            problem = f"projects the orders of an order_up_to policy, which {customer} does not use"
            mend = "change one of the two"
            if len(network.customers(name)) > 1:
                mend += ", or list the other customers in shared_by"
            raise SettingError(place, f"{problem}; {mend}")
    accounting = SharingTraits(node.sharing).accounting
    if accounting != "orders" and (node.reporting_delay or placements[name].sharers is not None):
        raise SettingError(
            f"{place}.accounting",
            f'is "{accounting}", which needs all customer demand at once; use '
            '"orders", or remove shared_by and reporting_delay',
        )


def _check_forecaster(
    forecaster: Forecaster, key: str, name: str, placements: Placements, network: Network
) -> None:
    placement, place = placements[name], f"nodes.{name}.{key}"
    if isinstance(forecaster, Refit):
        try:
            forecaster.check_window(placement.season_length)
        except SettingError as error:
            raise error.within(place) from None
        forecaster, place = forecaster.forecaster, f"{place}.forecaster"
    can_do_without = key == "forecaster" and placement.starts_without_forecaster
    if ForecasterTraits(forecaster).needs_true_model and not can_do_without:
        named = f"is {kind_of(forecaster)}"
        for store in network.served(name):
            demand = placements[store].node.demand
            if isinstance(demand, Recorded) or not DemandTraits(demand).has_true_model:
                problem = f"{named}, but nodes.{store}.demand has no known process"
                raise SettingError(place, f"{problem}; use auto_arima")
        if len(served := network.served(name)) > 1 and not _have_one_process(served, placements):
            problem = (
                f"{named}, but the demands of {listed(served, most=5)} follow unlike processes"
            )
            raise SettingError(place, f"{problem}, so that of their sum is unknown; use auto_arima")
        sees_sales = (
            isinstance(placement.node.sharing, UnivariateSharing) and placement.sharers is None
        )
        if network.edges[name] and not sees_sales:
            raise SettingError(
                place,
                f"{named}, but only customer demand has a known process, and orders do not; "
                'use auto_arima, or set sharing = "uis"'
                + (" for all" if placement.sharers else ""),
            )
    if isinstance(forecaster, GivenArima) and any(forecaster.seasonal_order):
        season_length = forecaster.season_length or placement.season_length
        if season_length == 1:
            problem = "is needed for a seasonal_order; give 2 or more"
            raise SettingError(f"{place}.season_length", problem)


def _have_one_process(stores: Mapping[str, float], placements: Placements) -> bool:
    models: list[ArimaParameters] = []
    for store in stores:
        demand = placements[store].node.demand
        assert demand is not None
        models += fresh(demand).generate(Streams(0, store, [0]), 1).true_models or ()
    return len(models) == len(stores) and model_of_sum(models, list(stores.values())) is not None


def check_disruptions(
    disruptions: Mapping[str, Disruption], network: Network, periods: Timeline
) -> None:
    for name, disruption in disruptions.items():
        place = f"disruptions.{name}"
        nodes = network.named(f"{place}.node", disruption.node)
        if isinstance(disruption, Delay) and disruption.supplier is not None:
            suppliers = [each for node in nodes for each in network.suppliers[node]]
            what = f"a supplier of {disruption.node}"
            network.among(f"{place}.supplier", disruption.supplier, suppliers, what)
        if disruption.start is not None and not periods.train <= disruption.start < periods.end:
            raise SettingError(
                f"{place}.start",
                f"is {disruption.start}; give a period from {periods.train} to {periods.end - 1}, "
                f"as they count from 0 with training. The test begins in {periods.test_start}",
            )
