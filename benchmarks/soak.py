"""Random seeks, edits, switches, reflows and speed changes during playback: python -m benchmarks.soak [MINUTES]"""

import random
import shutil
import sys
import threading
import time

import numpy as np
import psutil

from benchmarks.common import memory_mb, open_settled, report, run_for, scratch_window
from player.base.assets import DEMO
from player.ui.window import MainWindow
from tests.speaker import Speaker

COMMANDS = (
    "next_bar", "previous_bar", "next_section", "other_pass", "next_recording", "written", "slower", "faster", "loop",
    "zoom_in", "zoom_out", "zoom_reset", "timeline_in", "timeline_out", "add_point", "split", "next_point", "later",
    "earlier", "clip_here", "delete", "undo", "undo", "undo", "redo", "clicks", "against_score", "compare",
    "spectrogram", "save",
)  # fmt: skip


def act(window: MainWindow, chance: random.Random) -> None:
    session, kind = window.session, chance.random()
    if kind < 0.2:
        session.seek(chance.uniform(0, session.timeline.end_s))
    elif kind < 0.26:
        window.resize(chance.randint(900, 1600), chance.randint(640, 1000))
    else:
        window.commands[chance.choice(COMMANDS)].trigger()
    session.play()


def main() -> None:
    minutes, faults, memory, chance = float(sys.argv[1]) if sys.argv[1:] else 20, [], [], random.Random(1)
    sys.excepthook = lambda *raised: (faults.append(raised[1]), sys.__excepthook__(*raised))
    threading.excepthook = lambda raised: sys.excepthook(raised.exc_type, raised.exc_value, raised.exc_traceback)
    with Speaker(keeps_samples=False) as speaker, scratch_window(speaker) as (window, folder):
        open_settled(window, shutil.copytree(DEMO.parent, folder / "demo") / DEMO.name)
        end = time.monotonic() + 60 * minutes
        while time.monotonic() < end:
            act(window, chance)
            run_for(chance.uniform(0.02, 0.4))
            memory.append(memory_mb())
        report("Actions", len(memory), "")
        report("Dropouts", window.session.engine.dropouts, "", 0)
    for number, part in enumerate(np.array_split(memory, 5), 1):
        report(f"Median memory in fifth {number}", float(np.median(part)), "MB")
    report("Exceptions", len(faults), "", 0)
    run_for(1)
    report("Processes besides the waiting engraver", max(len(psutil.Process().children(recursive=True)) - 1, 0), "", 0)


if __name__ == "__main__":
    main()
