"""What several commands take."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from chainsim.base.errors import InputError

Study = Annotated[Path, typer.Argument(help="A TOML scenario.", show_default=False)]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Keep the results here; a run that was cut short resumes."),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes; all cores by default.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key, as in replications=20; KEY= removes it."
    ),
]


def parse_changes(changes: list[str] | None) -> dict[str, Any]:
    parsed = {}
    for change in changes or ():
        key, equals, text = (part.strip() for part in change.partition("="))
        if not (key and equals):
            raise InputError(f"--set is {change}; give KEY=VALUE, such as replications=20")
        parsed[key.replace('"', "")] = parse_value("--set", text) if text else None
    return parsed


def parse_value(flag: str, text: str) -> Any:
    """TOML, or else a bare number or name."""
    from chainsim.scenario.loading.file import parse_toml

    with suppress(ValueError):
        return parse_toml(f"value = {text}")["value"]
    with suppress(ValueError):
        return float(text)
    if text.startswith(("[", "{")):
        raise InputError(
            f"{flag} has the value {text[:60]}, which is not TOML; put names in single quotes, "
            "and the whole setting in double ones"
        )
    return text
