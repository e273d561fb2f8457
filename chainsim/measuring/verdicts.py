"""Which of a tier's ratios to go by, and whether it shows that the tier amplifies."""

import math
from typing import Any, NamedTuple

from chainsim.base.arrays import ROUNDING
from chainsim.measuring.comparison import ENDS
from chainsim.measuring.patterns import MATERIAL

ADJUSTMENTS = ("auto", "none", "pattern", "volume", "both")
MOVED = 1.25
"""An adjustment matters if it moves a ratio by this factor."""
PASSED_ON = 2.0
"""A pattern with more than this many times the variance that it has in demand was amplified."""
ABOUT_THE_SAME = 1.1
BEYOND_DOUBT = 2.0
"""A ratio that has no interval settles the matter if it is this far from 1."""


class Basis(NamedTuple):
    """What is taken out of a tier's ratios before it is judged."""

    pattern: bool
    volume: bool


def basis_of(overall: Any, adjust: str, total_scale: float) -> Basis:
    """From a tier's overall row against customer demand, and what its total is scaled by.

    Unasked, a pattern is taken out only if it is in demand and is merely passed on. One that
    arises or grows upstream is the bullwhip itself.
    """
    is_scaled = not math.isclose(overall.bwr, overall.bwr_scaled) and overall.bwr_scaled >= 0
    volume = is_scaled and (
        adjust != "auto" or total_scale != 1 or moves(overall.bwr, overall.bwr_scaled)
    )
    pattern = overall.pattern not in ("", "step") and overall.bwr_adjusted >= 0
    if pattern and adjust == "auto":
        in_demand = overall.demand_pattern_share
        in_tier = overall.pattern_share * overall.bwr_scaled if overall.bwr_scaled else 0.0
        pattern = in_demand >= MATERIAL and in_tier <= PASSED_ON * in_demand
    return Basis(bool(pattern), bool(volume))


def moves(plain: float, adjusted: float) -> bool:
    return max(plain, adjusted) > MOVED * min(plain, adjusted)


def verdict(overall: Any, against: str, basis: Basis, *, is_exact: bool) -> dict[str, Any]:
    """A row of `Measurement.verdicts`. An exact ratio, as of a game, needs no interval."""
    if math.isnan(overall.bwr_adjusted):
        basis = basis._replace(pattern=False)
    column = "bwr_adjusted" if basis.pattern else "bwr_scaled" if basis.volume else "bwr"
    value, low, high = (getattr(overall, column + end) for end in ENDS)
    margin = 1.0 if is_exact else BEYOND_DOUBT
    least, most = (value / margin, value * margin) if math.isnan(low) else (low, high)
    taken_out = [f"apart from {overall.pattern}"] * basis.pattern
    taken_out += ["at equal volume"] * basis.volume
    rfu = "rfu_adjusted" if basis.volume else "rfu"
    return {
        "tier": overall.tier,
        "against": against,
        "verdict": _in_a_word(least, most),
        "basis": " and ".join(taken_out),
        "bwr": overall.bwr,
        "ratio": value,
        "ratio_low": low,
        "ratio_high": high,
        **{f"extra_safety_stock{end}": getattr(overall, rfu + end) - 1 for end in ENDS},
    }


def _in_a_word(least: float, most: float) -> str:
    if least > 1 + ROUNDING:
        return "amplifies"
    if most < 1 - ROUNDING:
        return "smooths"
    return "passes on" if least > 1 / ABOUT_THE_SAME and most < ABOUT_THE_SAME else "unclear"
