"""How far the painted highlight is from the sound, on a click track through the real output."""

import time
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QEvent, QObject, QTimer

from benchmarks.common import open_settled, report, run_for, run_until, scratch_window
from player.ui.window import MainWindow
from tests.builders import bars, mei, points, recording
from tests.speaker import RATE_HZ, Speaker

CLICKS = 100


def click_track(folder: Path) -> Path:
    times_s = (1 + np.cumsum(np.random.default_rng(1).uniform(0.25, 0.4, CLICKS))).round(3)
    samples = np.zeros(round((times_s[-1] + 1) * 44_100))
    for seconds in times_s:
        samples[round(seconds * 44_100) :][:220] = 0.8 * np.cos(np.arange(220) * 0.3)
    soundfile.write(folder / "clicks.wav", samples, 44_100)
    anchors = points(*((seconds, f"m{n}") for n, seconds in enumerate(times_s, 1)))
    (folder / "clicks.mei").write_text(mei(bars(1, CLICKS), recording('<avFile target="clicks.wav"/>' + anchors)))
    return folder / "clicks.mei"


def click_frames(samples: np.ndarray) -> np.ndarray:
    loud = np.flatnonzero(np.abs(samples[:, 0]) > 0.25)
    return loud[np.diff(loud, prepend=-RATE_HZ) > RATE_HZ // 12]


class PaintWatcher(QObject):
    """Notes when each bar has first been painted lit."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window = window
        self.lit_at: dict[int, float] = {}
        window.score.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and (position := self._window.session.position):
            QTimer.singleShot(0, lambda: self.lit_at.setdefault(position.bar, time.perf_counter()))
        return False


def measure(window: MainWindow, speaker: Speaker) -> np.ndarray:
    """Milliseconds by which each highlight follows its click."""
    window.session.seek(0)
    watcher, skipped = PaintWatcher(window), len(speaker.samples())
    window.session.play()
    run_until(lambda: not window.session.playing)
    run_for(0.5)
    heard = [speaker.heard_at(skipped + frame) for frame in click_frames(speaker.samples()[skipped:])]
    assert len(heard) == CLICKS, f"{len(heard)} clicks were heard"
    return 1000 * (np.array([watcher.lit_at[bar] for bar in range(CLICKS)]) - heard)


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        open_settled(window, click_track(folder))
        late_ms = measure(window, speaker)
        report("Highlight after the click, median", float(np.median(late_ms)), "ms")
        report("Highlight from the click, 95th percentile", float(np.percentile(np.abs(late_ms), 95)), "ms", 30)


if __name__ == "__main__":
    main()
