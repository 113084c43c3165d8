"""Opening a quartet of 1,000 bars in MusicXML, beside another checkout: python -m benchmarks.conversion CHECKOUT"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from lxml import etree

from benchmarks.common import report
from player.project.archives import zipped_musicxml
from tests.builders import CORPUS

BARS = 1000
TIMED = """
import sys, time, player
open_file, start = player.open, time.perf_counter()
open_file(sys.argv[1]).problems
print(time.perf_counter() - start)
"""


def long_quartet() -> bytes:
    """Brahms's, and as much of Mozart's as makes up the number."""
    first, second = (
        etree.fromstring(zipped_musicxml(CORPUS / "exported" / f"quartet-{name}.mxl")) for name in ("brahms", "mozart")
    )
    for part, more in zip(first.findall("part"), second.findall("part"), strict=True):
        part.extend(more[: BARS - len(part)])
    return etree.tostring(first)


def seconds_in(checkout: Path, path: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    command = [sys.executable, "-P", "-c", TIMED, str(path)]
    return float(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "quartet.musicxml").write_bytes(long_quartet())
        pairs = [(seconds_in(Path.cwd(), path), seconds_in(Path(sys.argv[1]).absolute(), path)) for _ in range(5)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    report(f"{ours:.2f} s against {theirs:.2f} s", ours / theirs, "times", 1.3)


if __name__ == "__main__":
    main()
