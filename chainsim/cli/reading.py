"""The flags of every command that reads a demand file, and its questions in a terminal."""

import inspect
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from chainsim.base.errors import InputError
from chainsim.data.keys import AS_FLAGS, KEYS, Key
from chainsim.data.questions import DIALOGUE, WARNING, Dialogue, Options, Question, ReadingWarning

SAVE = Key("Save how the files were read, to give as --answers next time", "", "FILE", Path)
MOST_CHOICES = 45


def reads_demand(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's flags in place of its parameter `reading`.

    `reading` receives those that were typed, as a dict of the reader's options. While the command
    runs, the reader's messages spell options as flags, and in a terminal its questions are asked.
    A flag that the command declares itself is left to it.
    """
    own = inspect.signature(command).parameters
    keys = KEYS | {"save_answers": SAVE}
    added = [_flag(name, key) for name, key in keys.items() if name not in own]

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        typed = {flag.name: arguments.pop(flag.name) for flag in added}
        with _dialogue(typed.pop("save_answers")):
            given = {name: value for name, value in typed.items() if value not in (None, [])}
            command(**arguments, reading={name: _value(name, given[name]) for name in given})

    kept = [own[name].replace(kind=added[0].kind) for name in own if name != "reading"]
    with_flags.__signature__ = inspect.Signature([*kept, *added])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {flag.name: flag.annotation for flag in (*kept, *added)}
    return with_flags


def as_options(flag: str, settings: Iterable[str]) -> dict[str, Any]:
    """Options that were typed as KEY=VALUE after some flag."""
    pairs = _pairs(flag, settings, "KEY=VALUE, such as sheet=Stock")
    options = {key.strip("- ").replace("-", "_"): values for key, values in pairs.items()}
    return {key: _value(key, values) for key, values in options.items()}


def show_warnings_plainly() -> None:
    """The reader's warnings are for the user, who has no need of a line of source."""
    usual = warnings.formatwarning

    def formatted(message: Any, category: type[Warning], *place: Any) -> str:
        is_ours = issubclass(category, ReadingWarning)
        return f"{WARNING}{message}\n" if is_ours else usual(message, category, *place)

    warnings.formatwarning = formatted  # type: ignore[assignment]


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


def _value(name: str, typed: Any) -> Any:
    if name == "where":
        return _pairs("--where", typed, "COLUMN=VALUE, such as Type=Issue")
    value = typed[0] if isinstance(typed, list) and len(typed) == 1 else typed
    return int(value) if name == "header_line" and str(value).isdecimal() else value


def _pairs(flag: str, settings: Iterable[str], give: str) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not (key.strip() and equals):
            raise InputError(f"{flag} is {setting}; give {give}")
        pairs.setdefault(key.strip(), []).append(value)
    return pairs


@contextmanager
def _dialogue(save_to: Path | None) -> Iterator[None]:
    """Answers are saved even if the command fails for another reason, so that none is lost."""
    from chainsim.data.answers import check_answers_file, save_answers

    if save_to is not None:
        check_answers_file(save_to)
    asked: list[Question] = []

    def ask(question: Question) -> Options:
        asked.append(question)
        return _ask(question)

    dialogue = Dialogue(ask if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() else None)
    spelling, talking = AS_FLAGS.set(True), DIALOGUE.set(dialogue)
    try:
        yield
    except (typer.Abort, KeyboardInterrupt):
        asked.clear()
        raise
    finally:
        AS_FLAGS.reset(spelling)
        DIALOGUE.reset(talking)
        if dialogue.settled and (path := save_to or (_where_to_save() if asked else None)):
            save_answers(path, dialogue.settled)
            typer.echo(f"The answers are saved. Next time, add --answers {path}", err=True)


def _ask(question: Question) -> Options:
    """Several answers can be given together where they are values of one column."""
    choices = question.choices[:MOST_CHOICES]
    may_join = all(choice.options.keys() == {"where"} for choice in choices)
    typer.echo(f"\n{question}", err=True)
    for number, choice in enumerate(choices, 1):
        typer.echo(f"  {number}. {question.in_words(choice)}", err=True)
    while True:
        prompt = "Which? Give one number" + ", or several" * may_join
        numbers = re.findall(r"[^\s,]+", typer.prompt(prompt, err=True))
        picked = [choices[int(n) - 1] for n in numbers if n in map(str, range(1, len(choices) + 1))]
        if len(picked) == len(numbers) == 1:
            return picked[0].options
        if may_join and len(picked) == len(numbers) > 1:
            (column,) = picked[0].options["where"]
            values = (value for each in picked for value in each.options["where"][column])
            return {"where": {column: list(dict.fromkeys(values))}}


def _where_to_save() -> Path | None:
    from chainsim.data.answers import check_answers_file

    prompt = "\nTo save these answers, name a file such as answers.toml; or press Enter"
    while name := typer.prompt(prompt, default="", show_default=False, err=True).strip():
        try:
            check_answers_file(path := Path(name).expanduser())
        except (InputError, RuntimeError) as error:
            typer.echo(error, err=True)
        else:
            return path
    return None
