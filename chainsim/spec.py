"""How a component declares its keys, under the import path that scripts use for it."""

from chainsim.base.settings import REQUIRED, Flag, Number, Spec, Whole, setting

__all__ = ["REQUIRED", "Flag", "Number", "Spec", "Whole", "setting"]
