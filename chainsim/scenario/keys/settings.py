"""The top level of a scenario, apart from its sweep."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator, field_validator

from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Spec, Whole, setting, shown
from chainsim.scenario.keys.disruptions import Disruption, as_disruptions
from chainsim.scenario.keys.node import Node, as_node
from chainsim.scenario.keys.optimize import Optimize

FORMAT_VERSION = 1
A_COUNT = "a whole number of periods, from 0 to 100,000,000"
A_TABLE_FILE = 'a path, such as "nodes.csv"; or in Python a DataFrame'


def refuse_newer_format(keys: Mapping[str, Any]) -> None:
    """Before all else, because a newer format may have keys that this one does not know."""
    found = keys.get("format_version")
    if isinstance(found, int | float) and found > FORMAT_VERSION:
        problem = f"is {shown(found)}, and this chainsim reads up to {FORMAT_VERSION}"
        raise SettingError("format_version", f"{problem}; upgrade chainsim")


class Periods(Spec):
    """The three parts of a run, in order.

    With recorded demand, those that are left out share its remaining periods in the ratio 5 : 2 :
    3.
    """

    train: Whole | None = setting(
        None, "For fitting; 200 with synthetic demand", give=A_COUNT, ge=0, le=10**8
    )
    burn_in: Whole | None = setting(
        None, "Run, but not scored; 200 with synthetic demand", give=A_COUNT, ge=0, le=10**8
    )
    test: Whole | None = setting(
        None,
        "Scored; 100 with synthetic demand",
        give="a whole number of periods, from 1 to 100,000,000",
        ge=1,
        le=10**8,
    )


class Settings(Spec):
    """The top level of a scenario."""

    format_version: Whole = setting(
        FORMAT_VERSION,
        "The format of the file, so that an older chainsim can say that it is too new",
        give=str(FORMAT_VERSION),
        ge=1,
        le=FORMAT_VERSION,
    )
    seed: Whole = setting(
        0, "Fixes every random number", give="a whole number, 0 or more", ge=0, lt=2**63
    )
    replications: Whole | None = setting(
        None,
        "How often each case is run, each time with other demand. If absent, it is 100 for "
        "synthetic demand, 1 for a series, and one for each item of a file",
        give="a whole number, from 1 to 100,000,000",
        ge=1,
        le=10**8,
    )
    periods: Periods = setting(
        Periods(),
        "How many periods are for training, for the burn-in and for the test",
        give="a table, such as { train = 200, burn_in = 200, test = 100 }",
    )
    nodes: dict[str, Node] = setting(
        REQUIRED, "The nodes, by name", give="a table for each node, such as [nodes.retailer]"
    )
    defaults: Any = setting(
        None,
        "Keys for every node that they can apply to. A demand goes only to nodes that supply no "
        "other, or that amend it. Sharing and allocation go only to suppliers. So that a mistyped "
        "name cannot become a new store, a node with no link needs a whole demand of its own",
        give="a table of a node's keys",
    )
    groups: Any = setting(
        None,
        "Keys for the nodes of each group, and its `members`: a count, names, or a file's column. "
        "A group's name stands for its nodes in shared_by, an allocation's order and disruptions",
        give="a table for each group, such as [groups.store]",
    )
    node_table: Any = setting(
        None,
        "A row for each node: a column `node`, and one for each key. A dot in a heading leads "
        "into a table, an empty cell sets nothing, and a cell may hold a TOML list or table. "
        "Columns called comment, description, notes or remarks are passed over. Keys under "
        "[nodes.NAME] come first",
        give=A_TABLE_FILE,
    )
    link_table: Any = setting(
        None,
        "A row for each link: columns `supplier` and `customer`, and one for each key. With no "
        "node table, the links name the nodes",
        give=A_TABLE_FILE.replace("nodes", "links"),
    )
    item_table: Any = setting(
        None,
        "A row for each item of a demand file: a column `item`, and one for each key of the "
        "stores. A column such as nodes.depot.lead_time is for one node. An empty cell keeps the "
        "node's value, and a filled one overrides a sweep. Targets, holding costs and shortage "
        "costs may differ for every item at no cost in time. Each combination of other keys is "
        "run by itself",
        give=A_TABLE_FILE.replace("nodes", "items"),
    )
    disruptions: Annotated[dict[str, Disruption], PlainValidator(as_disruptions)] = setting(
        {}, "What goes wrong, by name", give="a table for each, such as [disruptions.strike]"
    )
    optimize: Optimize = setting(
        Optimize(), "What `chainsim optimize` varies and aims for", give="a table, [optimize]"
    )

    @classmethod
    def keys_allowed(cls) -> list[str]:
        return [*super().keys_allowed(), "sweep"]

    @field_validator("nodes", mode="plain")
    @classmethod
    def _each_node(cls, nodes: Any) -> dict[str, Node]:
        if not isinstance(nodes, Mapping) or not nodes:
            raise ValueError("not a table of nodes")
        return {name: as_node(name, node) for name, node in nodes.items()}
