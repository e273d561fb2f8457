import matplotlib
import numpy as np
import pandas as pd
import pytest
from browsing import AWKWARD

from chainsim import InputError
from chainsim.report.parts.figure import BLUE, figure
from chainsim.report.parts.files import write_page
from chainsim.report.parts.page import Fact, Page, Section
from chainsim.report.parts.table import Table, number

NAMES = [*AWKWARD, "_x", "$\\no{", "倉庫"]


def bars():
    return figure(lambda axes: axes.barh(NAMES, range(7)), "<b>", "<b>", legend={"<b>": BLUE})


def page_of(*blocks, command="plan"):
    text = " ".join(AWKWARD)
    facts, sections = [Fact(text, text, text)], [Section(text, [text, *blocks])]
    return Page(command, text, f"Hold {text}.", text, facts, [text], sections, [text])


def column(page, position):
    return page.locator(f"td:nth-child({position})").all_inner_texts()


def test_users_text_stays_text_on_a_phone(open_page):
    table = Table.of(pd.DataFrame({"<b>": NAMES, "units": range(7)}))
    page = open_page(page_of(bars(), table).html(), width=375)
    assert page.inner_text("body").startswith("Hold <b> </script> $x$ =1+1.")
    assert page.locator("b").count() == 0
    assert set(NAMES) <= set(page.locator("svg text").all_text_contents())
    page.get_by_role("button", name="units").click()
    assert column(page, 1) == NAMES[::-1]


def test_a_long_table_sorts_numbers_as_numbers_and_filters_from_the_keyboard(open_page):
    units = np.arange(100_000.0) - 20
    units[7] = np.nan
    frame = pd.DataFrame({"item": [f"sku {n}" for n in range(len(units))], "units": units})
    page = open_page(page_of(Table.of(frame, formats={"units": ",.0f"})).html())
    assert page.locator("tbody tr").count() == 25
    page.get_by_role("button", name="units").press("Enter")
    assert column(page, 2)[:2] == ["99,979", "99,978"]
    page.keyboard.press("Space")
    assert column(page, 2)[:2] == ["-20", "-19"]
    page.get_by_role("button", name="Next").press("Enter")
    assert page.get_by_role("status").inner_text() == "Rows 26–50 of 100,000"
    page.get_by_role("searchbox").fill("SKU 9999")
    assert column(page, 1) == ["sku 9999", *(f"sku 9999{n}" for n in range(10))]


def test_in_a_notebook_styles_do_not_leak_and_the_frame_fits(open_page):
    shown = page_of(bars(), bars(), bars(), bars())._repr_html_()
    page = open_page(f"<!doctype html><meta charset=utf-8><h1>Mine</h1>{shown}{shown}")
    assert page.evaluate("getComputedStyle(document.querySelector('h1')).fontSize") == "32px"
    for frame in page.frames[1:]:
        assert frame.inner_text("h1").startswith("Hold <b>")
        frame.wait_for_function("() => innerHeight >= document.body.offsetHeight")
    assert len(page.frames) == 3


def test_a_figure_neither_reads_nor_changes_the_users_settings():
    plain = bars()
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert bars() == plain
        assert matplotlib.rcParams["font.size"] == 30


def test_a_page_replaces_only_its_own_commands_page(tmp_path):
    path = tmp_path / "report.html"
    write_page(path, page_of())
    write_page(path, page_of("again"))
    with pytest.raises(InputError, match="is not a page that `chainsim measure` wrote"):
        write_page(path, page_of(command="measure"))
    assert "again" in path.read_text("utf-8")
    path.write_text("<html>mine")
    for taken in (path, tmp_path, tmp_path / "no" / "page.html"):
        with pytest.raises(InputError):
            write_page(taken, page_of())
    assert path.read_text() == "<html>mine"


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234567.8, "1,234,568"), (0.012345, "0.0123"), (-9.999, "-10.0"), (0, "0"), (np.inf, "–")],
)
def test_numbers_have_three_significant_digits(value, text):
    assert number(value) == text
