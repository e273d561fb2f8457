"""When Python looks for garbage while a batch runs."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

RARELY = 200_000


@contextmanager
def collecting_rarely(is_large: bool) -> Iterator[None]:
    """A large network's events would keep it looking for a fifth of the time.

    It looks once beforehand, because the last engine is full of cycles. A full look pays only if
    that engine was large.
    """
    gc.collect(2 if is_large else 1)
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], RARELY) if usual[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
