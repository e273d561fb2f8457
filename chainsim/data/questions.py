"""The reader's one rule: go on where the values leave one sensible reading, and otherwise ask.

A step that finds two readings raises a `Question`. Where its first reading may well be right, it
calls `assume` and goes on. `settle` puts both kinds to the user in a terminal. Elsewhere it gathers
the first kind into one error, and makes warnings of the second.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from chainsim.base.errors import InputError
from chainsim.data.keys import as_list, typed

Options = Mapping[str, Any]
Result = TypeVar("Result")
MOST_TRIED = 6
"""Of one question's choices, how many are read through to show what they would give."""
MOST_QUESTIONS = 10
WARNING = "Warning: "
"""What a warning starts with where it stands among other remarks."""


class Choice(NamedTuple):
    """One reading: the options that select it, and what it gives, if that is known untried."""

    options: Options
    gives: str = ""


class Question(InputError):
    """A file can be read in several ways. The likeliest choice is first."""

    def __init__(
        self, message: str, choices: Sequence[Choice] = (), spell: Callable[[Options], str] = typed
    ) -> None:
        super().__init__(message)
        self.choices = list(choices)
        self._spell = spell

    def in_words(self, choice: Choice) -> str:
        return self._spell(choice.options) + (f": {choice.gives}" if choice.gives else "")


class ReadingWarning(UserWarning):
    """A file was read in its likeliest way, but there is another."""


@dataclass
class Dialogue:
    """A command's user.

    Attributes:
        ask: Puts a question to them, if they are at a terminal, and returns their options.
        settled: The options and columns of each file that was read, by its section of an answers
            file.
    """

    ask: Callable[[Question], Options] | None = None
    settled: dict[str, dict[str, Any]] = field(default_factory=dict)


DIALOGUE: ContextVar[Dialogue | None] = ContextVar("dialogue", default=None)
_ASSUMED: ContextVar[list[Question] | None] = ContextVar("assumed", default=None)


def one_of(key: str, *values: Any) -> list[Choice]:
    return [Choice({key: value}) for value in values]


def assume(message: str, choices: Sequence[Choice] = ()) -> None:
    """Go on with the first choice, but tell the user. Each choice must say what it gives."""
    assumed = _ASSUMED.get()
    if assumed is not None and message not in map(str, assumed):
        assumed.append(Question(message, choices))


def merged(options: Options, answer: Options) -> dict[str, Any]:
    """An answer about one column keeps what was said of the others."""
    both = {**options, **answer}
    if all(isinstance(each.get("where"), Mapping) for each in (options, answer)):
        both["where"] = {**options["where"], **answer["where"]}
    if options.get("fill_down") and "fill_down" in answer:
        columns = [*as_list(options["fill_down"]), *as_list(answer["fill_down"])]
        both["fill_down"] = list(dict.fromkeys(columns))
    return both


class Settled(NamedTuple, Generic[Result]):
    result: Result
    options: Options
    warnings: list[str]


Attempt = tuple[Result | InputError, list[Question]]
"""What a reading gave or why it stopped, and what it assumed on the way."""


class _Path(NamedTuple, Generic[Result]):
    """Where the likeliest answers lead: each question, with the options so far, and the end."""

    questions: list[tuple[Question, Options]]
    outcome: Result | InputError
    assumed: list[Question]


@dataclass(frozen=True)
class Reader(Generic[Result]):
    """One file's reading, which can be tried with different options.

    Attributes:
        name: The file, for warnings.
        read: Reads it with some options.
        describe: Says in a few words what a reading gave.
        spell: Writes options as the user would type them.
    """

    name: str
    read: Callable[[Options], Result]
    describe: Callable[[Result], str]
    spell: Callable[[Options], str] = typed

    def settle(self, options: Options) -> Settled[Result]:
        dialogue = DIALOGUE.get()
        ask = dialogue.ask if dialogue else None
        while True:
            outcome, assumed = self._attempt(options)
            doubts = [each for each in assumed if each.choices]
            is_question = isinstance(outcome, Question) and bool(outcome.choices)
            if ask and doubts:
                answer = ask(Question(f"{self.name}: {doubts[0]}", doubts[0].choices, self.spell))
            elif ask and isinstance(outcome, Question) and is_question:
                answer = ask(self._with_readings(outcome, options))
            elif is_question:
                raise self._everything_unclear(self._follow(options, (outcome, assumed)))
            elif isinstance(outcome, InputError):
                told = [WARNING + self._as_warning(each) for each in assumed]
                raise InputError("\n".join([str(outcome), *told])) if told else outcome
            else:
                told = [self._as_warning(each) for each in assumed]
                for text in told:
                    warnings.warn(text, ReadingWarning, stacklevel=4)
                return Settled(outcome, options, told)
            if merged(options, answer) == options:
                ask = None  # The same answer again would lead to the same question.
            options = merged(options, answer)

    def _attempt(self, options: Options) -> Attempt[Result]:
        assumed: list[Question] = []
        token = _ASSUMED.set(assumed)
        try:
            return self.read(options), assumed
        except InputError as error:
            return error.with_traceback(None), assumed
        finally:
            _ASSUMED.reset(token)

    def _follow(self, options: Options, first: Attempt[Result] | None = None) -> _Path[Result]:
        """`first` is the attempt with these options, if it has been made."""
        met: list[tuple[Question, Options]] = []
        while True:
            outcome, assumed = first if first and not met else self._attempt(options)
            if not isinstance(outcome, Question) or not outcome.choices:
                return _Path(met, outcome, assumed)
            answered = merged(options, outcome.choices[0].options)
            if answered == options or len(met) == MOST_QUESTIONS:
                return _Path(met, outcome, assumed)
            met.append((outcome, options))
            options = answered

    def _with_readings(self, question: Question, options: Options) -> Question:
        choices = list(question.choices)
        for at, choice in enumerate(choices[:MOST_TRIED]):
            if not choice.gives:
                outcome = self._follow(merged(options, choice.options)).outcome
                if isinstance(outcome, InputError):
                    problem = str(outcome).removeprefix(f"{self.name}: ").partition("; ")[0]
                    gives = f"then stops, as {problem}"
                else:
                    gives = self.describe(outcome)
                choices[at] = choice._replace(gives=gives)
        return Question(str(question), choices, self.spell)

    def _everything_unclear(self, path: _Path[Result]) -> InputError:
        lines = []
        for question, earlier in path.questions:
            tried = self._with_readings(question, earlier)
            lines += [str(tried), *(f"    {tried.in_words(c)}" for c in tried.choices if c.gives)]
        if len(path.questions) > 1:
            count = len(path.questions)
            lines.append(
                f"Those are {count} questions. Each reading assumes first answers elsewhere."
            )
        lines = lines or [str(path.outcome)]
        doubts = [WARNING + self._as_warning(doubt) for doubt in path.assumed]
        return InputError("\n".join([*lines, *doubts]))

    def _as_warning(self, doubt: Question) -> str:
        readings = [f"{self.spell(each.options)} gives {each.gives}" for each in doubt.choices]
        problem = (
            f"{Path(self.name).name}: {doubt}."  # A report is passed on, so it has no folders.
        )
        if not readings:
            return problem
        taken, others = readings[0], "; ".join(readings[1:4])
        return f"{problem} It was read the first way: {taken}; {others}."
