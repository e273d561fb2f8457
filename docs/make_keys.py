"""Writes the generated pages of docs/reference/, and the JSON Schema: `make reference`."""

import inspect
import json
import sys
from pathlib import Path

from pydantic.fields import FieldInfo

from chainsim.base.settings import Spec
from chainsim.policies.adjustments import OverOrdering
from chainsim.scenario.keys.links import LinkKeys
from chainsim.scenario.keys.node import Node
from chainsim.scenario.keys.optimize import Optimize, Range, ServiceFloor
from chainsim.scenario.keys.settings import Periods, Settings

if not __package__:  # Run as a script.
    sys.path[0] = str(Path(__file__).parents[1])

from docs import make_commands, make_python, make_schema

PAGE = Path(__file__).parent / "reference" / "keys.md"
OPENING = """# Scenario keys

<!-- Written by make_keys.py. Change the declarations in the source, not this page. -->

A component is a kind's name, as in `forecaster = "ses"`, or a table with `kind` and its parameters.
[Scenarios](../guides/scenarios.md) explains sweeps, [methods](methods.md) helps to choose between
kinds, and the [glossary](../glossary.md) explains the terms.
"""


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.default
    value = getattr(value, "kind", None) if isinstance(value, Spec) else value
    return "" if value in (None, {}) else f"`{json.dumps(value)}`"


def section(heading: str, spec: type[Spec]) -> str:
    rows = [
        f"| `{key}` | {default(field)} | {field.description} | {spec.mend(key)} |\n"
        for key, field in spec.model_fields.items()
        if key != "kind"
    ]
    table = "\n| Key | Default | Meaning | Give |\n| --- | --- | --- | --- |\n" + "".join(rows)
    return f"\n{heading}\n\n{inspect.getdoc(spec)}\n" + (table if rows else "")


def introduction(protocol: type) -> str:
    """The docstring of the package or module that has all kinds of a role."""
    return inspect.getdoc(sys.modules[protocol.__module__.removesuffix(".base")])


def page() -> str:
    tables = {"Top level": Settings, "`periods`": Periods, "`[nodes.NAME]`": Node}
    tables["`suppliers.NAME`"] = LinkKeys
    tables |= {"`[optimize]`": Optimize, "A table in `vary`": Range, "`service`": ServiceFloor}
    text = OPENING + "".join(section(f"## {name}", spec) for name, spec in tables.items())
    for protocol, (key, role) in make_schema.ROLES.items():
        text += f"\n## `{key}`\n\n{introduction(protocol)}\n"
        text += "".join(section(f"### `{kind}`", spec) for kind, spec in role.kinds.items())
        if key == "policy":
            text += section("### The table `over_ordering`", OverOrdering)
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    make_commands.PAGE.write_text(make_commands.page(), encoding="utf-8")
    for path, written in make_python.pages().items():
        path.write_text(written, encoding="utf-8")
    make_schema.FILE.write_text(make_schema.text(), encoding="utf-8")
