"""`chainsim new`."""

from pathlib import Path
from typing import Annotated

import typer

from chainsim.base.errors import InputError
from chainsim.base.system.shell import quoted_if_needed
from chainsim.base.system.writing import not_written, unwritable

STARTER = Path(__file__).with_name("starter.toml")
SCHEMA = Path(__file__).absolute().parents[1] / "scenario" / "schema.json"


def new(
    file: Annotated[Path, typer.Argument(help="The file to create.")] = Path("study.toml"),
) -> None:
    """Write a commented scenario to start from."""
    text = f"#:schema {SCHEMA.as_uri()}\n{STARTER.read_text('utf-8')}"
    try:
        created = file.open("x", encoding="utf-8")
    except FileExistsError:
        raise InputError(f"{file} exists; give another name, as in chainsim new NAME") from None
    except OSError as error:
        raise unwritable(file, error) from None
    try:
        with created:
            created.write(text)
    except OSError as error:
        file.unlink()
        raise not_written(file, error) from None
    print(f"Wrote {file}. Edit it, or run it as it is:")
    print(f"    chainsim run {quoted_if_needed(str(file))} --out results")
