"""The page of results on shortages. Each trial writes its own section, and leaves the others."""

import textwrap
from pathlib import Path

import pandas as pd

PAGE = Path(__file__).parents[1] / "docs" / "results" / "shortages.md"
OPENING = """\
<!-- Written by python -m analysis.shortages vn2 censored targets days, and python -m analysis.lost_sales -->
# Lost sales, stock-outs and lead times

These trials check what [the guide](../guides/shortages.md) describes. They read their data from the folder that
`CHAINSIM_SHARED` names. A hold-out is the last quarter of a file. The methods were developed on the periods before
the hold-outs, and on other data. But the hold-outs are not wholly unseen: earlier methods were scored on them, and
their misses showed what needed work.
"""  # noqa: E501


def write_section(title: str, method: str, table: pd.DataFrame) -> None:
    """The table's cells are text, and its index names the rows."""
    rows = [["", *table.columns], ["---"] * (1 + len(table.columns)), *table.reset_index().values]
    lines = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    text = textwrap.fill(" ".join(method.split()), 120, break_on_hyphens=False)
    parts = PAGE.read_text("utf-8").split("\n## ")[1:] if PAGE.exists() else []
    sections = {part.partition("\n")[0]: part for part in parts}
    sections[title] = f"{title}\n\n{text}\n\n{lines}"
    PAGE.parent.mkdir(exist_ok=True)
    PAGE.write_text("\n## ".join([OPENING, *sections.values()]), "utf-8")
    print(sections[title], flush=True)
