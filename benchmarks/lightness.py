"""The real command: from launching to a lit bar, and its processes' share of a core, playing and paused.

usage: python -m benchmarks.lightness [OTHER_CHECKOUT]     which is measured in turn with this one
It needs an X display with a window manager, and xdotool.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
from PIL import ImageGrab

from benchmarks.common import QUARTET, checkouts_to_compare, fresh_environment, report
from tests.builders import CORPUS
from tests.speaker import Speaker

TARGETS = {"first": 0.6, "second": 0.45}
LAUNCHES, SETTLING_S, MEASURED_S = 5, 6, 10


@contextmanager
def launched(environment: dict[str, str], *arguments: object) -> Iterator[psutil.Process]:
    process = psutil.Popen([sys.executable, "-P", "-m", "player", *map(str, arguments)], env=environment)
    try:
        yield process
    finally:
        for one in (*process.children(recursive=True), process):
            with suppress(psutil.Error):
                one.kill()
        process.wait()


def is_lit() -> bool:
    red, green, blue = np.asarray(ImageGrab.grab((0, 80, 640, 480))).transpose(2, 0, 1)[:3, ::4, ::4]
    return int(((red == 255) & (green > 225) & (green < 248) & (blue > 185) & (blue < 222)).sum()) > 200


def launch_s(environment: dict[str, str]) -> float:
    while is_lit():
        time.sleep(0.1)
    start = time.perf_counter()
    with launched(environment, QUARTET):
        # Looking takes time from the launch, so it begins only when there can be something to see.
        time.sleep(0.3)
        while not is_lit():
            assert time.perf_counter() - start < 30, "no bar was lit"
            time.sleep(0.02)
        taken_s = time.perf_counter() - start
        # The score goes into the cache only when the window has been open for a moment.
        time.sleep(3)
        return taken_s


def two_launches_s(checkout: Path) -> tuple[float, float]:
    """The first launch has no settings and an empty cache, and the second has what the first has left."""
    with fresh_environment(checkout) as environment:
        return launch_s(environment), launch_s(environment)


def core_percent(process: psutil.Process) -> float:
    time.sleep(SETTLING_S)
    family = [process, *process.children(recursive=True)]
    before = sum(sum(one.cpu_times()[:2]) for one in family)
    time.sleep(MEASURED_S)
    return 100 * (sum(sum(one.cpu_times()[:2]) for one in family) - before) / MEASURED_S


def main() -> None:
    checkouts = checkouts_to_compare()
    pieces = {"the demo": "--demo", "a violin, from MP3": CORPUS / "ready" / "violin-every-bar.mei"}
    with Speaker(keeps_samples=False) as speaker:
        os.environ.update(speaker.environment)
        rounds = [[two_launches_s(checkout) for checkout in checkouts.values()] for _ in range(LAUNCHES)]
        for (which, target), medians_s in zip(TARGETS.items(), np.median(rounds, axis=0).T, strict=True):
            for name, seconds in zip(checkouts, medians_s, strict=True):
                report(f"{name}: {which} launch on the quartet, to a lit bar", seconds, "s")
            if len(medians_s) > 1:
                report("Share of the other's time", medians_s[0] / medians_s[1], "", target)
        for name, checkout in checkouts.items():
            for title, piece in pieces.items():
                with fresh_environment(checkout) as environment, launched(environment, piece, "--play") as process:
                    report(f"{name}: playing {title}", core_percent(process), "% of a core", 7)
                    if piece == "--demo":
                        subprocess.run(["xdotool", "key", "space"], check=True)
                        report(f"{name}: paused", core_percent(process), "% of a core")


if __name__ == "__main__":
    main()
