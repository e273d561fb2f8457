"""Numbers that are not demand, such as sizes, codes and money, are not added up unnoticed."""

import numpy as np
import pandas as pd
import pytest

import chainsim
from chainsim.data import reader

pytestmark = pytest.mark.filterwarnings("ignore::chainsim.data.questions.ReadingWarning")
DAYS = np.tile(pd.date_range("2024-03-04", periods=30), 3)
ITEMS = np.repeat(["Gin", "Rum", "Port"], 30)
Y = np.random.default_rng(3).poisson(12, 90)
PRICES = np.repeat([240, 310, 95], 30)


def read(columns, **options):
    table = chainsim.read_demand(pd.DataFrame({"Date": DAYS, "Item": ITEMS} | columns), **options)
    return table["y"].sum(), " ".join(table.attrs["warnings"])


@pytest.mark.parametrize(
    "columns",
    [
        {"SalesQuantity": Y, "Volume": np.repeat([700, 750, 1000], 30)},
        {"Bottle Volume (ml)": 750, "Bottles Sold": Y},
        {"Volume": Y, "Order quantity": 48},
        {"QUANTITYORDERED": Y, "SALES": Y * PRICES / 100},
        {"orderid": np.arange(90) + 5000, "unitprice": PRICES, "orderqty": Y},
        {"Opening Stock": 400, "Received": Y[::-1] + 1, "Issued": Y},
        {"Invoice": np.arange(90), "Qty": Y, "Cara bayar": ["Tunai", "Transfer", "QRIS"] * 30},
    ],
)
def test_demand_is_found_unasked(columns):
    assert read(columns) == (Y.sum(), "")


@pytest.mark.parametrize(
    "columns",
    [{"Member_number": 2100 + Y}, {"sales_channel_id": 1 + Y % 2}, {"Customer Age": 20 + Y}],
)
def test_a_lone_number_that_counts_nothing_is_a_question(columns):
    with pytest.raises(chainsim.InputError, match='repeats to "count"'):
        read(columns)
    assert read(columns, repeats="count")[0] == 90


@pytest.mark.parametrize(
    ("columns", "said", "answer"),
    [
        ({"Sales": Y * PRICES, "Quantity Sold": Y}, "may be money", {"quantity": "Quantity Sold"}),
        ({"Receipt": np.arange(90), "Total": PRICES / 100}, "may be money", {"repeats": "count"}),
        ({"SOH": Y}, "seems to be stock", {"quantity": "SOH"}),
        ({"Qty on hand": Y}, "seems to be stock", {"quantity": "Qty on hand"}),
    ],
)
def test_money_and_stock_get_a_warning_that_an_option_ends(columns, said, answer):
    assert said in read(columns)[1]
    assert not read(columns, **answer)[1]


def vending_log(**prices):
    """Nothing numbers the sales, and the date stands apart from the time."""
    seconds = np.sort(np.random.default_rng(0).integers(0, 10 * 86400, 90))
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds, unit="s")
    drinks = np.random.default_rng(1).choice(["Latte", "Cocoa", "Mocha"], 90)
    return pd.DataFrame({"date": times.date, "datetime": times, **prices, "product": drinks})


@pytest.mark.parametrize(
    "prices", [{"money": PRICES / 100}, {"money": PRICES}, {"amount": PRICES / 100}]
)
def test_a_log_whose_only_number_is_money_gets_a_warning_that_either_answer_ends(prices):
    log, [(name, paid)] = vending_log(**prices), prices.items()
    [warning] = chainsim.read_demand(log).attrs["warnings"]
    assert 'repeats="count" gives a total of 90, one unit for each row' in warning
    for answer, total in ({"repeats": "count"}, 90), ({"quantity": name}, paid.sum()):
        table = chainsim.read_demand(log, **answer)
        assert (table["y"].sum(), table.attrs["warnings"]) == (pytest.approx(total), [])


def test_a_whole_amount_in_a_log_is_taken_for_units():
    assert chainsim.read_demand(vending_log(amount=Y)).attrs["warnings"] == []


@pytest.mark.parametrize(
    ("second", "is_warned"),
    [
        (Y[::-1] * 2, False),
        (Y * 25, True),
        (np.where(np.arange(90) % 7, 0, 30), True),
        (12 + np.arange(90) // 10 % 2, True),
    ],
    ids=["another shop", "money", "receipts", "a forecast"],
)
def test_shops_are_told_from_kinds_of_row_by_how_they_sell(second, is_warned):
    parts = [
        pd.DataFrame({"Päivä": DAYS, "Paikka": name, "Tuote": ITEMS, "Määrä": y})
        for name, y in (("Oulu", Y), ("Pori", second))
    ]
    table = chainsim.read_demand(pd.concat(parts))
    assert table["unique_id"].nunique() == 6
    assert ["Paikka" in each for each in table.attrs["warnings"]] == [True] * is_warned


@pytest.mark.parametrize("purpose", [{"tier": "shop"}, {"section": "in_stock"}])
def test_stock_gets_no_warning_where_stock_is_expected(purpose):
    frame = pd.DataFrame({"Date": DAYS, "Item": ITEMS, "Qty on hand": Y})
    assert reader.read(frame, {}).warnings
    assert not reader.read(frame, {}, **purpose).warnings
