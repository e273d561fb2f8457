"""A scenario's file loads however it was saved, and is only ever data."""

import codecs
import pickle
import sys
from contextlib import suppress

import pytest
from support import write

import chainsim
from chainsim.demand.recorded import DemandFile
from chainsim.forecasting.supplied.forecaster import Supplied

TEXT = """# Größere Lager kosten 5 € mehr.
[nodes."Köln"]
lead_time = 3
demand = { kind = "series", values = [4, 5, 6] }
policy = { kind = "base_stock", level = 9 }
"""
NOTEPAD = {
    "UTF-8": (b"", "utf-8"),
    "UTF-8 with BOM": (codecs.BOM_UTF8, "utf-8"),
    "UTF-16 LE": (codecs.BOM_UTF16_LE, "utf-16-le"),
    "UTF-16 BE": (codecs.BOM_UTF16_BE, "utf-16-be"),
    "ANSI": (b"", "cp1252"),
}


@pytest.mark.parametrize("choice", NOTEPAD)
def test_every_encoding_that_notepad_offers_loads(choice, tmp_path):
    mark, encoding = NOTEPAD[choice]
    (path := tmp_path / "study.toml").write_bytes(
        mark + TEXT.replace("\n", "\r\n").encode(encoding)
    )
    node = chainsim.load(path).case(0).nodes["Köln"]
    assert (node.lead_time, node.demand.values) == (3, (4, 5, 6))


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        (r'path = "C:\Users\me\sales.csv"', "with / between its folders"),
        ("service_level = 0,95", "decimal point"),
        ("seed\xa0= 1", "non-breaking space"),
        ("supplier = “depot”", "straight quotes"),
    ],
)
def test_a_slip_of_typing_gets_its_own_mend(line, mend, tmp_path):
    with pytest.raises(chainsim.InputError, match=f"line 6.*{mend}"):
        chainsim.load(write(tmp_path, f"{TEXT}{line}\n"))


class Marker:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def keys_that_name(name):
    """Each key that could be taken for a module, a function or a file to load."""
    yield from ({role: name} for role in ("demand", "forecaster", "safety_stock", "policy"))
    yield {"forecaster": {"kind": name}}
    for library in ("statsmodels", "statsforecast"):
        yield {"forecaster": {"kind": library, "model": name}}
    for option in ("trend", "freq", "missing", "deterministic"):
        yield {"forecaster": {"kind": "statsmodels", "model": "AutoReg", "options": {option: name}}}
    model = {"kind": "statsforecast", "model": "SklearnModel", "options": {"model": name}}
    yield {"forecaster": model}
    for role, spec, kind in (("demand", DemandFile, "file"), ("forecaster", Supplied, "supplied")):
        for key in spec.keys_allowed():
            yield {role: {"kind": kind, "path": "sales.csv", key: name}}


def test_loading_runs_imports_and_unpickles_nothing_that_a_scenario_names(tmp_path, monkeypatch):
    marker = tmp_path / "ran"
    code = f"open({str(marker)!r}, 'w')"
    write(tmp_path, f"{code}\nclass Model: ...\n", "mine.py")
    write(tmp_path, "week,units\n1,5\n2,6\n", "sales.csv")
    for name in ("mine.pkl", "mine.npy", "mine.parquet"):
        (tmp_path / name).write_bytes(pickle.dumps(Marker(marker)))
    monkeypatch.syspath_prepend(tmp_path)
    path = write(tmp_path, '[nodes.shop]\ndemand = { kind = "poisson", mean = 5 }')
    for name in ("mine", "mine.Model", "mine:Model", "mine.py", "mine.pkl", "mine.npy", code):
        for keys in [*keys_that_name(name), {"demand": {"kind": "file", "path": "mine.parquet"}}]:
            with suppress(chainsim.InputError):
                chainsim.load(path, {f"nodes.shop.{key}": value for key, value in keys.items()})
    assert not marker.exists()
    assert "mine" not in sys.modules
    pickle.loads((tmp_path / "mine.pkl").read_bytes()).close()
    assert marker.exists(), "the marker would not have shown anything"
