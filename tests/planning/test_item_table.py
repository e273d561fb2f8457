import numpy as np
import pandas as pd
import pytest
from planning_support import sales

import chainsim

STEADY = sales(np.full((4, 24), 10.0), ["007", "NA", "=1+1", "7"])


def planned(tmp_path, text, lead_time=2):
    (tmp_path / "items.csv").write_text(text)
    return chainsim.plan(STEADY, lead_time, item_table=tmp_path / "items.csv", season_length=1)


def test_orders_fill_each_position_to_its_level_in_whole_packs(tmp_path):
    plan = planned(
        tmp_path,
        "SKU;Lead time;Service level;Cost;Pack size;Stock;On order;Backlog;Colour\n"
        "007;4;99%;2,5;12;11;10;;red\nNA;;;1;;8;;3;\n'=1+1;0;0,9;1;6;50;;;\ngone;1;;;;;;;\n",
    )
    items = plan.items
    assert items["order_up_to"].tolist() == [50, 30, 10, 30]
    assert items["service_level"].tolist() == [0.99, 0.95, 0.9, 0.95]
    assert items["order"].tolist() == pytest.approx([36, 25, 0, np.nan], nan_ok=True)
    assert items["order_value"][0] == 90
    assert "not used: Colour" in plan.remarks[1]
    assert 'have no demand and no plan: "gone".' in plan.cautions[0]
    assert plan.cautions[1].endswith("get the defaults: 7.")


def test_an_erps_headings_are_understood_and_the_minimum_order_is_kept():
    table = pd.DataFrame(
        [["007", 20, 5, 12, 30, 2, 2.5, 50, 9], ["NA", 40, 0, 12, 30, 1, 1, 40, 0]],
        columns=[
            *("Item", "Qty on hand", "Open PO qty", "Pack size", "MOQ", "Lead time (weeks)"),
            *("Unit cost (EUR)", "Stock (EUR)", "Customer orders"),
        ],
    )
    table.loc[2] = ["7", None, 0, 12, 30, 1, 1, 0, 0]
    plan = chainsim.plan(STEADY, 0, item_table=table, frequency="week")
    assert plan.items["position"][:2].tolist() == [25, 40]
    assert plan.items["order"][:2].tolist() == [36, 0]
    assert plan.items["order_value"][0] == 90
    assert "empty Qty on hand and get no order" in plan.cautions[1]
    assert "no account of Stock (EUR), Customer orders" in plan.cautions[2]
    by_month = chainsim.plan(STEADY, 0, item_table=table, frequency="month").items["lead_time"]
    assert by_month[0] == pytest.approx(plan.items["lead_time"][0] * 7 * 12 / 365.25)


def test_costs_set_the_target_by_the_critical_ratio_and_levels_rise_with_it():
    demand = np.tile(np.random.default_rng(0).normal(100, 20, 80), (9, 1))
    shortage = np.geomspace(2, 200, 9)
    table = pd.DataFrame({"item": [f"sku00{n}" for n in range(9)], "shortage_cost": shortage})
    items = chainsim.plan(sales(demand), 1, item_table=table.assign(holding_cost=2)).items
    assert items["service_level"].to_numpy() == pytest.approx(shortage / (shortage + 2))
    assert (np.diff(items["order_up_to"]) > 0).all()


def test_an_accent_matches_however_it_is_encoded():
    table = pd.DataFrame({"item": ["Cafe\u0301"], "lead_time": [3]})
    demand = sales(np.full(8, 10.0), ["Caf\u00e9"])
    assert chainsim.plan(demand, item_table=table).items["order_up_to"][0] == 40


def test_items_can_be_named_by_the_demands_own_columns():
    demand = STEADY.assign(store="north").rename(columns={"item": "product"})
    table = pd.DataFrame({"product": ["NA"], "store": ["north"], "lead_time": [5]})
    items = chainsim.plan(demand, 0, item_table=table, item=["store", "product"]).items
    assert items.set_index("item")["order_up_to"]["north/NA"] == 60


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,lead_time\nNA,1\n7,1\nNA,2\n", 'item "NA" is on lines 2, 4'),
        ("item,lead_time\n07,1\n", "none of its items (07) is in the demand"),
        ("item,lead_time\n7,-1\n", "line 2: lead_time is -1; give a number"),
        ("item,lead_time\n7,1\n", "there is no lead time for 007, NA, =1+1"),
        ("item,lead_time_days,stock\n7,14,1\n", '"lead_time_days" is in days, but the demand'),
        ("item,LT (days),stock\n7,14,1\n", '"LT (days)" is in days, but the demand'),
        ("item,service_level\n7,95\n", "line 2: service_level is 95; give a fraction"),
        ("item,pack_size\n7,-6\n", "give a number above 0"),
        ("item,stock\nNA,1\n7,lots\n", "line 3"),
        ("item,stock,on_hand\n7,1,1\n", "stock, on_hand could each be on_hand"),
        ("item,lead_time,shortage_cost\n7,1,1\nNA,1,\n007,1,\n=1+1,1,\n", "needs a holding_cost"),
        ("name,stock\n7,1\n", "no column names the items"),
        ("item,weight\n7,1\n", "no column is one of lead_time"),
    ],
)
def test_a_wrong_table_is_refused_with_the_place_and_the_mend(tmp_path, text, message):
    with pytest.raises(chainsim.InputError) as error:
        planned(tmp_path, text, lead_time=None)
    assert message in str(error.value)


def test_titles_units_totals_and_zeros_of_a_stock_list_are_passed_over(tmp_path):
    plan = planned(
        tmp_path,
        "Stock list;Plant 1;Page 1\nPrinted;2024-03-05;ERP\nItem;Stock;Pack size\n;pcs;pcs\n"
        "007;5;0\nNA;6;10\n;11;\nItem;Stock;Pack size\n7;7;0\nTotal;18;\n",
    )
    assert plan.items["order"].tolist() == pytest.approx([25, 30, np.nan, 23], nan_ok=True)
    assert not any("no demand" in caution for caution in plan.cautions)
    assert "2 item(s) have no Pack size" in " ".join(plan.cautions)


def test_the_user_says_which_column_is_which_and_ids_match_however_they_are_spelled():
    demand = sales(np.full((3, 24), 10.0), ["000000000000004711", "AB-12", "Thé vert"])
    table = pd.DataFrame({"Nr": ["4711.0", "ab 12", "THÉ\xa0VERT"], "Frei": [1, 2, 3], "Stock": 9})
    plan = chainsim.plan(demand, 2, item_table={"path": table, "on_hand": "Frei"})
    assert plan.items["order"].tolist() == [29, 28, 27]
    with pytest.raises(chainsim.InputError, match='did you mean "on_hand"'):
        chainsim.plan(demand, 2, item_table={"path": table, "onhand": "Frei"})


def test_a_products_terms_hold_in_every_store_but_its_stock_does_not():
    demand = pd.concat([STEADY.assign(store=store) for store in ("north", "south")])
    demand = demand.rename(columns={"item": "sku"})
    table = pd.DataFrame({"sku": ["NA"], "lead_time": [5]})
    levels = chainsim.plan(demand, 0, item_table=table).items.set_index("item")["order_up_to"]
    assert levels[["NA/north", "NA/south", "7/south"]].tolist() == [60, 60, 10]
    with pytest.raises(chainsim.InputError, match="stock is by sku, but the demand is by sku and"):
        chainsim.plan(demand, 0, item_table=table.assign(stock=4))
