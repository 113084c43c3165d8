"""Opening a zip of many files for the first time, and saving it: python -m benchmarks.zips"""

import os
import tempfile
import time
import zipfile
from pathlib import Path

import player
from benchmarks.common import report
from tests.builders import mei


def main() -> None:
    for count in (1000, 3000, 9000):
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["XDG_CACHE_HOME"] = scratch
            path = Path(scratch, "many.zip")
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr("piece.mei", mei())
                for number in range(count):
                    archive.writestr(f"notes/{number}.txt", str(number))
            start_s = time.perf_counter()
            piece = player.open(path)
            opened_s = time.perf_counter()
            piece.save()
            saved_s = time.perf_counter()
            report(f"open a zip of {count:,} files", opened_s - start_s, "s", count / 2000)
            report("save it again", saved_s - opened_s, "s")


if __name__ == "__main__":
    main()
