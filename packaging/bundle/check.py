"""Tries the Linux bundle with no Python on the PATH: it must engrave, sound, convert and align."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))
from tests.speaker import Speaker  # noqa: E402

PROGRAM = ROOT / "dist" / "mei-player" / "mei-player"
DEMO = PROGRAM.parent / "_internal" / "player" / "resources" / "demo"


def main(folder: Path, speaker: Speaker) -> None:
    kept = {
        name: value for name, value in speaker.environment.items() if name in ("DISPLAY", "XAUTHORITY", "PULSE_SERVER")
    }
    options = {"env": kept | {"PATH": str(folder), "HOME": str(folder)}, "cwd": folder}

    def run(*arguments: object) -> bytes:
        return subprocess.run([PROGRAM, *map(str, arguments)], check=True, stdout=subprocess.PIPE, **options).stdout

    with subprocess.Popen([PROGRAM, "--demo", "--play"], **options) as window:
        time.sleep(8)
        loaded = Path(f"/proc/{window.pid}/maps").read_text()
        window.terminate()
    assert os.fspath(PROGRAM.parent / "_internal" / "libportaudio") in loaded, "the bundled PortAudio was not used"
    assert np.abs(speaker.samples()).max() > 0.05, "the demo made no sound"
    (folder / "scale.krn").write_text("**kern\n*M2/4\n=1\n4c\n4d\n=2\n2e\n==\n*-\n")
    assert len(json.loads(run("inspect", "scale.krn", "--json"))["written"]) == 2
    run("guide", DEMO / "minuet.mei", "-o", "guide.html")
    assert "<use" in (folder / "guide.html").read_text(), "nothing was engraved"
    shutil.copy(DEMO / "piano.opus", folder / "another.opus")
    run("align", DEMO / "minuet.mei", "another.opus", "-o", "aligned.mei")
    known, *_, found = (one["measures"] for one in json.loads(run("inspect", "aligned.mei", "--json"))["recordings"])
    errors_s = [abs(a["time"] - b["time"]) for a, b in zip(known, found, strict=True)]
    assert np.median(errors_s) < 0.05, errors_s
    print(f"The bundle engraves, sounds, converts and aligns (median error {1000 * np.median(errors_s):.0f} ms).")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Speaker() as running:
        main(Path(scratch), running)
