"""Checking, before anything runs, that supplied forecasts cover a case."""

from chainsim.base.errors import InputError, SettingError
from chainsim.forecasting.refit import unwrapped
from chainsim.forecasting.supplied.forecaster import Supplied
from chainsim.forecasting.supplied.lookup import Lookup
from chainsim.scenario.case import Case
from chainsim.scenario.structure.timeline import training_windows
from chainsim.sharing.inferred import InferredOrders
from chainsim.sharing.multivariate import ForecastSharing


def check_supplied(case: Case) -> None:
    placements, timeline = case.placements, case.periods
    for name, placement in placements.items():
        node = placement.node
        forecaster, place = unwrapped(node.forecaster), f"nodes.{name}.forecaster"
        if not (isinstance(forecaster, Supplied) and placement.uses_forecaster):
            continue
        if isinstance(node.sharing, ForecastSharing | InferredOrders):
            problem = f"is supplied, but {node.sharing.kind} must also forecast point-of-sale data"
            raise SettingError(place, f'{problem}; use another forecaster, or sharing = "mis"')
        items, table = case.items or [], forecaster.table
        if len(items) > 1 and table.items is None:
            problem = f"names no items, but the demand file has {len(items):,}"
            raise SettingError(place, f"{problem}; give the forecasts of each by its name")
        for start, replications in case.starts.items():
            wanted = replications if table.items else replications[:1]
            names = [items[each] if items else str(each) for each in wanted]
            first = training_windows(placements, case.network, timeline.train, start)[name].first
            try:
                lookup = Lookup(table, names, placement.calendar)
                for period in range(first, timeline.end):
                    lookup.made_in(period, placement.steps)
            except InputError as error:
                raise SettingError(place, str(error)) from None
