"""`chainsim trace`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chainsim.cli.options import Changes, Study, parse_changes
from chainsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from chainsim.scenario.timeline import Timeline


def trace(
    study: Study,
    case: Annotated[int, typer.Option(metavar="K", help="The case of the sweep.")] = 0,
    replication: Annotated[
        int | None, typer.Option(metavar="R", help="The replication; 0 by default.")
    ] = None,
    item: Annotated[
        str | None, typer.Option(metavar="NAME", help="The replication, by its item in a file.")
    ] = None,
    node: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this node; may be repeated.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="T|A:B", help="Only this period, or A to B inclusive.")
    ] = None,
    events: Annotated[bool, typer.Option("--events", help="List the SimPy events.")] = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the table here instead of printing.")
    ] = None,
    changes: Changes = None,
) -> None:
    """Replay one replication, and show how each agent arrived at each order."""
    from chainsim.cli.progress import compile_notice
    from chainsim.report.terminal import print_events, print_trace
    from chainsim.scenario.scenario import load
    from chainsim.simulation.trace import Simulation

    if item is not None and replication is not None:
        raise InputError("--item and --replication both choose the replication; give only one")
    with compile_notice():
        scenario = load(study, parse_changes(changes))
        simulation = Simulation(scenario, case, item or replication or 0)
        nodes = [simulation[name].node for name in node or simulation.case.nodes]
        periods = _periods(period, simulation.case.periods)
        simulation.run_until(lambda now: now.period == periods[-1])

    labels = "".join(f", {key} = {value}" for key, value in simulation.case.labels.items())
    named = f" ({items[simulation.replication]})" if (items := simulation.case.items) else ""
    print(f"{scenario.name}: case {case}{labels}, replication {simulation.replication}{named}")
    table = simulation.events() if events else simulation.history()
    involved = table["node"].isin(nodes) | (events and table["sender"].isin(nodes))
    table = table[involved & table["period"].isin(periods)]
    if csv is not None:
        _write_csv(csv, table)
    elif events:
        print_events(table)
    else:
        states = [s for s in simulation.states() if s.node in nodes and s.period in periods]
        print_trace(states, simulation.notes())


def _periods(text: str | None, timeline: "Timeline") -> range:
    first, last = timeline.train, timeline.end - 1
    match = re.fullmatch(r"([0-9]{1,12})?(?:([:-])([0-9]{1,12})?)?", (text or ":").strip())
    if match:
        low = int(match[1] or first)
        high = int(match[3] or last) if match[2] else low
        if wanted := range(max(low, first), min(high, last) + 1):
            return wanted
    raise InputError(
        f"--period is {text}; give a period from {first} to {last}, or a range such as "
        f"{first}:{min(first + 9, last)} (earlier periods are training)"
    )


def _write_csv(path: Path, table: "pd.DataFrame") -> None:
    from chainsim.experiments.store import write_atomically
    from chainsim.report.spreadsheet import to_csv

    try:
        with path.open("rb") as existing:
            start = existing.read(32)
        if start and not start.startswith((b"period,node,received,", b"period,phase,event,")):
            raise InputError(f"{path} exists and is not a trace; choose another name")
    except FileNotFoundError:
        if not path.parent.is_dir():
            raise InputError(f"there is no folder {path.parent}; create it first") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}); choose another") from None
    write_atomically(path, lambda file: file.write(to_csv(table).encode()))
    print(f"Wrote {len(table):,} rows to {path}.")
