"""The libraries whose versions can change a study's numbers."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata

FOR_EVERY_STUDY = ("chainsim", "numba", "numpy", "scipy")
FOR_SOME_METHODS = ("arch", "cma", "holidays", "pmdarima", "statsmodels")
OPTIONAL = ("statsforecast", "coreforecast")
DECIDE_THE_DIGITS = (*FOR_EVERY_STUDY, *FOR_SOME_METHODS, *OPTIONAL)
"""Results that were made with different versions of one of these are never put together."""

_version = cache(metadata.version)


def installed_versions(libraries: Iterable[str]) -> dict[str, str]:
    versions = {}
    for name in libraries:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = _version(name)
    return versions
