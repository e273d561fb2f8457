"""The pairs of a forecaster and a safety stock that a plan chooses from, as a scenario's keys."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import Role, Spec, is_built_in, kind_of
from chainsim.data.keys import argument
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.blend.forecasters import SeasonalBlending
from chainsim.planning.sales import Sales
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.safety_stock.bounded import Bounded
from chainsim.safety_stock.pooled.estimators import Pooling
from chainsim.scenario.validation.unused_keys import known_keys_used_by


class Method(NamedTuple):
    """Two names, as the plan's tables give them, and the keys of a node that they stand for."""

    forecaster: str
    safety_stock: str
    keys: Mapping[str, Any]

    def __str__(self) -> str:
        return f"{self.forecaster} + {self.safety_stock}"

    @property
    def uses(self) -> Collection[str]:
        """Which of `promotion`, `forecast` and `holidays` its forecaster uses."""
        return known_keys_used_by(FORECASTERS.resolve(self.keys["forecaster"]))


TEXTBOOK = Method("ses", "textbook", {"forecaster": "ses", "safety_stock": "textbook"})
"""The rule as it is printed, with no rounding and no regard for discontinued items."""


def candidates(sales: Sales) -> list[Method]:
    """The default comes first. Each of the others changes one of its two parts, or is simple."""
    is_informed = bool(sales.known.keys() & {"promotion", "forecast"})
    default = "informed_blend" if is_informed else "blend"
    pairs = [(default, each) for each in ("pooled_regression", "pooled_quantile", "cumulative")]
    if is_informed:
        pairs.append(("blend", "pooled_regression"))
    if 1 < sales.season < sales.first:
        pairs.append(("level_blend", "pooled_regression"))
    if "forecast" in sales.known:
        pairs += [("supplied", "pooled_regression"), ("supplied", "cumulative")]
    pairs += [("ses", "cumulative"), ("ses", "textbook")]
    return [named(sales, *pair) for pair in pairs]


def named(sales: Sales, forecaster: str, safety_stock: Any) -> Method:
    """In a plan's tables `blend` knows no promotions, and `supplied` is the forecast column."""
    keys: dict[str, Any] = {"kind": forecaster}
    if forecaster == "supplied":
        keys = {"kind": "informed_blend", "trust_forecasts": True}
    elif forecaster == "blend" and "promotion" in sales.known:
        keys["promotions"] = False
    return _method(sales, keys, safety_stock)._replace(forecaster=forecaster)


def asked_for(sales: Sales, forecaster: Any, safety_stock: Any) -> Method:
    """The user's choice of either part, with the default for the other."""
    default = candidates(sales)[0]
    method = _method(
        sales,
        default.forecaster if forecaster is None else forecaster,
        default.safety_stock if safety_stock is None else safety_stock,
    )
    for key in sorted(sales.known.keys() - set(method.uses)):
        problem = f"has no effect with the forecaster {method.forecaster}"
        raise InputError(f"{argument(key)} {problem}; remove it, or {argument('forecaster')}")
    return method


def _method(sales: Sales, forecaster: Any, safety_stock: Any) -> Method:
    model = _resolved(FORECASTERS, "forecaster", forecaster)
    if isinstance(model, SeasonalBlending) and sales.season_given and not model.season_length:
        model = type(model)(**model.given(), season_length=sales.season)
    estimator = _resolved(SAFETY_STOCKS, "safety_stock", safety_stock)
    bounded = (
        estimator if isinstance(estimator, Pooling | Bounded) else Bounded(estimator=estimator)
    )
    keys = {"forecaster": _as_keys(model), "safety_stock": _as_keys(bounded)}
    return Method(kind_of(model), kind_of(estimator), keys)


def _resolved(role: Role[Any], name: str, value: Any) -> Any:
    try:
        return role.resolve(value)
    except SettingError as error:
        raise error.within(argument(name)) from None


def _as_keys(component: Any) -> Any:
    """A built-in component as a scenario file would give it; a user's own as it is."""
    if not is_built_in(component):
        return component
    given = component.given()
    table = {key: _as_keys(each) if isinstance(each, Spec) else each for key, each in given.items()}
    return table if len(table) > 1 else table["kind"]
