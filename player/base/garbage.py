"""Keeps Python's garbage collector from stalling the window while, and after, very many objects are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_OBJECTS = 20_000
"""A collection over so many objects takes about 10 ms, and each would be looked at three times or more."""


@contextmanager
def collection_paused() -> Iterator[None]:
    """Collects no garbage inside the block. If that made very many objects, later collections leave them out.

    Such objects are still freed when nothing refers to them. Only cycles stay, until another file is opened.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if len(gc.get_objects(generation=0)) > _MANY_OBJECTS:
            gc.freeze()
        gc.enable()
