"""The CPU time of a case of Chapter 4, beside the last release.

Each version runs its own scenarios/chapter4.toml, with all its strategies, at one noise level.
"""

import sys
import time

import chainsim
from benchmarks import release

PART = {"sweep.nodes.retailer.demand.sigma": [5], "replications": 50}
WARM_UP = {"sweep.process": ["Airline"], "sweep.nodes.retailer.lead_time": [0], "replications": 1}


def seconds_per_case(path: str) -> float:
    chainsim.run(chainsim.load(path, PART | WARM_UP), workers=1)
    scenario = chainsim.load(path, PART)
    started = time.process_time()
    chainsim.run(scenario, workers=1)
    return (time.process_time() - started) / len(scenario.cases)


def main() -> None:
    if not release.is_ready():
        print(release.IS_MISSING)
        return
    now, then = (
        float(release.run(__name__, root / "scenarios" / "chapter4.toml", released=released))
        for root, released in ((release.ROOT, False), (release.FOLDER, True))
    )
    print(f"{1000 * now:.2f} ms a case: {now / then:.2f} of version {release.VERSION}'s time")


if __name__ == "__main__":
    print(seconds_per_case(sys.argv[1]))
