"""The source keeps the shape that docs/background/architecture.md describes."""

import ast
import re

from support import ROOT

SOURCE = ROOT / "chainsim"


def imported_packages(path):
    """Wherever in the file the import stands."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("chainsim"):
            yield from node.module.split(".")[1:2] or [alias.name for alias in node.names]


def test_each_package_imports_only_from_those_above_it():
    page = (ROOT / "docs" / "background" / "architecture.md").read_text("utf-8")
    rows = page.partition("## Packages")[2].partition("\n## ")[0].splitlines()
    order = [
        name
        for row in rows
        if row[:3] == "| `"
        for name in re.findall(r"`(\w+)(?:/|\.py)`", row.split("|")[1])
    ]
    upward = {
        (str(path.relative_to(SOURCE)), package)
        for path in SOURCE.rglob("*.py")
        if (own := path.relative_to(SOURCE).parts[0].removesuffix(".py")) in order
        for package in imported_packages(path)
        if order.index(package) > order.index(own)
    }
    assert upward == set()
    assert set(order) == {path.stem for path in SOURCE.glob("[a-z]*") if path.suffix != ".typed"}


def test_the_page_on_architecture_says_what_belongs_in_every_folder():
    page = (ROOT / "docs" / "background" / "architecture.md").read_text("utf-8")
    folders = {path.parent.relative_to(SOURCE).as_posix() for path in SOURCE.rglob("*.py")}
    assert sorted(name for name in folders - {"."} if f"`{name}/`" not in page) == []
