"""A wrong scenario gets one message, with the place and the mend."""

import re

import pytest
from support import AR1, STUDY, base_stock, pair, series, shop, write

import chainsim

SWEEP = '"nodes.manufacturer.sharing" = ["nis", "uis", "mis", "fis"]'
MANUFACTURER = "[nodes.manufacturer]"

# What to replace in a good scenario, with what, and the message after the file's name.
WRONG = [
    ("service_level = 0.95", "service_level = 95", "nodes.retailer.service_level is 95; give a fraction, such as 0.95"),
    ("service_level", "servce_level", 'nodes.retailer.servce_level is not a known key; did you mean "service_level"?'),
    ("seed = 7", "sede = 7", 'sede is not a known key; did you mean "seed"?'),
    ("[sweep]", "[sweeps]", 'sweeps is not a known key; did you mean "sweep"?'),
    ("burn_in", "burnin", 'periods.burnin is not a known key; did you mean "burn_in"?'),
    ("sigma = 10", "sigma = 10, phi = 1", "nodes.retailer.demand.phi is not a known key; give one of ar, d,"),
    ("sigma = 10", "sigma = nan", "nodes.retailer.demand.sigma is NaN; give a number, 0 or more"),
    ('supplier = "manufacturer"', 'supplier = "manufacturr"', 'nodes.retailer.supplier is "manufacturr", which is no node; did you mean "manufacturer"?'),
    (MANUFACTURER, f'{MANUFACTURER}\nsupplier = "retailer"', "nodes.manufacturer.supplier closes a cycle (retailer orders from manufacturer orders from retailer); remove"),
    ("train = 60", "train = 8", "periods.train is 8, too little training data for retailer"),
    ("train = 60", "train = 14", "periods.train is 14, too little training data for manufacturer"),
    ("lead_time = 2", "lead_time = -0.5", "nodes.retailer.lead_time is -0.5; give a number"),
    ("lead_time = 2", "lead_time = true", "nodes.retailer.lead_time is true; give a number"),
    ("lead_time = 2", "lead_time = -1", "nodes.retailer.lead_time is -1; give a number"),
    ('"auto_arima"', '"autoarima"', 'nodes.retailer.forecaster is "autoarima"; did you mean "auto_arima"?'),
    ('"auto_arima"', '"sma"', "nodes.retailer.forecaster.window is missing; give a whole number"),
    ('"auto_arima"', "{ alpha = 0.3 }", "nodes.retailer.forecaster.kind is missing; give one of auto_arima,"),
    ('"auto_arima"', '{ kind = "arima", order = [0, 1, 1], seasonal_order = [0, 1, 1] }', "nodes.retailer.forecaster.season_length is needed"),
    ('sharing = "nis"', 'sharing = { kind = "nis", window = 3 }', "nodes.manufacturer.sharing.window is not a known key; this kind has no parameters"),
    ('"order_up_to"', '{ kind = "order_up_to", over_ordering = { probability = 30 } }', "nodes.retailer.policy.over_ordering.probability is 30; give a fraction"),
    ("ar = [0.7]", "ar = 0.7", "nodes.retailer.demand.ar is 0.7; give a list"),
    ("ar = [0.7]", "ar = [1.2]", "nodes.retailer.demand.ar is not stationary; give smaller"),
    ("ar = [0.7]", "ar = [{ uniform = [1, 0] }]", "nodes.retailer.demand.ar.uniform is [1.0, 0.0]; give the lowest value, then"),
    ("ar = [0.7]", "seasonal_d = 1", "nodes.retailer.demand.season_length is needed for seasonal terms"),
    ('supplier = "manufacturer"', "", "nodes.manufacturer has no demand and supplies no node; give it a demand"),
    ('sharing = "nis"', 'sharing = "none"', 'nodes.manufacturer.sharing is "none"; give one of nis,'),
    ('sharing = "nis"', 'forecaster = "true_model"', "nodes.manufacturer.forecaster is true_model, but only customer demand"),
    ("service_level = 0.95", 'sharing = "uis"', "nodes.retailer.sharing has no effect, because retailer sees customer demand already"),
    ('"order_up_to"', '{ kind = "base_stock", level = 9 }', "nodes.retailer.safety_stock has no effect, because its policy uses no forecast"),
    (SWEEP, '"nodes.factory.sharing" = ["nis"]', 'nodes.factory.sharing names no node, "factory"; give one of retailer, manufacturer'),
    (SWEEP, '"retailer.lead_time" = [1]', 'sweep."retailer.lead_time" is no path of a setting'),
    (SWEEP, '"nodes.retailer.leadtime" = [1]', 'nodes.retailer.leadtime is not a known key; did you mean "lead_time"?'),
    (SWEEP, '"seed" = 3', 'sweep."seed" is 3; give a list'),
    (SWEEP, '"seed" = []', 'sweep."seed" is []; give a list'),
    (SWEEP, '"seed" = [1, 1]', 'sweep."seed" lists 1 twice; remove one'),
    (SWEEP, '"nodes.retailer.service_level" = [0.9, 95]', "nodes.retailer.service_level is 95; give a fraction, such as 0.95 (in case 1 of the sweep"),
    (SWEEP, 'size = [{ seed = 1 }]', "sweep.size has a table without a label"),
    ("seed = 7", "seed = ", "not valid TOML: Invalid value (at line 2"),
]  # fmt: skip


@pytest.mark.parametrize(("old", "new", "message"), WRONG, ids=[row[1] for row in WRONG])
def test_the_message_names_the_file_the_key_and_the_mend(tmp_path, old, new, message):
    assert old in STUDY
    path = write(tmp_path, STUDY.replace(old, new, 1))
    with pytest.raises(chainsim.InputError) as caught:
        chainsim.load(path)
    assert str(caught.value).startswith(f"{path}: {message}")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("forecaster", ["auto_arima", "ses", {"kind": "sma", "window": 30}])
@pytest.mark.parametrize("sharing", ["nis", "mis", "fis"])
def test_the_training_length_that_the_message_asks_for_is_just_enough(forecaster, sharing):
    def build(train):
        node = {"forecaster": forecaster, "lead_time": 4, "review_period": 2}
        return pair(node | {"demand": AR1}, node | {"sharing": sharing}, (train, 0, 20))

    with pytest.raises(chainsim.InputError) as caught:
        build(3)
    enough = int(re.search(r"at least (\d+)", str(caught.value))[1])
    assert chainsim.trace(build(enough))["order"].notna().all()
    with pytest.raises(chainsim.InputError, match="too little training"):
        build(enough - 1)


def test_python_objects_get_the_same_messages():
    with pytest.raises(chainsim.InputError, match=r"^service_level is 95; give a fraction"):
        chainsim.Node(service_level=95)
    with pytest.raises(chainsim.InputError, match="or a Python object with a `fit` method"):
        chainsim.Node(forecaster=object())
    with pytest.raises(chainsim.InputError, match=r"periods needs 30 periods in all, but .* has 3"):
        shop((0, 0, 30), demand=series([1, 2, 3]), policy=base_stock(1))
    with pytest.raises(chainsim.InputError, match=r"demand.values\[1\] is NaN"):
        shop(demand=series([1, float("nan")]))


def test_a_key_may_be_unused_in_some_cases_but_not_in_all():
    def build(*sharings):
        sweep = {"nodes.manufacturer.sharing": sharings}
        return pair({"demand": AR1}, {"reporting_delay": 1}, sweep=sweep)

    assert len(build("nis", "projected_orders").cases) == 2
    with pytest.raises(chainsim.InputError, match="reporting_delay has no effect"):
        build("nis")


def test_a_change_that_the_sweep_would_undo_is_refused(tmp_path):
    with pytest.raises(chainsim.InputError, match="would be replaced by the sweep"):
        chainsim.load(write(tmp_path), {"nodes.manufacturer.sharing": "uis"})


def test_two_sweep_keys_cannot_set_the_same_parameter():
    place = "nodes.retailer.forecaster"
    sweep = {place: [{"kind": "ses", "alpha": 0.1}], f"{place}.alpha": [0.3]}
    with pytest.raises(chainsim.InputError, match=f"sets {place}.alpha, as"):
        pair({"demand": AR1}, {}, sweep=sweep)
