"""Pages of results under docs/results/, which the benchmarks that measure them write."""

from collections.abc import Iterable, Sequence
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "docs" / "results"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def write_page(name: str, command: str, *parts: str) -> None:
    FOLDER.mkdir(exist_ok=True)
    text = "\n\n".join([f"<!-- Written by {command} -->", *parts])
    (FOLDER / f"{name}.md").write_text(text + "\n", encoding="utf-8")
