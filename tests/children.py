"""Finds the child processes that a test has started, and makes them die."""

import sys
from contextlib import suppress

import psutil
import pytest

from player.base import processes

CRASH = "import os; os._exit(9)"
KILL = "import os, signal; os.kill(os.getpid(), signal.SIGKILL)"


def children(module):
    """Returns this process's children that run the module."""
    found = set()
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if module in child.cmdline():
                found.add(child)
    return found


def let_die(monkeypatch, module, times, code=CRASH):
    """The next processes for the module die as soon as they are given work. Returns a list that grows at each start."""
    real_take = processes.take
    starts = []

    def take(wanted):
        if wanted == module:
            starts.append(module)
            if len(starts) <= times:
                return processes.start([sys.executable, "-c", f"import sys; sys.stdin.buffer.read(1); {code}"])
        return real_take(wanted)

    monkeypatch.setattr(processes, "take", take)
    return starts


DEATHS = [
    (CRASH, "crashed on it twice"),
    pytest.param(KILL, "short of memory", marks=pytest.mark.skipif(sys.platform == "win32", reason="a POSIX signal")),
]
HANG = "import time; time.sleep(60)"
