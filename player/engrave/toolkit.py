"""Starts Verovio. Only child processes may import this."""

import os
from pathlib import Path
from typing import Any, TypeAlias

import verovio

Toolkit: TypeAlias = verovio.toolkit


def new_toolkit(options: dict[str, Any]) -> Toolkit:
    """Returns a Verovio toolkit with these options. It changes the process's working folder."""
    # On Windows, Verovio cannot open its fonts by a path that is not ASCII, as under a user named José.
    os.chdir(Path(verovio.__file__).parent / "data")
    verovio.setDefaultResourcePath(".")
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(options)
    return toolkit
