"""What Chapters 2 to 4 of Saoud (2019) share: their factors, and other readings of the text."""

from typing import Any

import pandas as pd

PROCESSES = ["AR(1)", "IMA(1,1)", "Airline"]
HORIZONS = [1, 3, 5]
COLOURS = ["#0072b2", "#e69f00", "#009e73"]

SHARING = "nodes.manufacturer.sharing"
ADJUSTED = "nodes.retailer.policy.over_ordering.probability"
SIGMA = "nodes.retailer.demand.sigma"
RETAILER_LEAD_TIME = "nodes.retailer.lead_time"
MANUFACTURER_LEAD_TIME = "nodes.manufacturer.lead_time"
RETAILER_SERVICE = "nodes.retailer.service_level"
MANUFACTURER_SERVICE = "nodes.manufacturer.service_level"


def with_horizons(table: pd.DataFrame) -> pd.DataFrame:
    """Add the thesis's h for the retailer and H for the manufacturer: lead time + review period."""
    keys = {"h": RETAILER_LEAD_TIME, "H": MANUFACTURER_LEAD_TIME}
    return table.assign(**{name: table[key] + 1 for name, key in keys.items() if key in table})


def processes(
    ar: tuple[float, float] = (0.0, 1.0), ma: tuple[float, float] = (0.0, 1.0)
) -> list[dict[str, Any]]:
    """The three processes, with their coefficients drawn from these ranges."""
    drawn = [{"uniform": list(ma)}]
    terms = [
        {"ar": [{"uniform": list(ar)}]},
        {"d": 1, "ma": drawn},
        {"d": 1, "ma": drawn, "seasonal_d": 1, "seasonal_ma": drawn},
    ]
    return [
        {"label": label, "nodes.retailer.demand": each}
        for label, each in zip(PROCESSES, terms, strict=True)
    ]


def aged_forecasts(horizons: list[int], *, is_aged: bool) -> list[dict[str, Any]]:
    """A retailer for each horizon h, which may order up to the forecast of h periods earlier."""
    return [
        {"label": h, RETAILER_LEAD_TIME: h - 1, "nodes.retailer.policy.forecast_age": h * is_aged}
        for h in horizons
    ]


CHAPTER_4_READING = {
    "Neither": (False, False),
    "MA coefficients on (−1, 0)": (True, False),
    "Forecast h periods old": (False, True),
    "Both": (True, True),
}
"""The two assumptions behind Chapter 4's tables that other chapters could share."""
