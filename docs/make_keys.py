"""Writes keys.md, commands.md and the JSON Schema from the source: `make reference`."""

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

from docs import make_commands, make_schema

PAGE = Path(__file__).parent / "reference" / "keys.md"
ROLES = dict(make_schema.ROLES.values())
OPENING = """# Scenario keys

<!-- Written by make_keys.py. Change the declarations in the source, not this page. -->

A component is a kind's name, as in `forecaster = "ses"`, or a table with `kind` and its parameters.
[Scenarios](../guides/scenarios.md) explains sweeps, and [methods](methods.md) the components.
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


def page() -> str:
    tables = {"Top level": Settings, "`periods`": Periods, "`[nodes.NAME]`": Node}
    tables["`suppliers.NAME`"] = LinkKeys
    tables |= {"`[optimize]`": Optimize, "A table in `vary`": Range, "`service`": ServiceFloor}
    text = OPENING + "".join(section(f"## {name}", spec) for name, spec in tables.items())
    for key, role in ROLES.items():
        text += f"\n## `{key}`\n"
        text += "".join(section(f"### `{kind}`", spec) for kind, spec in role.kinds.items())
        if key == "policy":
            text += section("### The table `over_ordering`", OverOrdering)
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    make_commands.PAGE.write_text(make_commands.page(), encoding="utf-8")
    make_schema.FILE.write_text(make_schema.text(), encoding="utf-8")
