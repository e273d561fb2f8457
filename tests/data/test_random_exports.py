"""Known demand, written as a random export, comes back exactly or after the questions it raises.

`python -m benchmarks.exports` does the same for 10,000 files.
"""

import pytest
from random_exports import outcome


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(80))
def test_a_random_export_is_read_exactly_or_asked_about(seed, tmp_path):
    how, is_exact = outcome(seed, tmp_path / "export")
    assert is_exact, how
