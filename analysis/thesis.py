"""What Chapters 3 and 4 of Saoud (2019) share: their factors, and other readings of the text."""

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


def _processes(lowest: float) -> list[dict[str, Any]]:
    drawn = [{"uniform": [lowest, 1.0]}]
    terms = [
        {"ar": drawn},
        {"d": 1, "ma": drawn},
        {"d": 1, "ma": drawn, "seasonal_d": 1, "seasonal_ma": drawn},
    ]
    return [
        {"label": label, "nodes.retailer.demand": each}
        for label, each in zip(PROCESSES, terms, strict=True)
    ]


SHARED_READINGS: dict[str, dict[str, Any]] = {
    "Coefficients on (−1, 1)": {"sweep.process": _processes(-1.0)},
    "Negative orders allowed": {
        "nodes.retailer.policy.returns": True,
        "nodes.manufacturer.policy.returns": True,
    },
    "Demand lifted just to zero": {"nodes.retailer.demand.mean": 0},
}
