"""The replication that a study's page shows over time."""

import json

from chainsim.experiments.storage.manifest import Manifest
from chainsim.forecasting.base import ForecasterTraits
from chainsim.scenario.scenario import Scenario
from chainsim.simulation.debugging.trace import Replication

PERIODS_SHOWN = 100
MOST_NODE_PERIODS = 20_000
MOST_FIT_SECONDS = 0.5


def sample(scenario: Scenario, manifest: Manifest) -> Replication | None:
    """The start of the first replication's test; None unless it is quick to replay.

    A user's own component is never run again for a picture: it may be slow, or have side effects.
    """
    case = scenario.cases[0]
    last = min(case.periods.test_start + PERIODS_SHOWN, case.periods.end) - 1
    forecasters = [node.forecaster for node in case.nodes.values() if node.forecasts]
    if (
        case.pools
        or len(case.nodes) * last > MOST_NODE_PERIODS
        or sum(ForecasterTraits(each).fit_seconds for each in forecasters) > MOST_FIT_SECONDS
        or '{"python": ' in json.dumps(manifest["scenario"]["nodes"])
    ):
        return None
    simulation = Replication(scenario, 0, min(numbers[0] for numbers in case.starts.values()))
    simulation.run_until(lambda now: now.period == last)
    return simulation
