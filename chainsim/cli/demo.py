"""`chainsim demo`."""

from pathlib import Path

from chainsim.cli.options import Out
from chainsim.cli.run import run_and_print

WINE = """
Now real demand: monthly sales of Australian wine makers, January 1980 to August 1994, as pmdarima
ships them. One series is one replication, so there are no intervals.
"""


def demo(out: Out = None) -> None:
    """Compare the sharing strategies, on synthetic demand and on a real series."""
    from chainsim.cli.progress import compile_notice
    from chainsim.scenario.scenario import load

    with compile_notice():
        scenario = load(Path(__file__).with_name("demo.toml"))
        run_and_print(scenario, out)

        from pmdarima.datasets import load_wineind

        print(WINE)
        demand = {"kind": "series", "values": load_wineind(), "season_length": 12}
        periods = {"train": 96, "burn_in": 20, "test": 60}
        wine = scenario.replace(
            {"nodes.retailer.demand": demand, "periods": periods, "replications": 1}
        )
        wine.name = "wine"
        run_and_print(wine, out and out / "wine")
