"""A large file with quotes and uneven rows has the cells that the csv module finds in it."""

import numpy as np
import pytest

from chainsim import InputError
from chainsim.data.cells import large_text
from chainsim.data.cells.delimited import read_delimited

NOTES = ["seen", '""', '"a,b"', '","', '"a\nb"', '"a""b"', '"a"",""b"', '3" nail', '"é" b', ' "a,"']


def contents(grid):
    cells = np.array(grid.texts.to_pylist(), object)[grid.codes]
    return cells.tolist(), grid.lines.tolist(), grid.widths.tolist()


def read_both_ways(text):
    """The csv module reads a text as small as these. None stands for a quote that is not closed."""
    quickly = large_text.read_large(text.encode(), "utf-8", ",")
    try:
        by_rows = contents(read_delimited(text.encode(), "utf-8", ","))
    except InputError:
        by_rows = None
    return quickly and contents(quickly), by_rows


@pytest.mark.parametrize("note", NOTES)
def test_quoted_cells_are_whole_wherever_a_block_ends(note, monkeypatch):
    monkeypatch.setattr(large_text, "BYTES_AT_ONCE", 100)
    rows = [f'"A{row % 7}", "week {row}",{row % 5}' + f",{note}" * (row % 2) for row in range(200)]
    quickly, by_rows = read_both_ways("\r\n".join(['"Item","Week","Units","Note"', *rows]))
    assert quickly == by_rows
    assert len(quickly[0]) == 201


def test_random_text_is_split_alike_or_left_to_the_csv_module():
    random, split = np.random.default_rng(0), 0
    for _ in range(250):
        text = "a,b\n" + "".join(random.choice(list('aé ,,,""\n'), 25))
        quickly, by_rows = read_both_ways(text)
        assert quickly in (by_rows, None), text
        split += quickly is not None
    assert split > 80  # Many of the texts leave a quote open.


def test_a_quote_that_swallows_a_row_is_left_to_the_csv_module():
    assert read_both_ways('item,week,units\n"a,1,5\nb",1,6\n"c,2,5\nd,2,6\ne",3,7') == (None, None)
