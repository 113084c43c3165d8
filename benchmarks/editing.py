"""Editing and saving the 949-bar quartet with 20,000 points."""

import statistics
import time
from collections.abc import Callable

from PySide6.QtWidgets import QApplication

from benchmarks.common import open_settled, quartet_with, report, run_for, run_until, scratch_window
from player.project.edition import Edition
from player.session.views import View
from player.ui.window import MainWindow
from tests.builders import write_silence


def edit_ms(window: MainWindow, change: Callable[[Edition], object]) -> float:
    """Makes an edit, and returns the time until it is repainted."""
    run_for(0.2)
    start = time.perf_counter()
    assert window.session.edit(change)
    QApplication.processEvents()
    return 1000 * (time.perf_counter() - start)


def undo(edition: Edition) -> None:
    edition.history.undo()


def redo(edition: Edition) -> None:
    edition.history.redo()


def main() -> None:
    with scratch_window() as (window, folder):
        write_silence(folder / "silence.flac", 1640)
        open_settled(window, quartet_with(folder, "silence.flac", 20_000))
        window.shared.views.show(View.EDIT)
        run_for(1)
        session, commands = window.session, window.commands

        def select_barline() -> None:
            begin_s = session.timeline.score_map.passes[session.position.number].begin_s
            window.selection.set_items([p.element for p in session.timeline.points if p.seconds == begin_s][:1])

        cases = {
            "Drop a point": (lambda: None, "add_point"),
            "Move a barline and its notes": (select_barline, "slightly_later"),
            "Split a clip": (lambda: None, "split"),
            "Delete a point": (select_barline, "delete"),
            "Undo": (lambda: None, "undo"),
        }
        for name, (prepare, command) in cases.items():
            taken_ms = []
            for count in range(15):
                session.seek(101.3 + 97 * count)
                prepare()
                run_for(0.5)
                before, start = session.timeline, time.perf_counter()
                commands[command].trigger()
                QApplication.processEvents()
                taken_ms.append(1000 * (time.perf_counter() - start))
                assert session.timeline is not before
            report(f"{name}, until repainted (median of 15)", statistics.median(taken_ms), "ms", 50)
        start = time.perf_counter()
        window.files.saver.save()
        run_until(lambda: not session.edition.is_modified)
        report("Save", time.perf_counter() - start, "s", 0.5)


if __name__ == "__main__":
    main()
