"""Stalls and dropouts while the quartet reflows during playback, and repainting its 20,000 points."""

import statistics
import time

import numpy as np
import soundfile

from benchmarks.common import open_settled, quartet_with, report, run_for, run_until, scratch_window, stalls_ms
from tests.speaker import RATE_HZ, Speaker


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        with soundfile.SoundFile(folder / "tone.flac", "w", 44_100, 2) as file:
            for _ in range(1640):
                file.write(np.tile(0.5 * np.sin(2 * np.pi * 440 * np.arange(44_100) / 44_100)[:, None], 2))
        open_settled(window, quartet_with(folder, "tone.flac", 20_000))
        repaints_ms = []
        for zoom in [1.25] * 25 + [0.8] * 25:
            start = time.perf_counter()
            window.timeline.zoom_by(zoom)
            window.timeline.repaint()
            repaints_ms.append(1000 * (time.perf_counter() - start))
        report("Timeline redrawn whole with 20,000 points, median", statistics.median(repaints_ms), "ms", 16)
        report("Timeline redrawn whole with 20,000 points, slowest", max(repaints_ms), "ms", 16)

        window.session.seek(300)
        window.session.play()
        run_for(1)
        first = len(speaker.samples())
        with stalls_ms() as gaps:
            for change in (
                lambda: window.resize(1100, 860),
                lambda: window.score.set_zoom(1.3),
                lambda: window.resize(1500, 900),
            ):
                change()
                run_for(0.3)
                run_until(lambda: window.score.is_settled)
        tone = speaker.samples()[first:, 0]
        # A steady tone obeys this recurrence; a gap or a skip breaks it.
        residue = tone[2:] - 2 * np.cos(2 * np.pi * 440 / RATE_HZ) * tone[1:-1] + tone[:-2]
        assert tone.std() > 0.3
        report("Sound recorded during three reflows", len(tone) / RATE_HZ, "s")
        report("Breaks in it", np.count_nonzero(np.abs(residue) > 0.005), "", 0)
        report("Longest stall of the window", max(gaps), "ms", 50)


if __name__ == "__main__":
    main()
