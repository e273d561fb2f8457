"""What a user can tell the reader about a file."""

from typing import Any, Literal

from chainsim.data.keys import KEYS, spelled
from chainsim.errors import SettingError
from chainsim.spec import Spec, setting

Gaps = Literal["recent_median", "carry_forward", "zero", "refuse"]


def _option(key: str, **limits: Any) -> Any:
    return setting(None, KEYS[key].meaning, give=KEYS[key].give, **limits)


class ReadOptions(Spec):
    """How to read a demand file. What is left out is worked out from the file."""

    item: str | tuple[str, ...] | None = _option("item")
    period: str | None = _option("period")
    quantity: str | None = _option("quantity")
    gaps: Gaps | None = _option("gaps")
    decimal: Literal[".", ","] | None = _option("decimal")
    date_format: str | None = _option("date_format")

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except SettingError as error:
            raise SettingError(spelled(error.place), error.problem) from None
