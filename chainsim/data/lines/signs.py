"""Demand that is written as negative numbers, as a stock ledger writes its issues."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.data.keys import set_to, spelled
from chainsim.data.questions import Choice, Question, assume

FEWEST = 10
"""Of fewer values than this, most may be negative by chance."""


def with_sign(y: Array, sign: str | None) -> Array:
    """Under "only_negative", a positive line is a receipt, and stands for no demand."""
    if sign == "only_negative":
        return np.maximum(0.0 - y, 0.0)
    return 0.0 - y if sign == "negative" else y


def ask_about_sign(written: Array, name: str, sign: str | None, *, are_lines: bool) -> None:
    """Returns are few and small beside demand. Where they would not be, the sign is in doubt."""
    negatives, positives = int((written < 0).sum()), int((written > 0).sum())
    if sign in ("negative", "only_negative") and positives and not negatives:
        raise InputError(f'{spelled("sign")} is "{sign}", but no {name} is negative; remove it')
    if sign not in (None, "negative") or not negatives:
        return
    out, back = -float(written[written < 0].sum()), float(written[written > 0].sum())
    readings = {
        "positive": f"a total of {back - out:,.13g}, with the negative values as returns",
        "negative": f"a total of {out - back:,.13g}" + ", with the others as returns" * (back > 0),
        "only_negative": f"a total of {out:,.13g}, without the positive values",
    }
    problem = f"{negatives:,} of the {negatives + positives:,} values of {name} are negative"
    if sign == "negative":
        if back > out / 2:
            choices = [Choice({"sign": each}, readings[each]) for each in (sign, "only_negative")]
            assume(f"the positive values of {name} are too large for returns", choices)
        return
    is_large = out > back / 2 and negatives + positives >= FEWEST
    outweigh = is_large and are_lines and (out >= back or negatives >= positives)
    if not positives or outweigh or negatives > max(positives, FEWEST - 1):
        order = ["only_negative", "negative"] if back > out / 4 else ["negative", "only_negative"]
        order = [*(order if positives else ["negative"]), "positive"]
        raise Question(
            f"{problem}, as issues are in a stock ledger; {set_to('sign', *order)}",
            [Choice({"sign": each}, readings[each]) for each in order],
        )
    if is_large:
        assume(problem, [Choice({"sign": each}, gives) for each, gives in readings.items()])
