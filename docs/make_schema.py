"""The JSON Schema of scenarios, from the declarations of the keys. make_keys.py writes it."""

import inspect
import json
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from chainsim.allocation import ALLOCATIONS
from chainsim.allocation.base import Allocation
from chainsim.base.settings import Role, Spec
from chainsim.demand import DEMANDS
from chainsim.demand.base import Demand
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.base import Forecaster
from chainsim.forecasting.supplied.table import ForecastTable
from chainsim.policies import POLICIES
from chainsim.policies.base import Policy
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.safety_stock.base import SafetyStock
from chainsim.scenario.keys.disruptions import DISRUPTIONS, Disruption
from chainsim.scenario.keys.lead_time import LEAD_TIMES, LONGEST, RandomLeadTime
from chainsim.scenario.keys.node import Node
from chainsim.scenario.keys.settings import Settings
from chainsim.scenario.limits import MOST_NODES
from chainsim.sharing import SHARINGS
from chainsim.sharing.base import Sharing

FILE = Path(__file__).parents[1] / "chainsim" / "scenario" / "schema.json"
ROLES = {
    RandomLeadTime: ("lead_time", LEAD_TIMES),
    Demand: ("demand", DEMANDS),
    Forecaster: ("forecaster", FORECASTERS),
    SafetyStock: ("safety_stock", SAFETY_STOCKS),
    Policy: ("policy", POLICIES),
    Sharing: ("sharing", SHARINGS),
    Allocation: ("allocation", ALLOCATIONS),
    Disruption: ("[disruptions.NAME]", DISRUPTIONS),
}
TYPES = {
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "string",
    Path: "string",
    ForecastTable: ["array", "object"],
}
BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
LENGTHS = {"string": "Length", "array": "Items", "object": "Properties"}
Schema = dict[str, Any]


def reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def of_type(kind: Any, limits: tuple[Any, ...] = ()) -> Schema:
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Annotated:
        own = [each for note in inner[1:] for each in getattr(note, "metadata", [note])]
        return of_type(inner[0], (*limits, *own))
    if origin in (Union, UnionType):
        choices = [of_type(each, limits) for each in inner if each is not NoneType]
        return {"anyOf": choices} if choices[1:] else choices[0]
    if origin is Literal:
        return {"enum": list(inner)}
    if kind in ROLES or kind is Node:
        return reference(kind.__name__)
    if kind is Any:
        return {}
    if origin is tuple and inner[-1] is ...:
        schema = {"type": "array", "items": of_type(inner[0])}
    elif origin is tuple:
        schema = {"type": "array", "items": [of_type(each) for each in inner]}
        schema |= {"minItems": len(inner), "maxItems": len(inner)}
    elif origin is dict:
        schema = {"type": "object", "additionalProperties": of_type(inner[1])}
    else:
        schema = of_table(kind) if issubclass(kind, Spec) else {"type": TYPES[kind]}
    for limit in limits:
        schema |= {word: getattr(limit, key) for key, word in BOUNDS.items() if hasattr(limit, key)}
        for end in ("min", "max"):
            if (length := getattr(limit, f"{end}_length", None)) is not None:
                schema[end + LENGTHS[schema["type"]]] = length
    return schema


def of_key(spec: type[Spec], key: str, field: FieldInfo, schema: Schema | None) -> Schema:
    schema = schema or of_type(field.annotation, tuple(field.metadata))
    if key == "lead_time":
        schema["anyOf"][0] |= {"minimum": 0, "maximum": LONGEST}
    if "$ref" in schema:  # It would hide what stands beside it.
        schema = {"allOf": [schema]}
    if isinstance(field.default, bool | int | float | str):
        schema = schema | {"default": field.default}
    return {"description": f"{field.description}. Give {spec.mend(key)}."} | schema


def of_table(spec: type[Spec], **untyped: Schema) -> Schema:
    """No key is required, because a sweep, a group or the defaults may give it."""
    keys = {
        key: {"enum": [field.default]}
        if key == "kind"
        else of_key(spec, key, field, untyped.get(key))
        for key, field in spec.model_fields.items()
    }
    summary = " ".join(inspect.getdoc(spec).split("\n\n")[0].split())
    table = {"type": "object", "properties": keys, "additionalProperties": False}
    return {"description": summary} | table


def of_role(role: Role[Any], by_name: bool) -> Schema:
    """A table without a kind amends another, so it may have the keys of any one kind."""
    names = [{"type": "string", "enum": list(role.kinds)}] if by_name else []
    return {"anyOf": names + [of_table(spec) for spec in role.kinds.values()]}


def schema() -> Schema:
    path, node = {"type": "string"}, of_table(Node)
    count = {"type": "integer", "minimum": 1, "maximum": MOST_NODES}
    members = {"anyOf": [count, {"type": "array", "items": path}, path]}
    members["description"] = "A count, a list of names, or a column of the group's demand file."
    group = node | {"properties": {"members": members} | node["properties"]}
    groups = {"type": "object", "additionalProperties": reference("Group")}
    top = of_table(
        Settings,
        defaults=reference("Node"),
        groups=groups,
        node_table=path,
        link_table=path,
        item_table=path,
    )
    top["properties"]["sweep"] = {
        "description": 'A list of values for each path, as "nodes.shop.lead_time" = [0, 2].',
        "type": "object",
        "additionalProperties": reference("Values"),
    }
    nested = {"type": "object", "additionalProperties": reference("Values")}
    definitions = {
        "Node": node,
        "Group": group,
        "Values": {"anyOf": [{"type": "array", "minItems": 1}, nested]},
    }
    for kind, (_, role) in ROLES.items():
        definitions[kind.__name__] = of_role(role, kind not in (RandomLeadTime, Disruption))
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "chainsim scenario"}
    return head | top | {"definitions": definitions}


def text() -> str:
    return json.dumps(schema(), indent=1, ensure_ascii=False) + "\n"
