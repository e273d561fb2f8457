import os
from pathlib import Path

import pytest
from browsing import browser, open_page  # noqa: F401
from hypothesis import HealthCheck, settings

from chainsim.base.system.threads import one_thread

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _one_thread_for_each_test_process():
    """The processes already use every core, and idle threads of linear algebra would spin."""
    with one_thread():
        yield


@pytest.fixture
def shared_data():
    folder = os.environ.get("CHAINSIM_SHARED")
    if not folder or not (Path(folder) / "data").is_dir():
        pytest.skip("set CHAINSIM_SHARED to a folder whose data/ holds the real demand files")
    return Path(folder) / "data"
