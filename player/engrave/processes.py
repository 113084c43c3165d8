"""Starts engraver processes. One is kept waiting, because starting takes longer than engraving a page."""

import atexit
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

CHILDREN = ("player.engrave.child", "player.engrave.convert")
CHILD_FLAG = "--child"

_spares: list[subprocess.Popen[bytes]] = []
_lock = threading.Lock()


def command(module: str = CHILDREN[0]) -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, CHILD_FLAG, module]
    # -P: a folder named "player" in the working directory must not stand in for the package.
    return [sys.executable, "-P", "-m", module]


def start(arguments: Sequence[str]) -> subprocess.Popen[bytes]:
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    pipe = subprocess.PIPE
    return subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, creationflags=no_console)


def keep_one_ready() -> None:
    """A waiting process ends by itself when its input closes, so it cannot outlive this one."""
    with _lock, suppress(OSError):
        if not _spares:
            _spares.append(start(command()))


def take() -> subprocess.Popen[bytes]:
    with _lock:
        spare = _spares.pop() if _spares else None
    return spare if spare and spare.poll() is None else start(command())


@atexit.register
def _end_spares() -> None:
    for spare in _spares:
        with spare:
            spare.kill()
