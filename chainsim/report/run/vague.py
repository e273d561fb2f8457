"""Intervals from a handful of runs that say nothing, such as a service of 90 ± 127%.

Student's interval takes the mean to be normal. Of a few items that differ widely it is not, and
the interval then takes in values that cannot be. Reports leave it out; `summary.csv` keeps it.
"""

import pandas as pd

HANDFUL = 10
"""From so many runs on, an interval is always shown."""
SHARES = ("cycle_service_level", "fill_rate", "recovered")
NEVER_NEGATIVE = (*SHARES, "bwr", "rfu", "total_cost", "mean_on_hand", "time_to_recover")
WIDEST_RATIO = 4
UNKNOWN = "± ?"
REMARK = f"{UNKNOWN} means that the runs are too few, and too unlike, to say how exact a mean is."
TOO_FEW = "too few runs to tell"


def is_vague(summary: pd.DataFrame) -> "pd.Series[bool]":
    """For each row of a summary by node or by tier."""
    too_low = summary["metric"].isin(NEVER_NEGATIVE) & (summary["ci_low"] < -1e-9)
    too_high = summary["metric"].isin(SHARES) & (summary["ci_high"] > 1 + 1e-9)
    return (summary["count"] < HANDFUL) & (too_low | too_high)


def is_vague_ratio(low: float, high: float, count: int) -> bool:
    """Whether it leaves open both the direction of a change and its size."""
    return bool(count < HANDFUL and low < 1 < high and high > WIDEST_RATIO * low)
