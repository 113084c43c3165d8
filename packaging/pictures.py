"""Makes the manual's pictures by doing its first lessons in a real window: python packaging/pictures.py [FOLDER]

The scan is the demo, printed and then aged. The performances that are compared are made up.
"""

import random
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QWidget

from player.audio.engine import Engine
from player.audio.midi_files import midi_bytes
from player.audio.output import SilentOutput
from player.base.assets import DEMO
from player.base.midi_sequence import MidiSequence
from player.cli import main as command
from player.editing import annotations, spans
from player.editing.credits import set_credits
from player.mei.credits import Credits
from player.project.edition import Edition
from player.score.spans import whole_bars
from player.ui.application import headless_application
from player.ui.common.settings import Settings
from player.ui.compare.figure_dialog import FigureDialog
from player.ui.snapshot import wait_until
from player.ui.window import MainWindow

SIZE_PX = 1180, 740
PERFORMANCES = 14


def bare_minuet(folder: Path) -> Path:
    text = re.sub(r"<annot\b[^>]*/>", "", DEMO.read_text(encoding="utf-8"))
    text = re.sub(r"<(performance|notesStmt|annot|harm)\b.*?</\1>", "", text, flags=re.DOTALL)
    (path := folder / "Minuet.mei").write_text(text, encoding="utf-8")
    return path


def scan_of(score: Path, path: Path) -> Path:
    command(["handout", str(score), "-o", str(printed := score.with_name("printed.pdf"))])
    with pypdfium2.PdfDocument(printed) as pdf:
        page = pdf[0].render(3).to_pil().convert("L")
    page = page.filter(ImageFilter.GaussianBlur(0.7)).rotate(0.35, Image.Resampling.BICUBIC, fillcolor=255)
    chance = np.random.default_rng(1)
    stains = Image.fromarray(chance.integers(236, 256, (9, 7), dtype=np.uint8)).resize(
        page.size, Image.Resampling.BICUBIC
    )
    shade = (0.12 + 0.88 * np.asarray(page) / 255) * np.asarray(stains) + chance.normal(0, 2, page.size[::-1])
    Image.fromarray((shade[..., None] * (0.99, 0.96, 0.88)).clip(0, 255).astype(np.uint8)).save(path, resolution=216)
    return path


def performances_of(score: Path, folder: Path) -> Path:
    """Each arches its phrases, of two or of eight bars, and the later ones are quicker."""
    written, chance = Edition.open(score).snapshot.written_sequence, random.Random(1)
    knots_s = np.arange(0, written.end_s + 2, 0.5)
    folder.mkdir()
    for number in range(PERFORMANCES):
        arches = [chance.uniform(0.02, 0.2) * np.abs(np.cos(np.pi * knots_s / phrase_s)) ** 3 for phrase_s in (3, 12)]
        paces = chance.gauss(1.15 - 0.02 * number, 0.05) + sum(arches) + [chance.gauss(0, 0.02) for _ in knots_s]
        times_s = 0.5 + 0.5 * np.cumsum([0, *paces[:-1]])
        spans_s = np.interp([tone[:2] for tone in written.tones], knots_s, times_s).tolist()
        tones = [tone._replace(start_s=a, end_s=b) for tone, (a, b) in zip(written.tones, spans_s, strict=True)]
        (folder / f"Recording {number + 1}.mid").write_bytes(midi_bytes(MidiSequence(tones)))
    return folder


@contextmanager
def window_on(folder: Path, *dropped: Path) -> Iterator[MainWindow]:
    window = MainWindow(Settings(Path(tempfile.mkdtemp(dir=folder), "settings.ini")), Engine(lambda _: SilentOutput()))
    window.late_features.build_all()
    try:
        window.resize(*SIZE_PX)
        window.show()
        window.take_files(list(dropped))
        settle(window)
        yield window
    finally:
        window.close_without_asking()


def settle(window: MainWindow) -> None:
    for _ in range(3):
        end_s = time.monotonic() + 0.15
        wait_until(lambda end_s=end_s: time.monotonic() > end_s and not (window.opener.request or window.jobs.running))
        wait_until(lambda: window.score.is_settled or not window.score.isVisible())
        wait_until(lambda: window.timeline.is_settled and window.comparison.panel.is_settled)


def save(widget: QWidget, path: Path) -> None:
    assert widget.grab().save(str(path), quality=90)


def teach(folder: Path, out: Path) -> None:
    scan = scan_of(bare_minuet(folder), folder / "Minuet in G.pdf")
    with window_on(folder, scan, Path(shutil.copy(DEMO.with_name("piano.opus"), folder / "Piano.opus"))) as window:
        assert len(window.session.timeline.score_map.passes) == 48, "the scan was not followed"
        window.notices.clear()
        window.resize(SIZE_PX[0], 900)
        window.session.seek(window.session.timeline.score_map.passes[2].begin_s + 0.8)
        settle(window)
        window.score.verticalScrollBar().setValue(40)
        save(window, out / "following.jpg")
        window.commands["correct_bars"].trigger()
        settle(window)
        save(window, out / "correcting.jpg")
        window.modes.escape()

        def mark(edition: Edition) -> None:
            for first, label in ((0, "A"), (8, "A′"), (16, "B"), (24, "C")):
                spans.add_span(edition, whole_bars(edition.score, first, first + 7), label, "form")
            text = "The opening figure comes back. Listen to what the left hand does this time."
            annotations.annotate_music(
                edition, [edition.score.bars[8].element], annotations.AnnotationFields(text, "", "")
            )

        window.session.edit(mark)
        window.session.seek(window.session.timeline.score_map.passes[8].begin_s + 0.6)
        window.presentation.presenter.start()
        window.showNormal()
        window.resize(*SIZE_PX)
        settle(window)
        for cue in window.session.playhead.cues_on_screen():
            window.presentation.show_cue(cue)
        save(window, out / "presenting.jpg")


def compare(folder: Path, out: Path) -> None:
    score = bare_minuet(folder)
    with window_on(folder, score, performances_of(score, folder / "recordings")) as window:
        timelines = window.session.edition.timelines
        assert [len(one.score_map.passes) for one in timelines] == [64] * PERFORMANCES, "the folder was not aligned"
        for number, one in enumerate(timelines):
            credits = Credits("Synthesised", 1935 + 6 * number)
            window.session.edit(lambda e, one=one, credits=credits: set_credits(e, one.recording_element(), credits))
        settle(window)
        save(window, out / "aligned.jpg")
        window.notices.clear()
        window.commands["large_chart"].trigger()
        window.comparison.panel.shows.setCurrentText("Tempo")
        for number in (0, 11):
            window.shared.compared_recordings.pick(timelines[number].recording_element(), True)
        settle(window)
        save(window, out / "comparing.jpg")
        window.comparison.panel.export.menu().actions()[0].trigger()
        dialog = window.findChild(FigureDialog)
        for tick in (dialog.grey, dialog.plots["heat"]):
            tick.setChecked(True)
        dialog.bars.setText("17-32")
        settle(window)
        save(dialog, out / "figure.jpg")


def analyse(folder: Path, out: Path) -> None:
    with window_on(folder, shutil.copytree(DEMO.parent, folder / "demo") / DEMO.name) as window:
        window.resize(SIZE_PX[0], 900)
        settle(window)
        window.selection.set_passage(whole_bars(window.session.edition.score, 2, 3))
        window.commands["add_clip"].trigger()
        settle(window)
        save(window, out / "analysing.jpg")


def main() -> None:
    out = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1] / "docs" / "pictures"
    out.mkdir(exist_ok=True)
    # The same paper size and decimal mark in every country.
    QLocale.setDefault(QLocale.c())
    headless_application()
    for lesson in (teach, compare, analyse):
        with tempfile.TemporaryDirectory() as scratch:
            lesson(Path(scratch), out)


if __name__ == "__main__":
    main()
