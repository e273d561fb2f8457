"""What every replication script does: run its studies, then write its tables and figures."""

import argparse
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

import chainsim
from chainsim.cli.progress import compile_notice, progress_bar
from chainsim.experiments.tables.statistics import half_width
from chainsim.metrics.base import CollectorFactory

ROOT = Path(__file__).parents[1]
QUICK_REPLICATIONS = 10


class Replication:
    """One run of an analysis script. Every study is resumable, and a finished one is only read."""

    def __init__(self, name: str, description: str | None) -> None:
        parser = argparse.ArgumentParser(f"python -m analysis.{name}", description=description)
        size = parser.add_mutually_exclusive_group()
        size.add_argument("--quick", action="store_true", help="10 replications, to try it out")
        size.add_argument("--docs", action="store_true", help="also update the page under docs/")
        parser.add_argument("--out", type=Path, help=f"the folder; results/{name} by default")
        parser.add_argument("--workers", type=int, help="local processes; all cores by default")
        parser.add_argument("--scheduler", help="run on this Dask scheduler instead")
        self._options = options = parser.parse_args()
        self._name = name
        self.quick: bool = options.quick
        self.folder: Path = options.out or ROOT / "results" / (name + "-quick" * self.quick)
        self._tables: dict[str, str] = {}
        plt.switch_backend("agg")

    def scenario(
        self, changes: Mapping[str, Any] | None = None, name: str | None = None
    ) -> chainsim.Scenario:
        quick = {"replications": QUICK_REPLICATIONS} if self.quick else {}
        path = ROOT / "scenarios" / f"{name or self._name}.toml"
        return chainsim.load(path, {**(changes or {}), **quick})

    def run(
        self,
        study: str,
        changes: Mapping[str, Any] | None = None,
        collectors: Sequence[CollectorFactory] = (),
        scenario: str | None = None,
    ) -> Path:
        """Run the script's scenario, or another, with some keys changed. Return its folder."""
        folder = self.folder / re.sub(r"\W+", "-", study.lower()).strip("-")
        print(f"{folder}", flush=True)
        where = {"workers": self._options.workers, "scheduler": self._options.scheduler}
        try:
            with compile_notice(), progress_bar() as bar:
                changed = self.scenario(changes, scenario)
                chainsim.run(changed, folder, collectors=collectors, progress=bar, **where)
        except (chainsim.InputError, chainsim.RunError) as error:
            raise SystemExit(str(error)) from None
        except KeyboardInterrupt:
            raise SystemExit("Interrupted. The same command resumes.") from None
        return folder

    def table(self, name: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = [headings, ["---"] * len(headings), *rows]
        self._tables[name] = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)

    def figure(self, name: str, figure: Figure) -> None:
        for folder in [self.folder] + [ROOT / "docs" / "replications"] * self._options.docs:
            figure.savefig(folder / f"{name}.png", dpi=110)
        plt.close(figure)

    def finish(self) -> None:
        text = "\n".join(f"## {name}\n\n{table}" for name, table in self._tables.items())
        (self.folder / "tables.md").write_text(text, encoding="utf-8")
        print(f"\n{text}\nTables and figures are in {self.folder}.")
        if self._options.docs:
            path = ROOT / "docs" / "replications" / f"{self._name}.md"
            page = path.read_text(encoding="utf-8")
            for name, table in self._tables.items():
                before, mark, rest = page.partition(f"<!-- {name} -->\n")
                if not mark:
                    raise SystemExit(f"{path} has no line <!-- {name} -->; add it above the table")
                page = before + mark + table + re.sub(r"\A(\|.*\n)*", "", rest)
            path.write_text(page, encoding="utf-8")


def real_demand(name: str, **keys: Any) -> dict[str, Any] | None:
    """The table of a demand file in the folder that CHAINSIM_SHARED names, if it is there."""
    path = Path(os.environ.get("CHAINSIM_SHARED", "")) / "data" / "demand" / name
    if path.exists():
        return {"kind": "file", "path": str(path.absolute()), **keys}
    print(f"Skipping {name}: set CHAINSIM_SHARED to a folder that has it in data/demand/.")
    return None


def orange_juice() -> dict[str, Any] | None:
    columns = {"item": ["store", "brand"], "period": "week", "quantity": "sales"}
    return real_demand("dominicks_orange_juice_weekly.csv", **columns)


def mean_with_interval(values: pd.Series, digits: int = 2, sign: str = "") -> str:
    half = float(half_width(values.var(), values.count()))
    return f"{values.mean():{sign}z.{digits}f} ± {half:.{digits}f}".replace("-", "−")


def interval(value: float, low: float, high: float, form: str = ".2f") -> str:
    return f"{value:{form}} ({low:{form}}, {high:{form}})".replace("-", "−")
