"""Reading a million lines, as a share of the time that the last release takes."""

import csv
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import chainsim
from benchmarks import pages, release
from benchmarks.measuring import best_seconds

LINES = 1_000_000
TITLES, FOOTER = "Acme Ltd\nSales by item\n\n", "\nSource: ERP\n"
ABOUT = """# Reading a million lines

The CPU time of `read_demand`, as the better of two runs, on the machine of
[Performance](../background/performance.md). The weekly history has three columns, and the invoice
lines have seven."""


def tables() -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(0)
    weeks = pd.date_range("2021-01-04", periods=200, freq="7D").strftime("%Y-%m-%d")
    days = pd.date_range("2022", periods=730).strftime("%d.%m.%Y")
    skus = np.array([f"S{number:05}" for number in range(LINES // len(weeks))])
    history = {
        "sku": np.repeat(skus, len(weeks)),
        "week": np.tile(weeks, len(skus)),
        "units": random.poisson(20, LINES),
    }
    lines = {
        "Invoice": np.arange(LINES) // 3,
        "Date": days[np.sort(random.integers(len(days), size=LINES))],
        "Status": random.choice(["Shipped", "Delivered"], LINES),
        "Customer": random.choice([f"C{number}" for number in range(3000)], LINES),
        "Item": random.choice(skus, LINES),
        "Quantity": 1 + random.poisson(3, LINES),
        "Price": random.uniform(1, 99, LINES).round(2),
    }
    return {"weekly history": pd.DataFrame(history), "invoice lines": pd.DataFrame(lines)}


def with_notes(text: str, note: str = "seen") -> str:
    """A last column that every other row lacks."""
    header, *rows = text.splitlines()
    rows[::2] = [f"{row},{note}" for row in rows[::2]]
    return "\n".join([f"{header},Note", *rows])


def files() -> Iterator[tuple[str, bytes]]:
    """Each table as plain UTF-8, and as the other things that exports often are."""
    for name, table in tables().items():
        text = table.to_csv(index=False)
        accented = text.replace("S00", "Sé0")
        yield name, text.encode()
        yield f"{name}, with titles and a footer", f"{TITLES}{text}{FOOTER}".encode()
        yield f"{name}, in cp1252", accented.encode("cp1252")
        yield f"{name}, in UTF-16", accented.encode("utf-16")
        yield f"{name}, with rows of two widths", with_notes(text).encode()
        quoted = table.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
        yield f"{name}, with quotes and rows of two widths", with_notes(quoted).encode()
        broken = with_notes(quoted, '"Seen, ""late""\nby post"')
        yield f"{name}, with those and a comma and a line break in quotes", broken.encode()


def main() -> None:
    if not release.is_ready():
        print(release.IS_MISSING)
        return
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, raw in files():
            (path := Path(folder) / "sales.csv").write_bytes(raw)
            now, then = (
                float(release.run("benchmarks.reading", path, released=released))
                for released in (False, True)
            )
            rows.append([name, f"{now:.2f}", f"{now / then:.2f}"])
            print(f"{name}: {now:.2f} s, or {now / then:.2f} of version {release.VERSION}'s time")
    if "--page" in sys.argv:
        results = pages.table(["File", "Seconds", f"Share of {release.VERSION}'s time"], rows)
        pages.write_page("reading", "python -m benchmarks.reading --page", ABOUT, results)


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--page"]):
        warnings.simplefilter("ignore")  # About the guessed encoding.
        print(best_seconds(lambda: chainsim.read_demand(sys.argv[1]), repeats=2))
    else:
        main()
