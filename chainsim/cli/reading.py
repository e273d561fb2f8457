"""The flags of every command that reads a demand file."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from chainsim.data.keys import AS_FLAGS, KEYS, Key


def reads_demand(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's flags in place of its parameter `reading`.

    `reading` receives those that were typed, as a dict for `ReadOptions(**reading)`. While the
    command runs, the reader's messages spell options as flags. A flag that the command declares
    itself is left to it.
    """
    own = inspect.signature(command).parameters
    added = [_flag(name, key) for name, key in KEYS.items() if name not in own]

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        typed = {flag.name: arguments.pop(flag.name) for flag in added}
        reading = {name: _value(value) for name, value in typed.items() if value not in (None, [])}
        spelling = AS_FLAGS.set(True)
        try:
            command(**arguments, reading=reading)
        finally:
            AS_FLAGS.reset(spelling)

    kept = [own[name].replace(kind=added[0].kind) for name in own if name != "reading"]
    with_flags.__signature__ = inspect.Signature([*kept, *added])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {flag.name: flag.annotation for flag in (*kept, *added)}
    return with_flags


def _flag(name: str, key: Key) -> inspect.Parameter:
    more = "; repeat it for several" if key.typed_as == list[str] else ""
    more = f": {key.give}" if key.give.startswith('"') else more
    option = typer.Option(
        f"--{name.replace('_', '-')}", metavar=key.metavar, help=f"{key.meaning}{more}."
    )
    kind = key.typed_as | None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


def _value(typed: Any) -> Any:
    return typed[0] if isinstance(typed, list) and len(typed) == 1 else typed
