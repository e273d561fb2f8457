"""The examples in the manual and in docstrings run, and its reference is current."""

import doctest
import re
import shlex
import shutil
import sys
import tomllib

import pytest
from support import ROOT

import chainsim
from chainsim.cli import main
from docs import make_keys, make_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("chainsim ")]


@pytest.mark.slow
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


def test_the_reference_of_python_is_current():
    for path, text in make_python.pages().items():
        assert path.read_text("utf-8") == text, "run make reference"


def test_the_reference_of_python_has_every_public_name():
    text = "".join(make_python.pages().values())
    assert [name for name in chainsim.__all__ if f"\n### `{name}`\n" not in text] == []


@pytest.mark.parametrize("name", [name for role in make_python.ROLES.values() for name in role])
def test_the_reference_explains_all_that_a_component_is_shown(name):
    kind, members = getattr(chainsim, name), make_python.public_members(name)
    text = make_python.of_class(name, kind, members)
    assert [each for each in members if not re.search(rf"`({name}\.)?{each}\b", text)] == []
