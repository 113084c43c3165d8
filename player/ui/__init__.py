"""The window. The only package that imports Qt."""

import builtins
import ctypes
import sys
from contextlib import suppress
from importlib import import_module

_LOAD_LIBRARY_SEARCH_SYSTEM32 = 0x800

if sys.platform == "win32":
    # Qt needs Windows' own icuuc.dll. Anaconda has another of that name, which would be found first.
    with suppress(OSError):
        ctypes.WinDLL("icuuc.dll", winmode=_LOAD_LIBRARY_SEARCH_SYSTEM32)

# PySide replaces Python's import with one that reads the source of each module, in search of `from __feature__`.
# We do not use that, and it makes every later import a sixth slower.
_plain_import = builtins.__import__
import_module("PySide6.QtCore")
builtins.__import__ = _plain_import
