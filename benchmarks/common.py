"""Shared by the benchmarks. Run them from the checkout: python -m benchmarks.NAME"""

import compileall
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from PySide6.QtCore import QEventLoop, Qt, QTimer

from player.mei.document import Document, id_of
from player.score.score import Score
from player.ui.application import application, load_sound_libraries
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import MainWindow
from tests.builders import CORPUS
from tests.speaker import Speaker

QUARTET = CORPUS / "scores" / "v51_Beethoven_Op18_No1.mei"


def report(name: str, value: float, unit: str, limit: float | None = None) -> None:
    verdict = "" if limit is None else f"  (target {limit:g}: {'met' if value <= limit else 'MISSED'})"
    print(f"{name:62}{value:9.2f} {unit}{verdict}", flush=True)


def checkouts_to_compare() -> dict[str, Path]:
    """This checkout, and the one that the command line names. Both are compiled, as an installed copy would be."""
    checkouts = {"This": Path(__file__).resolve().parents[1]} | ({"Other": Path(sys.argv[1])} if sys.argv[1:] else {})
    for checkout in checkouts.values():
        compileall.compile_dir(checkout / "player", quiet=1)
    return checkouts


@contextmanager
def fresh_environment(checkout: Path) -> Iterator[dict[str, str]]:
    """The variables with which a command runs from a checkout, with no settings and an empty cache."""
    with tempfile.TemporaryDirectory() as home:
        folders = {f"XDG_{name}_HOME": home for name in ("CONFIG", "CACHE", "STATE")}
        yield os.environ | folders | {"PYTHONPATH": str(checkout)}


@contextmanager
def scratch_window(speaker: Speaker | None = None) -> Iterator[tuple[MainWindow, Path]]:
    if not CORPUS.is_dir():
        sys.exit(f"the benchmarks need the corpus in {CORPUS}")
    os.environ.update(speaker.environment if speaker else {})
    load_sound_libraries()
    application()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = str(Path(scratch) / "cache")
        window = MainWindow(Settings(Path(scratch) / "settings.ini"))
        window.late_features.build_all()
        window.resize(1360, 860)
        window.show()
        run_for(1)
        yield window, Path(scratch)
        window.hide()
        window.session.close()
        window.score_feature.source.stop()
        window.printed.source.stop()


def run_until(condition: Callable[[], object], timeout_s: float = 300) -> None:
    loop, deadline = QEventLoop(), time.perf_counter() + timeout_s
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: loop.quit() if condition() or time.perf_counter() > deadline else None)
    timer.start()
    loop.exec()
    timer.stop()
    if not condition():
        sys.exit("timed out")


def run_for(seconds: float) -> None:
    end = time.perf_counter() + seconds
    run_until(lambda: time.perf_counter() > end, seconds + 60)


def open_settled(window: MainWindow, path: Path) -> None:
    window.open(Request(path))
    run_until(lambda: not window.opener.request and window.score.is_settled and window.timeline.is_settled)


@contextmanager
def stalls_ms() -> Iterator[list[float]]:
    """The gaps between the beats of a 2 ms timer in the window's thread."""
    beats, gaps = [time.perf_counter()], []
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: (beats.append(time.perf_counter()), gaps.append(1000 * (beats[-1] - beats[-2]))))
    timer.start()
    yield gaps
    timer.stop()


def memory_mb() -> float:
    """Resident, with the engraver's process."""
    total = 0
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        try:
            total += process.memory_info().rss if "python" in process.name() else 0
        except psutil.Error:
            continue
    return total / 1e6


def quartet_with(folder: Path, audio: str, point_count: int) -> Path:
    """The 949-bar quartet with a recording at the written tempo, its points on notes spread over the whole work."""
    score = Score(Document.read(QUARTET))
    notes = [
        (start_s + score.bars[bar].seconds_at(event.onset), id_of(event.element))
        for bar, start_s in zip(score.order, score.starts_s, strict=False)
        for event in score.bars[bar].events
        if id_of(event.element)
    ]
    chosen = [notes[n * len(notes) // point_count] for n in range(point_count)]
    points = "".join(
        f'<when absolute="00:{int(s // 60):02}:{s % 60 + n % 4 / 1000:06.3f}" abstype="time" data="#{name}"/>\n'
        for n, (s, name) in enumerate(chosen)
    )
    clips = "".join(f'<clip label="Part {n}" begin="{30 * n}" end="{30 * n + 30}"/>\n' for n in range(54))
    recording = f'<recording betype="time"><avFile target="{audio}"/>\n{points}{clips}</recording>'
    path = folder / "quartet.mei"
    text = QUARTET.read_text(encoding="utf-8").replace("<body>", f"<performance>{recording}</performance><body>", 1)
    path.write_text(text, encoding="utf-8")
    return path
