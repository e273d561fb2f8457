"""One self-contained HTML page, which opens with its finding and works offline."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import TYPE_CHECKING

from chainsim.report.parts.figure import Figure
from chainsim.report.parts.table import Table

if TYPE_CHECKING:
    from jinja2 import Template

ROWS_SHOWN = 25
"""A longer table is shown so many rows at a time, and can be filtered."""


@dataclass(frozen=True)
class Fact:
    """A number that is set large, under the finding."""

    value: str
    label: str
    detail: str = ""


@dataclass(frozen=True)
class Section:
    """A string is a paragraph. A section with no blocks is left out."""

    heading: str
    blocks: Sequence[str | Figure | Table]


@dataclass(frozen=True)
class Page:
    """All text is plain, and is escaped.

    Attributes:
        command: The command whose page this is, such as `plan`.
        subject: The study or file.
        finding: One plain sentence.
        lead: What follows from it, or what it rests on, in a sentence or two.
        cautions: What a reader must know before acting on the finding.
        notes: Definitions and small print, at the foot.
    """

    command: str
    subject: str
    finding: str
    lead: str = ""
    facts: Sequence[Fact] = ()
    cautions: Sequence[str] = ()
    sections: Sequence[Section] = ()
    notes: Sequence[str] = ()

    def html(self) -> str:
        return _template().render(page=self, shown=ROWS_SHOWN)

    def _repr_html_(self) -> str:
        """In a frame, so that neither the notebook's styles nor its MathJax meet the page's."""
        return (
            f'<iframe title="{escape(self.finding)}" srcdoc="{escape(self.html())}" '
            'style="width: 100%; height: 44rem; border: 0"></iframe>'
        )


@cache
def _template() -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    pages = Environment(
        loader=PackageLoader("chainsim.report.parts"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.tests["figure"] = lambda block: isinstance(block, Figure)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return pages.get_template("page.html")
