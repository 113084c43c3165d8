"""Stalls and dropouts while the quartet reflows during playback, and repainting its 20,000 points."""

import statistics
import time

from benchmarks.common import open_settled, quartet_with, report, run_for, run_until, scratch_window, stalls_ms
from benchmarks.tone import breaks_in, write_tone
from player.session.views import View
from tests.speaker import RATE_HZ, Speaker


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        write_tone(folder / "tone.flac", 1640)
        open_settled(window, quartet_with(folder, "tone.flac", 20_000))
        window.shared.views.show(View.EDIT)
        run_until(lambda: window.score.is_settled)
        run_for(1)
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
                lambda: window.score.zoom.set(1.3),
                lambda: window.resize(1500, 900),
            ):
                change()
                run_for(0.3)
                run_until(lambda: window.score.is_settled)
        tone = speaker.samples()[first:, 0]
        report("Sound recorded during three reflows", len(tone) / RATE_HZ, "s")
        report("Breaks in it", breaks_in(tone), "", 0)
        report("Longest stall of the window", max(gaps), "ms", 50)


if __name__ == "__main__":
    main()
