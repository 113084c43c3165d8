"""From opening the 949-bar quartet to its first page on screen, beside Verovio loading it whole."""

import statistics
import subprocess
import sys
import time

from benchmarks.common import QUARTET, report, run_until, scratch_window
from player.ui.files.opening import Request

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
    ours, theirs = [], []
    with scratch_window() as (window, _):
        for _ in range(5):
            theirs.append(float(subprocess.check_output([sys.executable, "-c", PEER, QUARTET])))
            start = time.perf_counter()
            window.open(Request(QUARTET))
            run_until(lambda: not window.opener.request and window.score.is_drawn)
            window.score.viewport().repaint()
            ours.append(time.perf_counter() - start)
            run_until(lambda: window.score.is_settled)
            window.opener.close_file()
    report("Verovio loads the whole score (median of 5)", statistics.median(theirs), "s")
    report("First page on screen (median of 5)", statistics.median(ours), "s")
    report("Ratio", statistics.median(ours) / statistics.median(theirs), "", 0.15)


if __name__ == "__main__":
    main()
