"""The real command: from launching to a lit bar, and its processes' share of a core, playing and paused.

usage: python -m benchmarks.lightness [OTHER_CHECKOUT]     which is measured in turn with this one
It needs an X display with a window manager, and xdotool.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
from PIL import ImageGrab

from benchmarks.common import QUARTET, report
from tests.builders import CORPUS
from tests.speaker import Speaker

HERE = Path(__file__).resolve().parents[1]
LAUNCHES, SETTLING_S, MEASURED_S = 5, 6, 10


@contextmanager
def launched(checkout: Path, speaker: Speaker, *arguments: object) -> Iterator[psutil.Process]:
    with tempfile.TemporaryDirectory() as home:
        folders = {f"XDG_{name}_HOME": home for name in ("CONFIG", "CACHE", "STATE")}
        environment = speaker.environment | folders | {"PYTHONPATH": str(checkout)}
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


def launch_s(checkout: Path, speaker: Speaker) -> float:
    while is_lit():
        time.sleep(0.1)
    start = time.perf_counter()
    with launched(checkout, speaker, QUARTET):
        time.sleep(0.5)
        while not is_lit():
            assert time.perf_counter() - start < 30, "no bar was lit"
            time.sleep(0.03)
        return time.perf_counter() - start


def core_percent(process: psutil.Process) -> float:
    time.sleep(SETTLING_S)
    family = [process, *process.children(recursive=True)]
    before = sum(sum(one.cpu_times()[:2]) for one in family)
    time.sleep(MEASURED_S)
    return 100 * (sum(sum(one.cpu_times()[:2]) for one in family) - before) / MEASURED_S


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    checkouts = {"This": HERE} | ({"Other": Path(sys.argv[1])} if sys.argv[1:] else {})
    for checkout in checkouts.values():
        compileall.compile_dir(checkout / "player", quiet=1)
    pieces = {"the demo": "--demo", "a violin, from MP3": CORPUS / "ready" / "violin-every-bar.mei"}
    with Speaker(keeps_samples=False) as speaker:
        rounds = [[launch_s(checkout, speaker) for checkout in checkouts.values()] for _ in range(LAUNCHES)]
        medians_s = list(map(statistics.median, zip(*rounds, strict=True)))
        for name, seconds in zip(checkouts, medians_s, strict=True):
            report(f"{name}: from launching on the quartet to a lit bar", seconds, "s")
        if medians_s[1:]:
            report("Share of the other's time", medians_s[0] / medians_s[1], "", 0.6)
        for name, checkout in checkouts.items():
            for title, piece in pieces.items():
                with launched(checkout, speaker, piece, "--play") as process:
                    report(f"{name}: playing {title}", core_percent(process), "% of a core", 8)
                    if piece == "--demo":
                        subprocess.run(["xdotool", "key", "space"], check=True)
                        report(f"{name}: paused", core_percent(process), "% of a core")


if __name__ == "__main__":
    main()
