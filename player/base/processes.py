"""Child processes. One of a kind can be kept waiting, because starting takes longer than its first job."""

import atexit
import os
import pickle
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
PAGE_DECODER = "player.pages.child"
PAGE_READER = "player.omr.child"
ALIGNER = "player.align.child"
AUDIO_ANALYSER = "player.align.prefetch_child"
FONT_CONVERTER = "player.engrave.fonts"
CHILDREN = (ENGRAVER, CONVERTER, SOUND_DEVICE, PAGE_DECODER, PAGE_READER, ALIGNER, AUDIO_ANALYSER, FONT_CONVERTER)
CHILD_FLAG = "--child"

CHANNEL_FAULTS = OSError, ValueError, EOFError, pickle.UnpicklingError
"""What is raised by reading from or writing to a child that has gone."""

_EXIT_WAIT_S = 2.0
# The exit codes after SIGKILL, with which the system frees memory, and after SIGTERM.
_KILLED = (-9, -15)

Process = subprocess.Popen[bytes]

_spares: dict[str, Process] = {}
_running: list[Process] = []
_lock = threading.RLock()


def command(module: str) -> list[str]:
    """Returns the command line that runs `module` as a child process, also in a bundle."""
    if getattr(sys, "frozen", False):
        return [sys.executable, CHILD_FLAG, module]
    # -P: a folder named "player" in the working directory must not stand in for the package.
    return [sys.executable, "-P", "-m", module]


def start(arguments: Sequence[str]) -> Process:
    """Starts a process with pipes to its input and from its output, and notes it for `kill_all`."""
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    pipe = subprocess.PIPE
    process = subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, creationflags=no_console)
    with _lock:
        _running[:] = [*(one for one in _running if one.returncode is None), process]
    return process


def keep_one_ready(module: str) -> None:
    """Starts a spare process for `module`, unless one is waiting.

    A waiting process ends by itself when its input closes, so it cannot outlive this one.
    """
    with _lock, suppress(OSError):
        if module not in _spares:
            _spares[module] = start(command(module))


def take(module: str) -> Process:
    """Returns the spare process for `module` if one is waiting, or else a new one."""
    with _lock:
        spare = _spares.pop(module, None)
    return spare if spare and spare.poll() is None else start(command(module))


def end(process: Process) -> None:
    """Kills a process, closes its pipes, and waits for it."""
    with suppress(OSError), process:
        process.kill()


def exit_code(process: Process) -> int | None:
    """Returns the exit code of a process whose pipe has broken, or None if it goes on running."""
    try:
        return process.wait(_EXIT_WAIT_S)
    except subprocess.TimeoutExpired:
        return None


def second_death_message(name: str, code: int | None) -> str:
    """Says why a job is given up, after the process called `name` has died twice over it."""
    if code in _KILLED:
        return f"{name} was stopped twice by the system or by another program; the computer may be short of memory"
    return f"{name} crashed on it twice"


def kill_all() -> None:
    for process in list(_running):
        process.kill()


def become_child() -> BinaryIO:
    """Sets this process up as a child, and returns the channel to its parent.

    Nothing that a library prints can land in the channel. Ctrl-C is left to the parent.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return channel


def use_one_thread_for_matrices() -> None:
    """Keeps NumPy to one thread, for processes that run side by side. Call it before NumPy is imported."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


def lower_priority(niceness: int) -> None:
    """Lets the sound and the window come before this process. Windows has one lower class for any `niceness`."""
    if sys.platform == "win32":
        import psutil

        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(max(0, niceness - os.nice(0)))


@atexit.register
def _end_spares() -> None:
    for spare in _spares.values():
        end(spare)
