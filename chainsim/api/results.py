"""The results of a study, as `run` returns them and `load_results` reads them."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from chainsim.base.errors import InputError
from chainsim.data.cells.text import as_path
from chainsim.experiments.storage.store import finished_parts, part_path, read_manifest
from chainsim.experiments.tables.results import ResultTables
from chainsim.experiments.tables.rows import as_list
from chainsim.report.run.page import results_page


class Results(ResultTables):
    """What `run` returns and `load_results` reads. Files are read when a table is asked for.

    Only `metrics` and `notes` hold all rows in memory.

    Attributes:
        manifest: The resolved scenario, seed, hashes of input data and library versions.
        cases: One row for each case, indexed by its number, with its value of each sweep key.
        remarks: How data was read, what was left out, and which UIS accounting was used.
    """

    def _repr_html_(self) -> str:
        return results_page(self)._repr_html_()


def load_results(
    folder: str | os.PathLike[str],
    *,
    where: Mapping[str, Any] | None = None,
    columns: Sequence[str] | None = None,
    partial: bool = False,
) -> Results:
    """Open a folder that `run` wrote.

    The folder has format version 1, which other programs can read too:

    - `metrics-00000.parquet` and so on each hold a batch, with the columns `case`, `replication`,
      `node`, the metrics and `note`. Each has `study` and its own number in its metadata, under
      `chainsim`. It is written under another name and then renamed, so it is whole or absent.
    - `summary.csv` is `Results.summary()`. Text that a spreadsheet would run as a formula has an
      apostrophe in front. `.chainsim-checksums` tells whether it has been edited.
    - `.chainsim.lock` is empty, and the operating system's lock on it marks a running study. On a
      file system without locks, `.chainsim.claim` does that. It lapses when its process ends, or
      after five minutes if that was on another machine.
    - `manifest.json` describes the study.

    The manifest has these keys:

    - `format_version` is 1. A newer format is refused by its number.
    - `name`, `seed` and `remarks` are the scenario's file name, the first case's seed, and the
      remarks of the summary.
    - `scenario.nodes` has every distinct node, with all defaults filled in. `scenario.cases` has
      each case's sweep `labels`, `seed`, `periods`, `replications`, `uis_accounting`, any
      `disruptions`, and its positions in `nodes` and in `items`, the lists of item names.
    - `data` has the SHA-256 of each demand file, and `versions` those of Python and the libraries.
    - `study` and `plan` are hashes of `scenario` and of its cut into batches, and `batches` is
      their number.

    Args:
        folder: The folder.
        where: Keep only these rows: a value, or a list of them, for `case`, `replication`, `item`,
            `node` or any sweep key.
        columns: Keep only these metrics.
        partial: Accept a run that has not finished.

    Raises:
        InputError: If the folder holds no finished study, or is of a newer format.
    """
    folder = as_path("folder", folder).absolute()
    manifest = read_manifest(folder)
    finished = finished_parts(folder, manifest)
    if len(finished) < manifest["batches"] and not (partial and finished):
        raise InputError(
            f"{folder} has {len(finished):,} of its {manifest['batches']:,} batches; run the study "
            "again to finish it" + (", or pass partial=True" if finished else "")
        )
    parts = [part_path(folder, number) for number in finished]
    return Results(manifest, parts, where, None if columns is None else as_list(columns))
