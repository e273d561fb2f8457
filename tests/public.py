"""All that users can depend on, a line for each. `make public` adds the new lines to public.txt.

Nothing is ever taken off that list, because somebody's script may use it.
"""

import inspect
import json
import re
from functools import cached_property
from pathlib import Path

import chainsim
from chainsim.forecasting.arima.model import ArimaModel
from chainsim.simulation.debugging.state import AgentState
from docs import make_commands, make_python, make_schema

LIST = Path(__file__).with_name("public.txt")
MADE_BY_CHAINSIM = ("Results", "Measurement", "Plan", "AgentState")
MADE_BY_CHAINSIM += ("Optimization", "Optimum", "GuaranteedService")
RETURNED = {"auto_arima()": ArimaModel, "Simulation[node]": AgentState}


def of_function(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for at, each in enumerate(parameters):
        place = "keyword" if each.kind is each.KEYWORD_ONLY else at
        bare = each.replace(annotation=each.empty)
        yield f"{name}({bare})" if each.kind is each.VAR_KEYWORD else f"{name}({place}: {bare})"


def of_class(name, kind, is_made_by_users=True):
    yield from [
        name,
        *(f"{name} is a {base.__name__}" for base in kind.__bases__ if is_error(base)),
    ]
    if kind is chainsim.Node or is_error(kind):  # A node's keys are those of a scenario.
        return
    if is_made_by_users:
        yield from of_function(name, kind)
    documented = re.search(r"^Attributes:\n((?:    .*\n?)+)", inspect.getdoc(kind), re.MULTILINE)
    listings = re.findall(r"^    (\w[\w, ]*):", documented[1] if documented else "", re.MULTILINE)
    fields = getattr(kind, "__dataclass_fields__", getattr(kind, "_fields", ()))
    for each in (*re.findall(r"\w+", " ".join(listings)), *fields):
        if not each.startswith("_"):
            yield f"{name}.{each}"
    for key, member in inspect.getmembers(kind):
        if key.startswith("_") or (inspect.ismethod(member) and not is_made_by_users):
            continue
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield from of_function(f"{name}.{key}", member)
        elif isinstance(member, property | cached_property):
            yield f"{name}.{key}"


def is_for_components(name):
    """The protocols, their traits, and the objects that components are handed."""
    is_returned = name in ("Order", "Realisation")
    return not is_returned and any(name in names for names in make_python.ROLES.values())


def of_component_class(name):
    yield from [name, *(f"{name}.{member}" for member in make_python.public_members(name))]


def is_error(kind):
    return issubclass(kind, Exception)


def in_python():
    for name in chainsim.__all__:
        value = getattr(chainsim, name)
        if inspect.ismodule(value):
            for key, function in inspect.getmembers(value, inspect.isfunction):
                if function.__module__ == value.__name__ and not key.startswith("_"):
                    yield from of_function(f"{name}.{key}", function)
        elif is_for_components(name):
            yield from of_component_class(name)
        elif inspect.isclass(value):
            yield from of_class(name, value, name not in MADE_BY_CHAINSIM)
        else:
            yield from of_function(name, value)
    for name, kind in RETURNED.items():
        yield from of_class(name, kind, is_made_by_users=False)


def in_commands():
    yield "--version"
    for name, command in make_commands.commands().items():
        yield name
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"{name} argument {at}" for at in range(len(arguments)))
        for each in (each for each in command.params if each not in arguments):
            default = "" if each.default is None or each.is_flag else f" = {each.default}"
            yield from (f"{name} {flag}{default}" for flag in each.opts + each.secondary_opts)


def of_schema(path, schema):
    for choice in schema.get("anyOf", ()):
        kind = choice.get("properties", {}).get("kind", {}).get("enum")
        yield from of_schema(f"{path}.{kind[0]}" if kind else path, choice)
    yield from (f"{path} may be {json.dumps(value)}" for value in schema.get("enum", ()))
    for key, inner in schema.get("properties", {}).items():
        yield path if key == "kind" else f"{path}.{key}{default_of(inner)}"
        yield from of_schema(f"{path}.{key}", inner) if key != "kind" else ()
    for key in ("additionalProperties", "items"):
        if isinstance(schema.get(key), dict):
            yield from of_schema(f"{path}.*", schema[key])


def default_of(schema):
    return f" = {json.dumps(schema['default'])}" if "default" in schema else ""


def in_scenarios():
    schema = make_schema.schema()
    yield from (line.removeprefix(".") for line in of_schema("", schema))
    yield "Group.members"
    for name, definition in schema["definitions"].items():
        if name != "Group":
            lines = of_schema(name, definition)
            yield from (line for line in lines if not line.startswith(f"{name} may be"))


def current():
    parts = {"python": in_python(), "command": in_commands(), "scenario": in_scenarios()}
    return {f"{part} {line}" for part, lines in parts.items() for line in lines}


def listed():
    return set(LIST.read_text("utf-8").splitlines())


if __name__ == "__main__":
    LIST.write_text("\n".join(sorted(listed() | current())) + "\n", encoding="utf-8")
