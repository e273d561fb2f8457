"""What a user starts from: `chainsim new`, and the schema that an editor checks scenarios with."""

import json
import re
import tomllib
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from jsonschema import Draft7Validator
from support import ROOT, STUDY, write

import chainsim
from chainsim.cli import main
from chainsim.cli.new import SCHEMA, STARTER
from docs import make_schema

VALIDATOR = Draft7Validator(json.loads(SCHEMA.read_text("utf-8")))
TEXT = STARTER.read_text("utf-8")
OPTIONS = re.findall(r"^#\[.*\n(?:#\S.*\n)+|^#\S.*\n", TEXT, re.MULTILINE)


def status(*words):
    with pytest.raises(SystemExit) as end:
        main(list(words))
    return end.value.code


def uncommented(text):
    return re.sub(r"^#(?=\S)", "", text, flags=re.MULTILINE)


def costs(folder, text):
    scenario = chainsim.load(write(folder, text), {"replications": 1})
    return chainsim.run(scenario).metrics["total_cost"].tolist()


def test_the_starter_runs_as_it_is_and_names_the_schema(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert status("new") == 0
    assert status("check", "study.toml") == 0
    assert status("trace", "study.toml", "--period", "200") == 0
    directive, address = Path("study.toml").read_text("utf-8").splitlines()[0].split()
    assert directive == "#:schema"
    assert Path(url2pathname(urlparse(address).path)).samefile(SCHEMA)


@pytest.mark.parametrize("name", ["mine.toml", "link.toml", ".", "no folder/new.toml"])
def test_new_never_overwrites(name, tmp_path, capsys):
    mine = write(tmp_path, "", "mine.toml")
    (tmp_path / "link.toml").symlink_to(tmp_path / "absent")
    assert status("new", str(tmp_path / name)) == 2
    assert "another" in capsys.readouterr().err
    assert (mine.read_text(), len(list(tmp_path.iterdir()))) == ("", 2)


def test_each_option_of_the_starter_changes_the_result_and_all_work_together(tmp_path):
    texts = [TEXT.replace(option, uncommented(option)) for option in OPTIONS]
    results = [tuple(costs(tmp_path, text)) for text in [TEXT, uncommented(TEXT), *texts]]
    assert len(set(results)) == len(results) > 10


def test_the_schema_is_current_and_valid():
    assert SCHEMA.read_text("utf-8") == make_schema.text(), "run make reference"
    Draft7Validator.check_schema(VALIDATOR.schema)


def test_the_schema_accepts_every_scenario_of_the_project():
    files = [
        path for top in ("scenarios", "chainsim", "tests") for path in (ROOT / top).rglob("*.toml")
    ]
    texts = [uncommented(TEXT), *(path.read_text("utf-8") for path in files)]
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        texts += re.findall(r"^```toml\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.M)
    assert len(texts) > 20
    for keys in map(tomllib.loads, texts):
        of_a_node = keys.keys() <= chainsim.Node.model_fields.keys()
        VALIDATOR.validate({"nodes": {"shop": keys}} if of_a_node else keys)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("service_level = 0.95", "service_level = 95"),
        ("service_level", "servce_level"),
        ("[sweep]", "[sweeps]"),
        ("burn_in", "burnin"),
        ("seed = 7", 'seed = "7"'),
        ("seed = 7", "format_version = 2"),
        ("lead_time = 2", "lead_time = -1"),
        ("lead_time = 2", "lead_time = -2"),
        ("lead_time = 2", 'lead_time = { kind = "uniform", low = -1, high = 2 }'),
        ("ar = [0.7]", "ar = 0.7"),
        ("sigma = 10", "sigma = -10"),
        ('"auto_arima"', '"autoarima"'),
        ('"auto_arima"', '{ kind = "ses", window = 4 }'),
        ('["nis", "uis", "mis", "fis"]', '"uis"'),
        ("[sweep]", "[groups.shop]\nmembers = 0\n[sweep]"),
        ("[sweep]", '[disruptions.fire]\nkind = "fire"\n[sweep]'),
    ],
)
def test_the_schema_refuses_what_the_loader_does(right, wrong, tmp_path):
    text = STUDY.replace(right, wrong, 1)
    assert not VALIDATOR.is_valid(tomllib.loads(text))
    with pytest.raises(chainsim.InputError):
        chainsim.load(write(tmp_path, text))
