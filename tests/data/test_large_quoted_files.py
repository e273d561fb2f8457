"""A large file with quotes and uneven rows has the cells that the csv module finds in it."""

import numpy as np
import pytest

from chainsim.data.cells import delimited
from chainsim.data.cells.large_text import read_large


def text_with(note):
    rows = [f'"A{row % 7}", "week {row}",{row % 5}' + f",{note}" * (row % 2) for row in range(3000)]
    return "\n".join(['"Item","Week","Units","Note"', *rows])


def cells(grid):
    return np.array(grid.texts.to_pylist(), object)[grid.codes].tolist()


@pytest.mark.parametrize("note", ["seen", '"seen"', '""', '" so; so "'])
def test_quotes_around_whole_cells_are_taken_off(note):
    text = text_with(note)
    quickly = read_large(text.encode(), "utf-8", ",", text)
    by_rows = delimited.read_delimited(text.encode(), "utf-8", ",")
    assert len(text) < delimited.LARGE
    assert cells(quickly) == cells(by_rows)
    assert quickly.lines.tolist() == by_rows.lines.tolist()
    assert quickly.widths.tolist() == by_rows.widths.tolist()


@pytest.mark.parametrize("note", ['"a,b"', '","', '"a\nb"', '"a""b"', '"a"",""b"', '3" nail', '"a'])
def test_any_other_quotes_are_left_to_the_csv_module(note):
    text = text_with(note)
    assert read_large(text.encode(), "utf-8", ",", text) is None
