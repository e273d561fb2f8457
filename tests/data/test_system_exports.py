"""Exports in the layouts of real systems are read exactly, or after the answers they ask for."""

from collections import Counter

import pytest
from system_exports import EXPORTS

import chainsim
from chainsim.data.keys import typed

pytestmark = pytest.mark.filterwarnings("ignore::chainsim.data.questions.ReadingWarning")


def is_exact(table, export):
    """An item's name may have more to it than its id, such as its store."""
    expected, found = Counter(), Counter()
    for sale in export.sales:
        expected[getattr(sale, export.ids) if export.ids else "", sale.day] += sale.qty
    ids = {own for own, _ in expected}
    for name, day, y in table.itertuples(index=False):
        found[next((own for own in ids if own in name), name), day] += y
    return found == expected and table["unique_id"].nunique() == len(ids)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_exact_after_the_options_that_its_messages_offer(name, tmp_path):
    export, options = EXPORTS[name](), {}
    (path := tmp_path / "export").write_bytes(export.raw)
    while True:
        try:
            table = chainsim.read_demand(path, **options)
        except chainsim.InputError as error:
            said = str(error)
        else:
            said = " ".join(table.attrs["warnings"])
            if is_exact(table, export):
                break
        offered = {key: each for key, each in export.answers.items() if typed({key: each}) in said}
        assert offered.keys() - options.keys(), said or table.attrs["understood"]
        options |= offered
    assert export.answers or not said
