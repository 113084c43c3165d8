"""From opening the 949-bar quartet to its first page on screen, beside Verovio loading it whole.

The cache is emptied before each opening, and another file has been open in between.
"""

import shutil
import statistics
import subprocess
import sys
import time

from benchmarks.common import QUARTET, open_settled, report, run_for, run_until, scratch_window
from player.base.folders import cache_folder
from player.ui.files.opening import Request
from player.ui.files.start_screen import BusyScreen
from tests.builders import mei

PEER = """
import sys, time, verovio
verovio.enableLog(verovio.LOG_OFF)
toolkit = verovio.toolkit()
toolkit.setOptions({"mdivAll": True, "expandNever": True})
start = time.perf_counter()
assert toolkit.loadFile(sys.argv[1])
print(time.perf_counter() - start)
"""


def main() -> None:
    first_times, second_times, theirs = [], [], []
    with scratch_window() as (window, folder):
        (folder / "other.mei").write_text(mei(), encoding="utf-8")

        busy_screen = window.findChild(BusyScreen)

        def first_page_s() -> tuple[float, float]:
            """The time to the first page, and to the file being ready to play with that page on screen."""
            open_settled(window, folder / "other.mei")
            window.opener.close_file()
            run_for(0.5)
            start = time.perf_counter()
            window.open(Request(QUARTET))
            run_until(lambda: window.score.page.rows and not busy_screen.isVisible() and window.score.is_drawn)
            window.score.viewport().repaint()
            page_s = time.perf_counter() - start
            run_until(lambda: not window.opener.request and window.score.is_drawn)
            window.score.viewport().repaint()
            ready_s = time.perf_counter() - start
            run_until(lambda: window.score.is_settled)
            run_for(2)
            return page_s, ready_s

        for _ in range(5):
            theirs.append(float(subprocess.check_output([sys.executable, "-c", PEER, QUARTET])))
            shutil.rmtree(cache_folder(), ignore_errors=True)
            first_times.append(first_page_s())
            second_times.append(first_page_s())
    whole_s = statistics.median(theirs)
    report("Verovio loads the whole score (median of 5)", whole_s, "s")
    for name, times_s in (("First page on screen", first_times), ("The same from the cache", second_times)):
        page_s, ready_s = map(statistics.median, zip(*times_s, strict=True))
        report(f"{name} (median of 5)", page_s, "s")
        report("Ratio", page_s / whole_s, "", 0.12)
        report("Ready to play", ready_s, "s")


if __name__ == "__main__":
    main()
