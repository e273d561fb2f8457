"""What several commands take."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from chainsim.errors import InputError

Study = Annotated[Path, typer.Argument(help="A TOML scenario.", show_default=False)]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Keep the results here; a run that was cut short resumes."),
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in replications=20."),
]


def parse_changes(changes: list[str] | None) -> dict[str, Any]:
    """Values are TOML; anything else is taken as text."""
    parsed = {}
    for change in changes or ():
        key, equals, text = change.partition("=")
        if not (key.strip() and equals):
            raise InputError(f"--set is {change}; give KEY=VALUE, such as replications=20")
        try:
            parsed[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            parsed[key.strip()] = text.strip()
    return parsed
