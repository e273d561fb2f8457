"""`chainsim trace`.

A printed trace imports neither pandas nor the readers of files, so that it starts quickly. The
modules that it needs import those inside the functions that use them.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chainsim.base.errors import InputError
from chainsim.cli.options import Changes, Study, parse_changes

if TYPE_CHECKING:
    from chainsim.scenario.structure.timeline import Timeline

HEADERS = (b"period,node,received,", b"period,phase,event,")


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
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a page here instead of printing.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write both trace.csv and trace.html here.")
    ] = None,
) -> None:
    """Replay one replication, and show how each agent arrived at each order."""
    from chainsim.api.tracing import Simulation
    from chainsim.cli.progress import compile_notice
    from chainsim.report.trace.terminal import print_events, print_trace
    from chainsim.scenario.scenario import load

    if item is not None and replication is not None:
        raise InputError("--item and --replication both choose the replication; give only one")
    with compile_notice():
        scenario = load(study, parse_changes(changes))
        simulation = Simulation(scenario, case, item or replication or 0)
        nodes = [simulation[name].node for name in node or simulation.case.nodes]
        periods = _periods(period, simulation.case.periods)
        csv, html = _destinations(csv, html, out)
        simulation.run_until(lambda now: now.period == periods[-1])

    labels = "".join(f", {key} = {value}" for key, value in simulation.case.labels.items())
    named = f" ({items[simulation.replication]})" if (items := simulation.case.items) else ""
    subject = f"{scenario.name}: case {case}{labels}, replication {simulation.replication}{named}"
    print(subject)
    chosen = set(nodes)
    states = [s for s in simulation.states() if s.node in chosen and s.period in periods]
    if not (events or csv or html):
        print_trace(states, simulation.notes())
        return
    table = simulation.events() if events else simulation.history()
    involved = table["node"].isin(nodes) | (events and table["sender"].isin(nodes))
    table = table[involved & table["period"].isin(periods)]

    # Imported only here, because a trace that is printed needs neither pandas nor a page.
    from chainsim.base.system.writing import together, write_text
    from chainsim.report.parts.files import write_page
    from chainsim.report.parts.spreadsheet import to_csv
    from chainsim.report.trace.page import trace_page

    with together():
        if csv is not None:
            write_text(csv, to_csv(table))
        if html is not None:
            write_page(html, page := trace_page(simulation, subject, states))
    if csv is not None:
        print(f"Wrote {len(table):,} rows to {csv}.")
    if html is not None:
        print(f"{page.finding} The page is {html}.")
    if csv is None and events:
        print_events(table)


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


def _destinations(
    csv: Path | None, html: Path | None, out: Path | None
) -> tuple[Path | None, Path | None]:
    """The files to write, once it is certain that both may be."""
    from chainsim.base.system.writing import check_file, make_folder
    from chainsim.report.parts.files import check_page

    if out is not None:
        if csv or html:
            raise InputError("--out names both files itself; give it without --csv and --html")
        make_folder(out)
        csv, html = out / "trace.csv", out / "trace.html"
    if csv is not None and html is not None and csv.resolve() == html.resolve():
        raise InputError(f"--csv and --html are both {csv}; give each its own file")
    if csv is not None:
        check_file(csv, "a trace", lambda start: start.startswith(HEADERS))
    if html is not None:
        check_page(html, "trace")
    return csv, html
