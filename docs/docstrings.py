"""Docstrings, in Google's style, as Markdown."""

import ast
import inspect
import re
from collections.abc import Collection
from functools import cached_property
from itertools import pairwise
from typing import Any

LISTS = ("Args", "Attributes", "Raises", "Warns")
SECTION = re.compile(rf"^({'|'.join(LISTS)}|Returns|Example):\n((?:    .*\n?|\n)+)", re.MULTILINE)


def markdown(documented: Any, attributes: Collection[str] | None = None) -> str:
    """If `attributes` are given, any others are left out."""

    def section(found: re.Match[str]) -> str:
        title, body = found[1], inspect.cleandoc("\n" + found[2])
        if title == "Example":
            return f"```pycon\n{body}\n```\n\n"
        if title == "Returns":
            return f"**Returns:** {body}\n\n"
        entries = _entries(body, attributes if title == "Attributes" else None)
        return f"**{'Arguments' if title == 'Args' else title}:**\n\n{entries}\n"

    return SECTION.sub(section, inspect.getdoc(documented) or "").strip()


def _entries(body: str, only: Collection[str] | None) -> str:
    bullets = []
    for entry in re.split(r"\n(?=\S)", body):
        listed, _, meaning = " ".join(entry.split()).partition(": ")
        names = [f"`{name}`" for name in listed.split(", ") if only is None or name in only]
        if names:
            bullets.append(f"- {', '.join(names)}: {meaning}\n")
    return "".join(bullets)


def call(name: str, function: Any) -> str:
    """As it is called, without `self` and annotations."""
    given = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def is_property(member: Any) -> bool:
    return isinstance(member, property | cached_property)


def declared_attributes(kind: type) -> dict[str, tuple[str, str]]:
    """The default and the meaning of each attribute that has a docstring under its declaration."""
    (definition,) = ast.parse(inspect.getsource(kind)).body
    return {
        declaration.target.id: (ast.unparse(declaration.value), " ".join(below.value.value.split()))
        for declaration, below in pairwise(definition.body)
        if isinstance(declaration, ast.AnnAssign) and isinstance(below, ast.Expr)
    }
