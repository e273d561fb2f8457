"""The examples in the manual and in docstrings run, and its reference is current."""

import doctest
import re
import shlex
import shutil
import sys
import tomllib
from dataclasses import fields

import pytest
from support import ROOT

import chainsim
from chainsim.allocation.base import AllocationTask, Claims
from chainsim.cli import main
from chainsim.metrics.base import Closing
from chainsim.policies.base import OrderingTask, Outlook
from docs import make_keys

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("chainsim ")]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p) or blocks(p, "python")], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    for words in commands(page):
        with pytest.raises(SystemExit) as end:
            main(words)
        assert end.value.code == 0, capsys.readouterr().err
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})
    assert capsys.readouterr().out


def test_the_manual_shows_the_starter_scenario_as_it_is():
    shown, *_ = [
        tomllib.loads(text) for text in blocks(ROOT / "docs" / "guides" / "scenarios.md", "toml")
    ]
    assert shown == tomllib.loads((ROOT / "scenarios" / "sharing.toml").read_text())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_of_keys_is_current():
    assert make_keys.PAGE.read_text("utf-8") == make_keys.page(), "run make reference"


@pytest.mark.parametrize(
    "name",
    [
        "auto_arima",
        "make_env",
        "measure",
        "optimal_s_s",
        "optimize",
        "plan",
        "run",
        "Scenario",
        "Simulation",
    ],
)
def test_docstring_examples(name):
    public = {name: getattr(chainsim, name) for name in chainsim.__all__}
    result = doctest.testmod(sys.modules[public[name].__module__], extraglobs=public)
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize("shown", [Outlook, OrderingTask, Closing, Claims, AllocationTask])
def test_the_page_on_components_names_all_that_they_are_shown(shown):
    page = (ROOT / "docs" / "guides" / "components.md").read_text("utf-8")
    assert [each.name for each in fields(shown) if not re.search(rf"`{each.name}\b", page)] == []
