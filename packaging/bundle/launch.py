"""The entry point of the bundle, for the application and for its child processes."""

import ctypes.util
import os
import sys
from importlib import import_module
from pathlib import Path

from player.base.processes import CHILD_FLAG, CHILDREN


def prefer_bundled_portaudio() -> None:
    """sounddevice asks the system where PortAudio is. Its wheels hold their own only for Windows and macOS."""
    bundled, find = Path(sys._MEIPASS) / "libportaudio.so.2", ctypes.util.find_library
    if bundled.exists():
        ctypes.util.find_library = lambda name: str(bundled) if name == "portaudio" else find(name)


def main() -> int:
    prefer_bundled_portaudio()
    if sys.argv[1:2] == [CHILD_FLAG] and sys.argv[2:3] and sys.argv[2] in CHILDREN:
        import_module(sys.argv[2]).main()
        return 0
    # A Windows program without a console has no output streams.
    sys.stdout, sys.stderr = (stream or Path(os.devnull).open("w") for stream in (sys.stdout, sys.stderr))  # noqa: SIM115
    return import_module("player.cli").main()


sys.exit(main())
