import shlex
from pathlib import Path

import pandas as pd
import pytest

from chainsim.cli import main
from chainsim.report.parts.page import Page


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs `chainsim measure` among the example files and any that a test writes.

    It gives all that was printed, and the overall BWR of each tier unless the command stopped.
    """
    monkeypatch.chdir(tmp_path)
    for file in (Path(__file__).parent / "files").iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())

    def call(words, *, page=False):
        """Drawing the page takes most of the time, so it is drawn only on request."""
        if not page:
            monkeypatch.setattr(
                "chainsim.api.measuring.measure_page", lambda _: Page("measure", "", "")
            )
        with pytest.raises(SystemExit) as end:
            main(["measure", *shlex.split(words), "--forecaster", "ses", "--out", "out"])
        said = "".join(capsys.readouterr())
        assert end.value.code in (0, 2), said
        if end.value.code:
            return said, None
        return said, pd.read_csv("out/measure.csv").query("scope == 'overall'")["bwr"].tolist()

    return call
