"""The cells of the chapter's tables: the manufacturer's RFU and cost ÷ those without sharing."""

from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

import chainsim
from analysis.thesis import (
    ADJUSTED,
    HORIZONS,
    MANUFACTURER_LEAD_TIME,
    MANUFACTURER_SERVICE,
    RETAILER_LEAD_TIME,
    RETAILER_SERVICE,
    SHARING,
    SIGMA,
    with_horizons,
)

TABLES = {
    "4.3": ("rfu", 0.0),
    "4.4": ("total_cost", 0.0),
    "4.5": ("rfu", 0.3),
    "4.6": ("total_cost", 0.3),
}
PAIRS = list(product(HORIZONS, HORIZONS))
PAIR_HEADINGS = [f"{h}, {big_h}" for h, big_h in PAIRS]

SLICE: dict[str, Any] = {
    "replications": 100,
    f"sweep.{SIGMA}": [5],
    f"sweep.{RETAILER_SERVICE}": [0.95],
    f"sweep.{MANUFACTURER_SERVICE}": [0.95],
}
"""The part of the grid on which variations are tried. Noise and service hardly move a ratio."""


def manufacturer(folder: Path) -> chainsim.Results:
    columns = ["rfu", "total_cost", "cycle_service_level"]
    return chainsim.load_results(folder, where={"node": "manufacturer"}, columns=columns)


def ratios(results: chainsim.Results, *by: str) -> pd.DataFrame:
    """Equation 4.4, pooled over all keys but `by` and the strategy."""
    table = results.compare({SHARING: "nis"}, by=by, metrics=["rfu", "total_cost"])
    return with_horizons(table.query("node == 'manufacturer'"))


def by_cell(results: chainsim.Results) -> pd.DataFrame:
    retailer = "h" if "h" in results.cases else RETAILER_LEAD_TIME
    table = ratios(results, "process", ADJUSTED, retailer, MANUFACTURER_LEAD_TIME)
    return table.set_index(["metric", ADJUSTED, "process", SHARING, "h", "H"]).sort_index()


def plus_minus(row: pd.Series) -> str:
    return f"{row['ratio']:.2f} ±{(row['ci_high'] - row['ci_low']) / 2:.3f}".replace("±0.", "±.")
