"""Frozen, validated settings: the base of scenarios and of the built-in components.

A parameter is declared once, with `setting`. Validation, its error message and the scenario
reference all come from that declaration.
"""

import copy
import dataclasses
import difflib
import json
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict, ValidationError

from chainsim.base.errors import InputError, SettingError

Number = Annotated[float, Strict()]
Whole = Annotated[int, Strict(), BeforeValidator(lambda value: _as_whole(value))]
Flag = Annotated[bool, Strict()]
Component = TypeVar("Component")
REQUIRED: Any = ...


def setting(default: Any, meaning: str, *, give: str, **limits: Any) -> Any:
    """Declare a parameter. `give` completes the sentence "give …" in its error message."""
    return Field(default, description=meaning, json_schema_extra={"give": give}, **limits)


class Spec(BaseModel):
    """A table of a scenario. Unknown keys are refused, and errors name the key and the mend."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )
    per_lane: ClassVar[tuple[str, ...]] = ()
    """The keys of a built-in component whose number may also be an array, `(lanes,)`. Nodes and
    cases that differ only in these then share one component."""

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**{key: plain(value) for key, value in keys.items()})
        except ValidationError as error:
            raise _explain(type(self), keys, error) from None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Traits often ask for what is not there, and pydantic is slow to say so."""
            if name.startswith("_") or self.__pydantic_extra__:
                return super().__getattr__(name)
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    @classmethod
    def keys_allowed(cls) -> list[str]:
        """Its own, and then those that it inherits."""
        keys = [key for key in cls.model_fields if key != "kind"]
        return sorted(keys, key=lambda key: key not in cls.__annotations__)

    @classmethod
    def mend(cls, key: str) -> str:
        extra = cls.model_fields[key].json_schema_extra
        return str(extra["give"]) if isinstance(extra, dict) else "another value"

    def given(self) -> dict[str, Any]:
        """The table that makes this object again: its kind, and the keys that were set."""
        wanted = self.model_fields_set | {"kind"}
        return {key: getattr(self, key) for key in type(self).model_fields if key in wanted}


class Role(Generic[Component]):
    """The kinds that can fill one role in a node, such as its forecaster."""

    def __init__(self, method: str, *kinds: type[Spec]) -> None:
        self.method = method
        self.kinds = {str(kind.model_fields["kind"].default): kind for kind in kinds}

    def resolve(self, value: Any) -> Component:
        """A component from a name, from a table with `kind`, or as the user's own object."""
        if isinstance(value, type):
            raise SettingError("", f"is a class; give an object, such as {value.__name__}()")
        if callable(getattr(value, self.method, None)):
            return value  # type: ignore[no-any-return]
        names = listed(self.kinds)
        if not isinstance(value, str | Mapping):
            problem = f"give one of {names}, or a Python object with a `{self.method}` method"
            raise SettingError("", f"is {shown(value)}; {problem}")
        table = {"kind": value} if isinstance(value, str) else dict(value)
        if "kind" not in table:
            raise SettingError("kind", f"is missing; give one of {names}")
        kind = table["kind"]
        if not isinstance(kind, str) or kind not in self.kinds:
            if "file" in self.kinds and "." in str(kind):
                raise SettingError("", f'is "{kind}"; give {{ kind = "file", path = "{kind}" }}')
            place = "" if isinstance(value, str) else "kind"
            raise SettingError(place, f"is {shown(kind)}; {choose_from(kind, self.kinds)}")
        return self.kinds[kind](**table)  # type: ignore[return-value]


def is_built_in(component: object) -> bool:
    return isinstance(component, Spec) and type(component).__module__.startswith("chainsim.")


def kind_of(component: object) -> str:
    """What a message calls a component: its `kind`, or else its class."""
    return str(getattr(component, "kind", type(component).__name__))


def fresh(component: Component) -> Component:
    """A copy of a user's component, so that one that keeps state in itself shares it with none."""
    if is_built_in(component):
        return component
    try:
        return copy.deepcopy(component)
    except TypeError as error:
        mend = "create such things in its methods, not in __init__"
        raise InputError(f"{type(component).__name__} cannot be copied ({error}); {mend}") from None


def has_attributes(value: object, keys: Iterable[str]) -> bool:
    """Whether it is a user's object on which a scenario can set these keys."""
    is_own = type(value).__module__ != "builtins" and not isinstance(value, Mapping | Spec)
    return is_own and all(hasattr(value, key) for key in keys)


def with_attributes(component: Component, values: Mapping[str, Any]) -> Component:
    """A copy of a user's object with some attributes set. A dataclass is made anew."""
    if dataclasses.is_dataclass(component) and not isinstance(component, type):
        arguments = {field.name for field in dataclasses.fields(component) if field.init}
        if values.keys() <= arguments:
            return dataclasses.replace(component, **values)
    duplicate = copy.copy(component)
    for key, value in values.items():
        try:
            object.__setattr__(duplicate, key, value)
        except AttributeError:
            problem = f"of {kind_of(component)} cannot be set; make it a plain attribute"
            raise SettingError(key, problem) from None
    return duplicate


def _as_whole(value: Any) -> Any:
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    if isinstance(whole, int) and not -(2**63) <= whole < 2**63:
        raise SettingError(
            "", f"is {shown(value)}, too large for a whole number; give a smaller one"
        )
    return whole


def plain(value: Any) -> Any:
    """NumPy and pandas values, ranges and tuples as Python's own numbers and lists."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if type(value) in (list, tuple, range):
        return [plain(entry) for entry in value]
    return value


def frozen(value: Any, by_value: Callable[[Any], bool] = lambda _: False) -> Hashable:
    """A key that is equal for equal tables.

    An object in them counts by its identity unless it is `by_value`, so it must be kept alive.
    """
    if isinstance(value, Mapping):
        return frozenset((key, frozen(entry, by_value)) for key, entry in value.items())
    if isinstance(value, list | tuple):
        return tuple(frozen(entry, by_value) for entry in value)
    if isinstance(value, int | float | str) or by_value(value):
        return type(value).__name__, value
    return id(value)


def shown(value: Any) -> str:
    """A value as it would be typed in a scenario, cut short if it is long."""
    try:
        text = json.dumps(value, ensure_ascii=False)
    except (TypeError, ValueError):
        text = str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(names: Iterable[object], most: int = 20) -> str:
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def choose_from(wrong: object, names: Iterable[str]) -> str:
    """The mend for a name that is not among `names`."""
    names = list(names)
    lowered = {name.lower(): name for name in names}
    if near := difflib.get_close_matches(str(wrong).lower(), lowered, n=1, cutoff=0.7):
        return f'did you mean "{lowered[near[0]]}"? The choices are {listed(names)}'
    return f"give one of {listed(names)}"


def _explain(spec: type[Spec], keys: dict[str, Any], error: ValidationError) -> SettingError:
    """The first fault. A misspelt key goes first, because it also makes the right key missing."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = str(fault["loc"][0]) if fault["loc"] else ""
    if isinstance(inner := fault.get("ctx", {}).get("error"), SettingError):
        return inner.within(key)
    if key not in spec.model_fields:
        allowed = spec.keys_allowed()
        mend = choose_from(key, allowed) if allowed else "this kind has no parameters, so remove it"
        return SettingError(key, f"is not a known key; {mend}")
    if key not in keys:
        return SettingError(key, f"is missing; give {spec.mend(key)}")
    value, rest = keys[key], fault["loc"][1:]
    if rest and isinstance(rest[0], int) and fault["type"] != "missing":
        key_shown, value = f"{key}[{rest[0]}]", fault["input"]
        return SettingError(key_shown, f"is {shown(value)}; give {spec.mend(key)}")
    return SettingError(key, f"is {shown(value)}; give {spec.mend(key)}")
