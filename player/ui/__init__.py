"""The window. The only package that imports Qt."""

import ctypes
import sys
from contextlib import suppress

_LOAD_LIBRARY_SEARCH_SYSTEM32 = 0x800

if sys.platform == "win32":
    # Qt needs Windows' own icuuc.dll. Anaconda has another of that name, which would be found first.
    with suppress(OSError):
        ctypes.WinDLL("icuuc.dll", winmode=_LOAD_LIBRARY_SEARCH_SYSTEM32)
