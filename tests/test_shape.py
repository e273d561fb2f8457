"""The source keeps the shape that docs/architecture.md describes."""

import ast
import re

from support import ROOT

SOURCE = ROOT / "src" / "chainsim"


def imports(tree):
    """The packages that a module imports, apart from the page that a notebook asks it for."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("chainsim"):
            yield from node.module.split(".")[1:2] or [alias.name for alias in node.names]
        elif getattr(node, "name", "") != "_repr_html_":
            yield from imports(node)


def test_each_package_imports_only_from_those_above_it():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    rows = page.partition("## Packages")[2].partition("\n## ")[0].splitlines()
    order = [
        name
        for row in rows
        if row[:3] == "| `"
        for name in re.findall(r"`(\w+)`", row.split("|")[1])
    ]
    upward = {
        (str(path.relative_to(SOURCE)), package)
        for path in SOURCE.rglob("*.py")
        if (own := path.relative_to(SOURCE).parts[0].removesuffix(".py")) in order
        for package in imports(ast.parse(path.read_text("utf-8")))
        if order.index(package) > order.index(own)
    }
    assert upward == set()
    assert set(order) == {path.stem for path in SOURCE.glob("[a-z]*") if path.suffix != ".typed"}
