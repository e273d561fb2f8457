"""Other people's files, which are read from the folder that CHAINSIM_SHARED names."""

import json

import numpy as np
import pandas as pd
import pytest
from support import read_records

import chainsim
from chainsim.data.history.panel import to_panel
from chainsim.data.options import ReadOptions

# The answers to the questions that each file raises, in the order that they are asked.
AS_SAVED = {
    "anp_fuel_semicolon.csv": {},
    "bakery_transaction_lines.csv": {},
    "beer_sao_paulo_dot_thousands.csv": {"decimal": ","},
    "census_wholesale_titles_thousands.csv": {"decimal": "."},
    "champagne_footer.csv": {},
    "cocacola_quarters.xlsx": {},
    "logistics_orders_no_dates.csv": {
        "period": "row",
        "quantity": "Target (Total orders)",
        "decimal": ".",
    },
    "norway_cars_cp1252.csv": {"repeats": "sum"},
    "pbs_wide_title_rows.csv": {"header_line": 5},
    "plastics_mon_yy.csv": {},
    "rki_tests_iso_weeks.csv": {"quantity": "tests_total"},
    "walmart_stores_dayfirst.csv": {},
}
FREQUENCIES = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}


@pytest.mark.parametrize("name", AS_SAVED)
def test_a_file_as_saved_gives_its_answer_after_the_options_it_asks_for(shared_data, name):
    path, given = shared_data / "as_saved" / name, {}
    for key, value in AS_SAVED[name].items():
        with pytest.raises(chainsim.InputError, match=f"set {key} to") as asked:
            read_records(path, ReadOptions(**given))
        assert json.dumps(value) in str(asked.value)
        given[key] = value
    records = read_records(path, ReadOptions(**given))
    expected = json.loads(path.with_name("expected.json").read_text(encoding="utf-8"))[name]
    assert len(records.ids) == expected["series"]
    assert (records.rows["ds"].nunique(), records.periods) == (
        expected["periods"],
        expected["span"],
    )
    assert records.rows["y"].sum() == pytest.approx(expected["total"], abs=1e-3)
    assert records.calendar.text(0).startswith(str(expected["first"]))
    assert records.calendar.text(records.periods - 1).startswith(str(expected["last"]))
    assert records.calendar.frequency == FREQUENCIES.get(expected["frequency"])


@pytest.mark.parametrize(
    ("name", "ids", "season"),
    [
        ("avocado_markets_weekly.csv", 3, 52),
        ("carparts_monthly.csv", 1, 12),
        ("hospital_monthly.csv", 1, 12),
        ("jewelry_weekly.csv", 1, 52),
        ("vn2_sales_weekly.csv", 2, 52),
        ("supplygraph_production.csv", 0, 7),
        ("supplygraph_sales_order.csv", 0, 7),
    ],
)
def test_wide_files_need_no_options_and_match_pandas(shared_data, name, ids, season):
    path = shared_data / "demand" / name
    table = pd.read_csv(path)
    cells = (table.iloc[:, ids:] if ids else table.iloc[:, 1:].T).to_numpy(float)
    panel = to_panel(read_records(path, ReadOptions()), None)
    assert (len(panel.items), panel.calendar.season_length) == (len(cells), season)
    np.testing.assert_allclose(panel.values[panel.recorded], cells[~np.isnan(cells)], rtol=1e-12)


def test_invoice_lines_add_up_by_week_as_in_pandas(shared_data):
    path = shared_data / "demand" / "online_retail_top10_lines.csv"
    lines = pd.read_csv(path, parse_dates=["InvoiceDate"])
    weeks = lines["InvoiceDate"].dt.to_period("W").dt.start_time
    expected = lines.groupby(["StockCode", weeks])["Quantity"].sum()
    table = chainsim.read_demand(path, frequency="week")
    assert table.set_index(["unique_id", "ds"])["y"].to_dict() == expected.to_dict()
    assert chainsim.read_demand(path)["y"].sum() == 284_282
