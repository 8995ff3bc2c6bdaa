"""Keeps Python's garbage collector out of work that makes many containers and no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Searching a large graph's lists and dicts for cycles takes longer than making them.

    Only the call that stopped the collector touches it, so calls that overlap never leave it off.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
