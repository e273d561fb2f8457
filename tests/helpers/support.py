"""Small scenarios, and comparisons, that many tests use."""

import time
from pathlib import Path

import numpy as np
import pandas as pd

import chainsim
from chainsim.data.reader import read

ROOT = Path(__file__).parents[2]
AR1 = {"kind": "arima", "ar": [0.7], "mean": 200, "sigma": 10}
SES = {"kind": "ses", "alpha": 0.3}
STRATEGIES = ["nis", "uis", "mis", "fis", "projected_orders", "inferred_orders"]

STUDY = """
seed = 7
replications = 6
periods = { train = 60, burn_in = 10, test = 30 }

[nodes.retailer]
supplier = "manufacturer"
lead_time = 2
demand = { kind = "arima", ar = [0.7], mean = 200, sigma = 10 }
forecaster = "auto_arima"
safety_stock = "cumulative"
policy = "order_up_to"
service_level = 0.95

[nodes.manufacturer]
lead_time = 2
sharing = "nis"

[sweep]
"nodes.manufacturer.sharing" = ["nis", "uis", "mis", "fis"]
"""


def write(folder, text=STUDY, name="study.toml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def periods(train, burn_in, test):
    return {"train": train, "burn_in": burn_in, "test": test}


def series(values, **keys):
    return {"kind": "series", "values": values, **keys}


def base_stock(level, **keys):
    return {"kind": "base_stock", "level": level, **keys}


def shop(windows=None, replications=None, seed=1, **node):
    keys = {"periods": periods(*windows)} if windows else {}
    return chainsim.Scenario(seed=seed, replications=replications, nodes={"shop": node}, **keys)


def pair(retailer, manufacturer, windows=(60, 10, 30), **keys):
    nodes = {"retailer": {"supplier": "manufacturer", **retailer}, "manufacturer": manufacturer}
    return chainsim.Scenario(nodes=nodes, periods=periods(*windows), **keys)


def of(table, node):
    return table[table["node"] == node].reset_index(drop=True)


def assert_mean_is(values, expected):
    """Within four standard errors, which must themselves be small enough to mean something."""
    values = np.asarray(values)
    error = values.std(ddof=1) / np.sqrt(len(values))
    assert error < 0.01 * abs(expected), "too few replications to test anything"
    assert abs(values.mean() - expected) < 4 * error, (values.mean(), expected, error)


def many_batches(count=6):
    """Each seed is a batch of its own."""
    return STUDY + f"seed = {list(range(count))}\n"


def assert_same_results(one, other):
    pd.testing.assert_frame_equal(one.metrics, other.metrics, check_exact=True)
    pd.testing.assert_frame_equal(one.summary(), other.summary(), check_exact=True)


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


def read_records(source, options, extra=(), rates=()):
    """A demand file's records, without the full table."""
    return read(source, options.given(), extra=extra, rates=rates, fill_gaps=False).records
