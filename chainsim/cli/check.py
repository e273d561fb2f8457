"""`chainsim check`."""

from typing import Annotated

import typer

from chainsim.base.errors import InputError, SettingError
from chainsim.cli.options import Changes, Study, parse_changes


def check(
    study: Study,
    case: Annotated[int, typer.Option(metavar="K", help="The case whose network is shown.")] = 0,
    changes: Changes = None,
) -> None:
    """Validate a scenario, show its network, and estimate its size and run time."""
    from chainsim.optimizing.variables.choice import choose_variables
    from chainsim.report.check import network_table, size_and_time
    from chainsim.report.parts.terminal import print_table
    from chainsim.scenario.loading.sweep import label
    from chainsim.scenario.scenario import load
    from chainsim.scenario.template import Template

    scenario = load(study, parse_changes(changes))
    shown = scenario.case(case)
    if "optimize" in (template := Template(scenario)).keys:
        try:
            choose_variables(shown, template.optimize.ranges)
        except SettingError as error:
            raise InputError(f"{study}: {error}") from None
    links = shown.network.graph.number_of_edges()
    print(f"{scenario.name} is valid: {len(shown.nodes):,} node(s) and {links:,} link(s).")
    print_table(network_table(shown))
    disruptions = [f"Disruption {name}: {label(each)}." for name, each in shown.disruptions.items()]
    print("", *disruptions, *shown.remarks, *size_and_time(scenario), sep="\n")
