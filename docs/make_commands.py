"""The reference of commands, from their declarations. make_keys.py writes it."""

from pathlib import Path
from typing import Any

from typer.main import get_command

from chainsim.cli import app

PAGE = Path(__file__).parent / "reference" / "commands.md"
OPENING = """# Commands

<!-- Written by make_keys.py. Change the declarations in the source, not this page. -->

`chainsim COMMAND --help` prints the same, and `chainsim --version` prints the version.
The exit status is 0 on success, 2 for bad input, 1 if a run could not go on, and 130 after Ctrl-C.
"""


def commands() -> dict[str, Any]:
    return dict(get_command(app).commands)


def written(parameter: Any) -> str:
    """As it is typed."""
    if parameter.param_type_name == "argument":
        name = parameter.metavar or parameter.name.upper()
        return name if parameter.required else f"[{name}]"
    value = "" if parameter.is_flag else parameter.metavar or parameter.name.upper()
    return f"{' / '.join(parameter.opts + parameter.secondary_opts)} {value}".strip()


def row(parameter: Any) -> str:
    default = parameter.default
    shown = "" if default is None or default is False else f"`{default}`"
    cells = [f"`{written(parameter)}`", "required" if parameter.required else shown, parameter.help]
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"


def section(name: str, command: Any) -> str:
    arguments = [written(each) for each in command.params if each.param_type_name == "argument"]
    usage = " ".join(["chainsim", name, *arguments])
    head = "| Argument | Default | Meaning |\n| --- | --- | --- |\n"
    return f"\n## `{usage}`\n\n{command.help}\n\n{head}{''.join(map(row, command.params))}"


def page() -> str:
    return OPENING + "".join(section(*each) for each in commands().items())
