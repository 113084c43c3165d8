"""Edits of thousands of things at once in the 949-bar quartet, and of one among them. Each is timed to its repaint."""

import statistics
from collections.abc import Callable
from pathlib import Path

from benchmarks.common import open_settled, quartet_with, report, run_for, run_until, scratch_window, stalls_ms
from benchmarks.editing import edit_ms, redo, undo
from player.api.recording import Recording
from player.editing import annotations, chords, points
from player.project.edition import Edition
from player.score.model import Place
from player.score.score import Score
from player.session.views import View
from player.ui.files import autosave
from player.ui.window import MainWindow
from tests.builders import write_silence

TEXT = annotations.AnnotationFields("Listen to the cello")


def alignment(score: Score, with_notes: bool) -> list[points.NewPoint]:
    """The points that the aligner would write for a performance at the written tempo."""
    found = []
    for index, start_s in zip(score.order, score.starts_s, strict=False):
        bar = score.bars[index]
        found.append(points.NewPoint(start_s, [bar.anchor], tag="aligned-90"))
        notes = [event for event in bar.events if with_notes and event.sounds and event.origin == "file"]
        for onset in sorted({note.onset for note in notes}):
            struck = [note.element for note in notes if note.onset == onset]
            found.append(points.NewPoint(start_s + bar.seconds_at(onset), struck, tag="aligned"))
    return found


def large_edit(window: MainWindow, name: str, change: Callable[[Edition], object]) -> None:
    """Reports on an edit, on what follows it, and on undoing and redoing it."""
    report(name, edit_ms(window, change), "ms", 50)
    with stalls_ms() as gaps:
        run_for(autosave.DELAY_MS / 1000 + 0.5)
    report("  longest stall afterwards, with the recovery copy", max(gaps), "ms", 50)
    report("  undo", edit_ms(window, undo), "ms", 50)
    report("  redo", edit_ms(window, redo), "ms", 50)


def table_of_annotations(path: Path, count: int) -> Path:
    path.write_text("time,text\n" + "".join(f"{0.8 * n + 0.1:.1f},Remark {n}\n" for n in range(count)), "utf-8")
    return path


def add_chords(edition: Edition) -> None:
    with edition.history.step("Add chord labels"):
        for bar in edition.score.bars:
            for quarters in (0, bar.quarters / 2):
                chords.add_chord(edition, Place(bar.index, quarters), "V7")


def main() -> None:
    with scratch_window() as (window, folder):
        write_silence(folder / "silence.flac", 1640)
        open_settled(window, quartet_with(folder, "silence.flac", 0))
        window.shared.views.show(View.EDIT)
        session = window.session
        recording = session.timeline.recording.element
        session.seek(300)
        run_for(1)

        def align(with_notes: bool) -> None:
            wanted = alignment(session.edition.score, with_notes)
            name = f"Write an alignment of {len(wanted):,} points"
            large_edit(window, name, lambda edition: points.add_points(edition, recording, wanted))

        align(with_notes=True)
        whens = [point.element for point in session.timeline.points]
        large_edit(window, "Delete them all", lambda edition: points.delete_points(edition, whens))
        align(with_notes=False)
        table = table_of_annotations(folder / "remarks.csv", 2000)
        name = "Import a table of 2,000 annotations, reading included"
        large_edit(window, name, lambda edition: Recording(edition, recording).import_data(table, "annotations"))
        session.edit(add_chords)
        run_until(lambda: window.score.is_settled)
        cases = {
            "an annotation among those": lambda e: annotations.annotate_place(e, Place(session.position.bar, 1), TEXT),
            "a chord label among 1,898": lambda e: chords.add_chord(e, Place(session.position.bar, 1), "I"),
        }
        for name, change in cases.items():
            made_ms, undone_ms = zip(*[(edit_ms(window, change), edit_ms(window, undo)) for _ in range(7)], strict=True)
            report(f"Add {name} (median of 7)", statistics.median(made_ms), "ms", 50)
            report("  undo", statistics.median(undone_ms), "ms", 50)


if __name__ == "__main__":
    main()
