"""Tells one state of the code from another, so that what older code has left in the cache is not used."""

import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from player.base.version import VERSION


@cache
def code_identity(*modules: str) -> str:
    """Returns a text that changes whenever one of these modules or packages does, even between releases.

    It goes by the sizes and times of their files, and does not import them.
    """
    # A bundle has no source files, but its program changes with them.
    files = [Path(sys.executable)]
    for spec in map(find_spec, modules):
        if spec and spec.origin:
            origin = Path(spec.origin)
            is_own_package = spec.submodule_search_locations and spec.name.startswith("player.")
            files += sorted(origin.parent.glob("*.py")) if is_own_package else [origin]
    stamps = []
    for path in files:
        with suppress(OSError):
            status = path.stat()
            stamps.append((path.name, status.st_size, status.st_mtime_ns))
    return ascii((VERSION, stamps))
