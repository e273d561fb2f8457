"""The summary and the page that a run leaves beside its results."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from chainsim.base.system.writing import check_file, together, write_text
from chainsim.experiments.storage.store import REPORT, SUMMARY
from chainsim.report.parts.files import is_as_written, write_table
from chainsim.report.parts.page import Page
from chainsim.report.parts.spreadsheet import to_csv


def write_summary_and_page(folder: Path, summary: pd.DataFrame, page: Page) -> None:
    """The store has made sure that a page in this folder is a run's."""
    path, text = folder / SUMMARY, to_csv(summary)
    what = "as `chainsim run` wrote it, so it may hold your changes"
    check_file(path, what, lambda _: is_as_written(path) or _says_the_same(path, text))
    with together():
        write_table(path, lambda file: file.write(text.encode(errors="replace")))
        write_text(folder / REPORT, page.html())


def _says_the_same(path: Path, text: str) -> bool:
    """For a summary without a checksum, as version 0.2.0 left it. Its last digits may differ."""
    try:
        old, new = pd.read_csv(path), pd.read_csv(io.StringIO(text))
        if len(old) != len(new) or not set(old) <= set(new):
            return False
        numbers = list(new[list(old)].select_dtypes("number"))
        words = [name for name in old if name not in numbers]
        are_close = np.allclose(old[numbers], new[numbers], rtol=1e-9, atol=1e-12, equal_nan=True)
    except (ValueError, TypeError):
        return False
    return are_close and old[words].equals(new[words])
