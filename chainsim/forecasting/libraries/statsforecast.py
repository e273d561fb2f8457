"""A model of statsforecast as a forecaster."""

import copy
from typing import Any, Literal, Self

from pydantic import model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, choose_from, setting, shown
from chainsim.forecasting.libraries.adapter import (
    CHECKED_STEPS,
    Adapter,
    LibraryFit,
    check_options,
    fixed_or_not,
    refused,
    reproduces,
    season_in,
)


class Statsforecast(Adapter):
    """A model of the optional statsforecast library.

    Its parameters stay fixed after training if it has `forward`. Otherwise it is estimated again
    in every period. Where it fails, the last value is forecast, with a note.

    From Python, such a model can be the `forecaster` itself. Its limits are as for `statsmodels`.
    """

    kind: Literal["statsforecast"] = "statsforecast"
    model: Any = setting(
        REQUIRED,
        "A class of statsforecast.models; from Python, also a model object or a factory",
        give='a name, such as "AutoTheta"',
    )
    options: dict[str, Any] = setting(
        {}, "The arguments of that class", give="a table, such as { season_length = 12 }"
    )

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        if isinstance(self.model, str):
            check_options("options", self.options, _named(self.model))
        elif self.options and not callable(self.model):
            raise SettingError("options", "has no effect on a model that is made; remove it")
        try:
            model = self._new()
        except Exception as error:
            raise refused(error) from None
        if not (hasattr(model, "fit") and hasattr(model, "forecast")):
            raise SettingError("model", f"is {shown(self.model)}; give {self.mend('model')}")
        return self

    def _new(self) -> Any:
        model = _named(self.model) if isinstance(self.model, str) else self.model
        return copy.deepcopy(model(**self.options) if callable(model) else model)

    def own_season(self) -> int:
        return season_in(vars(self._new()))

    def fit_one(self, series: Array) -> LibraryFit:
        model = self._new()
        model.fit(series)

        def continued(seen: Array, steps: int) -> Any:
            return model.forward(y=seen, h=steps)["mean"]

        def estimated(seen: Array, steps: int) -> Any:
            return model.forecast(y=seen, h=steps)["mean"]

        fixed = hasattr(model, "forward")
        if fixed and hasattr(model, "predict"):
            fixed = reproduces(continued, series, model.predict(h=CHECKED_STEPS)["mean"])
        description = fixed_or_not(f"statsforecast's {type(model).__name__}", fixed)
        return LibraryFit(continued if fixed else estimated, description)


def _named(name: str) -> Any:
    """Only the library's own model classes, so that a scenario can name no other code."""
    try:
        from statsforecast import models
    except ImportError:
        problem = "needs statsforecast, which is not installed; run pip install statsforecast"
        raise SettingError("model", problem) from None
    classes = {
        key: value
        for key, value in vars(models).items()
        if isinstance(value, type)
        and value.__module__ == models.__name__
        and hasattr(value, "forecast")
        and not key.startswith("_")
    }
    if name not in classes:
        raise SettingError("model", f"is {shown(name)}; {choose_from(name, classes)}")
    return classes[name]
