"""A small log file, for a window that has no terminal to complain to."""

import logging
import platform
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from player.base.folders import log_folder
from player.base.version import VERSION

_FILE_BYTES = 200_000
_LINES_SHOWN = 200
LIBRARIES = ("PySide6-Essentials", "verovio", "av", "soundfile", "sounddevice", "numpy", "lxml", "pillow", "pypdfium2")

_log = logging.getLogger("player")
# Scripts and commands get their faults as exceptions and messages, and need no copy on stderr.
_log.addHandler(logging.NullHandler())


def log_file() -> Path:
    return log_folder() / "mei-player.log"


def start_logging() -> None:
    with suppress(OSError):
        log_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), "a", _FILE_BYTES, 1, "utf-8", errors="backslashreplace")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        _log.addHandler(handler)
        _log.setLevel(logging.INFO)
        _log.info("mei-player %s started", VERSION)


def _version_of(library: str) -> str:
    from importlib import metadata  # only diagnostics need it, and it is slow to import

    try:
        return f"{library} {metadata.version(library)}"
    except metadata.PackageNotFoundError:
        return f"{library} (version unknown)"


def diagnostics(*details: str) -> str:
    """Returns the versions, the `details` and the end of the log, for a bug report.

    The home folder, which holds the user's name, is left out.
    """
    lines = [
        f"mei-player {VERSION}{' (bundle)' if getattr(sys, 'frozen', False) else ''}",
        f"{platform.platform()}, Python {platform.python_version()}",
        ", ".join(map(_version_of, LIBRARIES)),
        *details,
        f"\nThe end of {log_file()}:",
    ]
    with suppress(OSError):
        lines += log_file().read_text(encoding="utf-8", errors="replace").splitlines()[-_LINES_SHOWN:]
    home = Path.home()
    return "\n".join(lines).replace(str(home), "~") if home.name else "\n".join(lines)
