"""What playing costs the window with few annotations and with many, when they pop up equally often."""

import re
import time
from itertools import count
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from benchmarks.common import QUARTET, open_settled, report, run_until, scratch_window

PER_BAR, MEASURED_S = 3, 12


def annotated_quartet(folder: Path, bar_count: int) -> Path:
    """The quartet, without a recording, with annotations in so many of its first bars."""
    numbers = count(1)

    def annotate(end_tag: re.Match[str]) -> str:
        number = next(numbers)
        beats = range(1, PER_BAR + 1) if number <= bar_count else ()
        text = f"A remark on bar {number}, which is long enough to take two lines."
        return "".join(f'<annot tstamp="{beat}">{text}</annot>' for beat in beats) + end_tag[0]

    path = folder / f"annotated-{bar_count}.mei"
    path.write_text(re.sub("</measure>", annotate, QUARTET.read_text(encoding="utf-8")), encoding="utf-8")
    return path


def main() -> None:
    with scratch_window() as (window, folder):
        percents = []
        for bar_count in (0, 33, 949):
            open_settled(window, annotated_quartet(folder, bar_count))
            window.session.play()
            run_until(lambda: window.session.seconds > 3)
            # Not `run_for`, whose own timer would cost more than what is measured.
            loop, start_s = QEventLoop(), time.thread_time()
            QTimer.singleShot(1000 * MEASURED_S, loop.quit)
            loop.exec()
            percents.append(100 * (time.thread_time() - start_s) / MEASURED_S)
            report(f"The window's thread with {PER_BAR * bar_count} annotations", percents[-1], "% of a core")
        report("The most annotations, against few", percents[2] / percents[1], "times", 1.2)


if __name__ == "__main__":
    main()
