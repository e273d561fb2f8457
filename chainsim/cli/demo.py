"""`chainsim demo`."""

import json
from pathlib import Path

from chainsim.cli.options import Out
from chainsim.cli.run import run_and_print

PAYS = """\
1. Where sharing pays. This retailer orders every fourth period. Between orders, its sales show how
large the next one is growing, and the orders alone do not. nis is no sharing; uis, mis, fis and
inferred_orders see the sales; projected_orders sees the retailer's forecast and stock.
"""
DOES_NOT_PAY = """
2. Where it does not. The same retailer now orders in every period, exactly by its rule. Each order
gives away that period's sales, so sharing them tells the manufacturer next to nothing new.
"""
WINE = """
3. The second retailer on real demand: monthly sales of Australian wine makers, January 1980 to
August 1994. One series is one replication, so there are no intervals.
"""
WINE_SALES = Path(__file__).with_name("wine.json")
"""The series `wineind` of R's package forecast, as pmdarima ships it."""


def demo(out: Out = None) -> None:
    """Compare the sharing strategies: where they pay, where they do not, and on real sales."""
    from chainsim.cli.progress import compile_notice
    from chainsim.scenario.scenario import load

    with compile_notice():
        print(PAYS)
        scenario = load(Path(__file__).with_name("demo.toml"))
        run_and_print(scenario, out)

        print(DOES_NOT_PAY)
        every_period = scenario.replace(
            {"nodes.retailer.review_period": 1, "nodes.retailer.demand.season_length": 1}
        )
        every_period.name = "every_period"
        run_and_print(every_period, out and out / "every_period")

        print(WINE)
        sales = json.loads(WINE_SALES.read_text("utf-8"))
        demand = {"kind": "series", "values": sales, "season_length": 12}
        periods = {"train": 96, "burn_in": 20, "test": 60}
        wine = every_period.replace(
            {"nodes.retailer.demand": demand, "periods": periods, "replications": 1}
        )
        wine.name = "wine"
        run_and_print(wine, out and out / "wine")
