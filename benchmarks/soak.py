"""Random actions during playback, on the demo with its printed pages: python -m benchmarks.soak [MINUTES]

Every few hundred actions, all edits are taken back and forgotten, so that a longer history does not pass for a leak.
"""

import gc
import random
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtCore import QObject

from benchmarks.common import open_settled, report, run_for, scratch_window
from player.base.assets import DEMO
from player.editing import chords, spans
from player.score.model import Place
from player.score.spans import whole_bars
from player.ui.window import MainWindow
from tests.speaker import Speaker

COMMANDS = (
    "next_bar", "previous_bar", "next_section", "other_pass", "next_recording", "written", "slower", "faster", "loop",
    "zoom_in", "zoom_out", "zoom_reset", "timeline_in", "timeline_out", "add_point", "split", "next_point", "later",
    "earlier", "clip_here", "delete", "undo", "undo", "undo", "redo", "clicks", "against_score", "compare",
    "spectrogram", "save", "show_pages", "one_line", "recordings", "large_chart", "next_doubt", "accept", "fit",
)  # fmt: skip
ROUND_ACTIONS = 300


def act(window: MainWindow, chance: random.Random) -> None:
    session, kind, bar = window.session, chance.random(), chance.randrange(28)
    if kind < 0.15:
        session.seek(chance.uniform(0, session.timeline.end_s))
    elif kind < 0.19:
        window.resize(chance.randint(900, 1400), chance.randint(640, 880))
    elif kind < 0.22:
        session.edit(lambda e: spans.add_span(e, whole_bars(e.score, bar, bar + 3), chance.choice("abc"), "motif"))
    elif kind < 0.25:
        session.edit(lambda edition: chords.add_chord(edition, Place(bar), "V7"))
    elif kind < 0.27:
        window.shared.staff_visibility.show_only(
            chance.sample(window.shared.staff_visibility.ensemble, chance.randint(1, 2))
        )
    elif kind < 0.30:
        window.comparison.panel.shows.setCurrentIndex(chance.randrange(window.comparison.panel.shows.count()))
    elif kind < 0.305:
        window.commands["align_notes"].trigger()
    else:
        window.commands[chance.choice(COMMANDS)].trigger()
    session.play()


def forget_edits(window: MainWindow) -> None:
    def take_back(edition) -> None:
        while edition.history.done:
            edition.history.retract()
        edition.history.undone.clear()

    window.jobs.cancel_all()
    window.session.edit(take_back)


def demo_with_pages(folder: Path) -> Path:
    path = shutil.copytree(DEMO.parent, folder / "demo") / DEMO.name
    for arguments in (
        ("handout", path, "-o", folder / "pages.pdf"),
        ("convert", path, folder / "pages.pdf", "-o", both := path.with_stem("both")),
    ):
        subprocess.run([sys.executable, "-m", "player", *arguments], check=True, capture_output=True)
    return both


def main() -> None:
    minutes, faults, sizes, chance = float(sys.argv[1]) if sys.argv[1:] else 20, [], [], random.Random(1)
    sys.excepthook = lambda *raised: (faults.append(raised[1]), sys.__excepthook__(*raised))
    threading.excepthook = lambda raised: sys.excepthook(raised.exc_type, raised.exc_value, raised.exc_traceback)
    with Speaker(keeps_samples=False) as speaker, scratch_window(speaker) as (window, folder):
        open_settled(window, demo_with_pages(folder))
        end = time.monotonic() + 60 * minutes
        while time.monotonic() < end:
            act(window, chance)
            run_for(chance.uniform(0.02, 0.2))
            sizes.append(psutil.Process().memory_info().rss / 1e6)
            if len(sizes) % ROUND_ACTIONS == 0:
                forget_edits(window)
                gc.collect()
                print(
                    f"{len(sizes)} actions: {len(gc.get_objects())} objects, {len(window.findChildren(QObject))} of Qt"
                )
        report("Actions", len(sizes), "")
        report("Dropouts", window.session.engine.dropouts, "", 0)
    for number, part in enumerate(np.array_split(sizes, 5), 1):
        report(f"Median memory of the window's process in fifth {number}", float(np.median(part)), "MB")
    report("Exceptions", len(faults), "", 0)


if __name__ == "__main__":
    main()
