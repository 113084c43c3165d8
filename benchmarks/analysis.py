"""Editing the 949-bar quartet with 2,000 spans, while it plays."""

import statistics
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

import player
from benchmarks.common import open_settled, quartet_with, report, run_for, scratch_window
from benchmarks.tone import breaks_in, write_tone
from player.editing import chords, markup, spans
from player.score.model import Place
from player.score.spans import whole_bars
from tests.speaker import Speaker


def add_spans(path: Path) -> None:
    piece = player.open(path)
    bars = piece.bars
    for layer, length, count in (("form", 32, 29), ("form", 8, 118), ("key", 4, 237), ("cadence", 1, 700)):
        for n in range(count):
            piece.add_span(bars[n * length], bars[(n + 1) * length - 1], f"{layer} {n % 7}", layer=layer)
    for bar in bars[:916]:
        piece.add_span((bar, 1), (bar, 1.5), "x", layer="motif", staves=[1])
    assert len(piece.spans) == 2000
    piece.save()


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        write_tone(folder / "tone.flac", 1640)
        add_spans(path := quartet_with(folder, "tone.flac", 2000))
        open_settled(window, path)
        session = window.session
        session.seek(300)
        session.play()
        run_for(1)
        first = len(speaker.samples())

        def sounding():
            bar = session.position.bar
            return next(one for one in session.edition.spans if one.layer == "key" and bar in one.passage.bars)

        cases = {
            "Add a span": lambda e, span: spans.add_span(
                e, whole_bars(e.score, *[span.passage.end.bar] * 2), "y", "own"
            ),
            "Change a label": lambda e, span: markup.set_label(e, span.element, span.label + "′"),
            "Move an edge": lambda e, span: spans.move_edge(
                e, span, True, Place(span.passage.end.bar, 1 if span.passage.end.quarters > 1 else 2)
            ),
            "Add a chord": lambda e, span: chords.add_chord(e, span.passage.start, "V65"),
            "Undo": lambda e, span: e.history.undo(),
        }
        for name, edit in cases.items():
            taken_ms = []
            for _ in range(15):
                run_for(0.2)
                span, before, start = sounding(), window.score.marks, time.perf_counter()
                session.edit(lambda edition: edit(edition, span))  # noqa: B023
                QApplication.processEvents()
                taken_ms.append(1000 * (time.perf_counter() - start))
                assert window.score.marks is not before
            report(f"{name}, until repainted (median of 15)", statistics.median(taken_ms), "ms", 50)
        report("Breaks in the sound", breaks_in(speaker.samples()[first:, 0]), "", 0)


if __name__ == "__main__":
    main()
