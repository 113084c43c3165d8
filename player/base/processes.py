"""Child processes. One of a kind can be kept waiting, because starting takes longer than its first job."""

import atexit
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import BinaryIO

ENGRAVER = "player.engrave.child"
CONVERTER = "player.convert.child"
SOUND_DEVICE = "player.audio.device"
PAGES = "player.pages.child"
ALIGNER = "player.align.child"
CHILDREN = (ENGRAVER, CONVERTER, SOUND_DEVICE, PAGES, ALIGNER)
CHILD_FLAG = "--child"

Process = subprocess.Popen[bytes]

_spares: dict[str, Process] = {}
_running: list[Process] = []
_lock = threading.RLock()


def command(module: str) -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, CHILD_FLAG, module]
    # -P: a folder named "player" in the working directory must not stand in for the package.
    return [sys.executable, "-P", "-m", module]


def start(arguments: Sequence[str]) -> Process:
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    pipe = subprocess.PIPE
    process = subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, creationflags=no_console)
    with _lock:
        _running[:] = [*(one for one in _running if one.returncode is None), process]
    return process


def keep_one_ready(module: str) -> None:
    """A waiting process ends by itself when its input closes, so it cannot outlive this one."""
    with _lock, suppress(OSError):
        if module not in _spares:
            _spares[module] = start(command(module))


def take(module: str) -> Process:
    with _lock:
        spare = _spares.pop(module, None)
    return spare if spare and spare.poll() is None else start(command(module))


def end(process: Process) -> None:
    """Also closes its pipes, and waits for it."""
    with suppress(OSError), process:
        process.kill()


def kill_all() -> None:
    for process in list(_running):
        process.kill()


def become_child() -> BinaryIO:
    """Gives the channel to the parent, where nothing that a library prints can land. Ctrl-C is for the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return channel


@atexit.register
def _end_spares() -> None:
    for spare in _spares.values():
        end(spare)
