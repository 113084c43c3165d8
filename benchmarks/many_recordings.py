"""Opening a file, switching and moving a barline, with 50 aligned recordings and with two."""

import re
import shutil
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from benchmarks.common import report, run_for, run_until, scratch_window
from player.audio import probing
from player.editing import points
from player.ui.files.opening import Request
from player.ui.window import MainWindow
from tests.builders import CORPUS

SETS = {
    "Ballade, Ogg": ("align/asap-chopin-ballade4/score.mei", "align/asap-chopin-ballade4/audio.ogg"),
    "Fugue, MP3": ("align/bach-fugue858-maestro/score.mei", "align/bach-fugue858-maestro/audio.mp3"),
    "Étude, MIDI": ("many/score.musicxml", "many/pianist-01.mid"),
}


def with_copies(aligned: Path, audio: Path, count: int) -> Path:
    text = aligned.read_text(encoding="utf-8")
    one, copies = re.search(r"<performance.*</performance>", text, re.DOTALL)[0], []
    for number in range(count):
        shutil.copyfile(audio, aligned.with_name(name := f"take-{number}{audio.suffix}"))
        copies.append(re.sub(r'target="[^"]*"', f'target="{name}"', re.sub(r'xml:id="', f'xml:id="c{number}', one)))
    path = aligned.with_name(f"{count}.mei")
    path.write_text(text.replace(one, "".join(copies)), encoding="utf-8")
    return path


def timed_ms(window: MainWindow, action) -> float:
    start = time.perf_counter()
    action()
    window.repaint()
    return 1000 * (time.perf_counter() - start)


def measure(window: MainWindow, path: Path) -> list[float]:
    def open_it() -> None:
        window.open(Request(path))
        run_until(lambda: not window.opener.request and window.score.is_drawn)

    def move(edition) -> None:
        one = (timeline := window.session.timeline).score_map.passes[9]
        points.move_barline(edition, timeline, one.bar, one.begin_s, one.begin_s + 0.01)

    openings_ms, switches_ms = [], []
    for _ in range(4):
        window.opener.close_file()
        probing.cached_probe.cache_clear()
        run_for(0.7)
        openings_ms.append(timed_ms(window, open_it))
    run_until(lambda: window.score.is_settled)
    for count in range(7):
        run_until(lambda: window.timeline.outline_progress == 1)
        run_for(0.2)
        other = window.session.edition.timelines[count % 2 - 1]
        switches_ms.append(timed_ms(window, partial(window.session.switch_to, other)))
    moves_ms = [timed_ms(window, lambda: window.session.edit(move)) for _ in range(5)]
    return [openings_ms[0], *map(statistics.median, (openings_ms[1:], switches_ms, moves_ms))]


def main() -> None:
    with scratch_window() as (window, folder):
        for name, (score, audio) in SETS.items():
            command = "align", CORPUS / score, CORPUS / audio, "-o", (aligned := folder / "aligned.mei")
            subprocess.run([sys.executable, "-m", "player", *command], check=True, capture_output=True)
            few, many = (measure(window, with_copies(aligned, CORPUS / audio, count)) for count in (2, 50))
            for what, two, fifty in zip(
                ("first opening", "opening", "switching", "moving a barline"), few, many, strict=True
            ):
                report(f"{name}: {what}, with 50 (with two: {two:.0f} ms)", fifty, "ms")


if __name__ == "__main__":
    main()
