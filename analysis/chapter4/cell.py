"""One cell of Chapter 4's tables, pooled over the noise and service levels as they are."""

import argparse
from typing import Any

import pandas as pd

import chainsim
from analysis.chapter4.ratios import by_cell, plus_minus
from analysis.replication import ROOT
from analysis.thesis import (
    ADJUSTED,
    HORIZONS,
    MANUFACTURER_LEAD_TIME,
    PROCESSES,
    RETAILER_LEAD_TIME,
)


def one_cell(process: str, h: int, big_h: int, *, over_ordering: bool) -> dict[str, Any]:
    """The changes that cut scenarios/chapter4_thesis.toml down to it."""
    return {
        "sweep.process": [process],
        "sweep.h": [h],
        f"sweep.{MANUFACTURER_LEAD_TIME}": [big_h - 1],
        f"sweep.{ADJUSTED}": [0.3 if over_ordering else 0.0],
    }


def printed(cells: pd.DataFrame) -> str:
    texts = cells.apply(plus_minus, axis=1).unstack("metric")
    return texts.droplevel([ADJUSTED, "process", "h", "H"]).rename_axis(index=None).to_string()


def main() -> None:
    parser = argparse.ArgumentParser("python -m analysis.chapter4.cell", description=__doc__)
    parser.add_argument("process", choices=PROCESSES)
    parser.add_argument("h", type=int, choices=HORIZONS, help="the retailer's horizon")
    parser.add_argument("H", type=int, choices=HORIZONS, help="the manufacturer's horizon")
    parser.add_argument("--over-ordering", action="store_true", help="as in Tables 4.5 and 4.6")
    parser.add_argument("--real", action="store_true", help="what a real manufacturer gets")
    parser.add_argument("--workers", type=int, help="local processes; all cores by default")
    options = parser.parse_args()
    changes = one_cell(options.process, options.h, options.H, over_ordering=options.over_ordering)
    name = "chapter4" if options.real else "chapter4_thesis"
    if options.real:
        del changes["sweep.h"]
        changes[f"sweep.{RETAILER_LEAD_TIME}"] = [options.h - 1]
    scenario = chainsim.load(ROOT / "scenarios" / f"{name}.toml", changes)
    cells = by_cell(chainsim.run(scenario, workers=options.workers))
    print(f"{options.process}, h = {options.h}, H = {options.H}.")
    print("The manufacturer's RFU and cost, as ratios to no sharing, with 95% intervals.")
    if not options.real:
        tables = "4.5 and 4.6" if options.over_ordering else "4.3 and 4.4"
        print(f"Compare Tables {tables}, in docs/replications/chapter4.md.")
    print(printed(cells))


if __name__ == "__main__":
    main()
