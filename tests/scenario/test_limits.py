"""A study beyond a limit is refused at once, and real ones are far inside."""

import json
import re
import subprocess
import sys

import pytest
from support import AR1, ROOT, STUDY, write

import chainsim
from chainsim.data import limits as of_data
from chainsim.scenario import limits

SHOP = '[nodes.shop]\ndemand = { kind = "poisson", mean = 5 }\n'
STORES = (
    '[nodes.depot]\n[groups.store]\nsupplier = "depot"\ndemand = { kind = "poisson", mean = 5 }\n'
)
SEEDS = f"[sweep]\nseed = {list(range(1000))}\n"
LEAD_TIMES = f'"nodes.shop.lead_time" = {list(range(100))}\n'


def chain(length):
    return "".join(f'[nodes.n{n}]\nsupplier = "n{n + 1}"\n' for n in range(length - 1)) + (
        f"[nodes.n{length - 1}]\n{SHOP}supplier = 'n0'\n"
    )


def statsmodels(options):
    return f'{SHOP}forecaster = {{ kind = "statsmodels", model = "SARIMAX", options = {options} }}'


# Each scenario, and what its refusal says.
TOO_LARGE = {
    "file": ("#" * 20_000_001, "has 20,000,001 bytes, and the limit is 20,000,000"),
    "dotted key": ("a." * 100_000 + "a = 1", "nested more than 32 levels deep"),
    "dotted heading": ("[" + "'a' . " * 100_000 + "a]", "nested more than 32 levels deep"),
    "quoted path": (f'{SHOP}[sweep]\n"nodes{".a" * 9999}" = [1]', "more than 32 levels deep"),
    "brackets": ("seed = " + "[" * 100_000, "nested more than 32 levels deep"),
    "digits": ("seed = 0x" + "f" * 100_000, "seed is a number of over 300 digits"),
    "members": (STORES + "members = 1_000_000_000", "give a count from 1 to 100,000"),
    "groups": (
        "".join(f"[groups.g{n}]\nmembers = 100_000\n" for n in range(1000)),
        "nodes are 200,000 in all, and the limit is 100,000",
    ),
    "links": (
        "[groups.g]\nmembers = 50_000\n"
        + "".join(f"suppliers.s{n}.units = 1\n" for n in range(99)),
        "nodes have 4,950,000 links, and the limit is 1,000,000",
    ),
    "rows": ('node_table = "nodes.csv"', "has 100,001 rows, and the limit is 100,000"),
    "tiers": (chain(1000), "nodes form 1,001 tiers, and the limit is 1,000"),
    "cases": (
        f'{SHOP}{SEEDS}{LEAD_TIMES}"periods.test" = {list(range(1, 1001))}',
        "sweep makes 100,000,000 cases or more",
    ),
    "cases of a large group": (
        f"{STORES}members = 99_999\n{SEEDS}",
        "sweep makes 1,000 cases of 99,999 nodes",
    ),
    "a large group in the last cases": (
        f'{STORES}members = 2\n[sweep]\n"groups.store.members" = [1, 2, 3, 90_000]\n'
        f'"periods.test" = {list(range(1, 301))}\nseed = {list(range(300))}',
        "sweep makes 360,000 cases of 90,000 nodes",
    ),
    "periods": (f"periods.test = 1_000_000_000\n{SHOP}", "from 1 to 100,000,000"),
    "a long run": (
        f"periods.test = 100_000_000\n{STORES}members = 200",
        "periods is too long: a run of 201 node(s)",
    ),
    "lead time": (SHOP + "lead_time = 1_000_000_000", "from 0 to 1,000"),
    "replications": (f"replications = 1_000_000_000\n{SHOP}", "from 1 to 100,000,000"),
    "runs": (f"replications = 100_000_000\n{SHOP}{SEEDS}", "make 100,000,000,000 runs"),
    "work": (
        f"replications = 100_000_000\nperiods.test = 999_600\n{SHOP}",
        "make 100,000,000,000,000 node-periods",
    ),
    "fitting": (
        f'replications = 100_000_000\n{SHOP}forecaster = "pmdarima"',
        "would keep a core busy for 2,315 days",
    ),
    "long training": (
        f"periods.train = 100_000_000\n{SHOP}lead_time = 50",
        "periods.train is 100,000,000, so that one run of 1 node(s) would take 170 GB",
    ),
    "long lead times": (
        f"periods.train = 9000\n{STORES}members = 600\nlead_time = 1000\nreview_period = 1000",
        "groups.store.lead_time makes a horizon of 2,000 periods, so that the forecasts of 601",
    ),
    "pooled runs": (
        f'replications = 1000\nperiods.train = 1_000_000\n{SHOP}safety_stock = "pooled"',
        "so that 1,000 pooled runs of 1 node(s) would take 96 GB",
    ),
    "lags of demand": (
        f'[nodes.shop.demand]\nkind = "arima"\nseason_length = 1000\nseasonal_ar = {[1e-5] * 300}',
        "seasonal_ar looks back 300,000 periods, and the limit is 5,000",
    ),
    "lags": (statsmodels("{ order = [100_000, 0, 0] }"), "looks back 2,000 periods at most"),
    "seasonal lags": (statsmodels("{ seasonal_order = [900, 0, 0, 900] }"), "looks back 2,000"),
}

LOAD_UNDER_CAPS = """
import json, pathlib, resource, sys
import psutil, statsmodels.tsa.statespace.sarimax
from chainsim import InputError, load

def message(path):
    try:
        return repr(load(path))
    except InputError as error:
        return str(error)

used = psutil.Process()
resource.setrlimit(resource.RLIMIT_DATA, (used.memory_info().data + 500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(sum(used.cpu_times()[:2])) + 20,) * 2)
print(json.dumps({path.stem: message(path) for path in pathlib.Path().glob("*.toml")}))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_what_is_too_large_is_refused_under_caps_on_memory_and_time(tmp_path):
    for name, (text, _) in TOO_LARGE.items():
        write(tmp_path, text, f"{name}.toml")
    write(tmp_path, "node\n" + "".join(f"n{n}\n" for n in range(100_001)), "nodes.csv")
    command = [sys.executable, "-c", LOAD_UNDER_CAPS]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    said = json.loads(done.stdout)
    assert {
        name: said[name] for name, (_, part) in TOO_LARGE.items() if part not in said[name]
    } == {}


def test_a_million_items_in_a_network_with_a_sweep_are_allowed():
    store = {"members": 100, "supplier": "depot", "demand": AR1, "lead_time": 90}
    sweep = {"nodes.depot.lead_time": list(range(10))}
    keys = {"groups": {"store": store}, "periods": {"train": 1000}, "sweep": sweep}
    assert len(chainsim.Scenario(replications=1_000_000, **keys).cases) == 10


def test_many_stores_under_a_long_chain_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("chainsim.scenario.structure.network.MOST_SERVED", 1000)
    text = chain(40) + STORES.replace("[nodes.depot]\n", "").replace("depot", "n0") + "members = 29"
    with pytest.raises(chainsim.InputError, match="1,230 pairs of a node and a store"):
        chainsim.load(write(tmp_path, text))


def test_python_values_without_end_are_refused(tmp_path):
    scenario, endless = chainsim.load(write(tmp_path, STUDY)), {}
    endless["shop"] = endless
    with pytest.raises(chainsim.InputError, match="nested more than 32 levels"):
        chainsim.Scenario(nodes=endless)
    with pytest.raises(chainsim.InputError, match="range of over 10,000,000 values"):
        scenario.replace({"sweep.seed": range(10**30)})


def test_the_manual_states_every_limit():
    scales = {"": 1, "million": 10**6, "MB": 10**6, "billion": 10**9, "GB": 10**9}
    scales["trillion"] = 10**12
    page = (ROOT / "docs" / "reference" / "limits.md").read_text("utf-8")
    found = re.findall(rf"([0-9][0-9,]*)(?: ({'|'.join(filter(None, scales))}))?", page)
    stated = {int(n.replace(",", "")) * times for n, unit in found for times in (1, scales[unit])}
    names = [(module, name) for module in (limits, of_data) for name in vars(module)]
    assert [n for m, n in names if n.startswith("MOST_") and getattr(m, n) not in stated] == []
