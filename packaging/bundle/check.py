"""Tries the bundle with no Python on the PATH: it must engrave, decode, convert and align, and on Linux sound."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import soundfile

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))
from tests.builders import encode, lag, mei, noise, recording  # noqa: E402
from tests.speaker import Speaker  # noqa: E402

_PROGRAMS = {"darwin": "mei-player.app/Contents/MacOS/mei-player", "win32": "mei-player/mei-player-console.exe"}
PROGRAM = ROOT / "dist" / _PROGRAMS.get(sys.platform, "mei-player/mei-player")
DEMO = ROOT / "resources" / "demo"
_KEPT = ("DISPLAY", "XAUTHORITY", "SYSTEMROOT", "WINDIR", "TEMP", "USERPROFILE")


def environment(folder: Path) -> dict[str, str]:
    return {name: os.environ[name] for name in _KEPT if name in os.environ} | {"PATH": str(folder), "HOME": str(folder)}


def run(folder: Path, *arguments: object) -> bytes:
    command = [PROGRAM, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, env=environment(folder), cwd=folder).stdout


def check_sound(folder: Path) -> None:
    with Speaker() as speaker:
        playing = environment(folder) | {"PULSE_SERVER": speaker.environment["PULSE_SERVER"]}
        with subprocess.Popen([PROGRAM, "--demo", "--play"], env=playing, cwd=folder) as window:
            time.sleep(8)
            loaded = [part.path for child in psutil.Process(window.pid).children() for part in child.memory_maps()]
            window.terminate()
        assert np.abs(speaker.samples()).max() > 0.05, "the demo made no sound"
    bundled = os.fspath(PROGRAM.parent / "_internal" / "libportaudio")
    assert any(path.startswith(bundled) for path in loaded), "the bundled PortAudio was not used"


def check_decoding(folder: Path, name: str, codec: str) -> None:
    original = noise(3, 44_100)
    encode(folder / name, original, 44_100, codec)
    clip = f'<avFile target="{name}"/><clip label="{codec}" begin="1" end="2"/>'
    (folder / "coded.mei").write_text(mei(None, recording(clip)), encoding="utf-8")
    run(folder, "cut", "coded.mei", "-o", ".")
    assert lag(original[:, 0], soundfile.read(folder / f"01 {codec}.wav")[0][:, 0]) == 44_100, f"{name} was misread"


def check_scores(folder: Path) -> None:
    (folder / "scale.krn").write_text("**kern\n*M2/4\n=1\n4c\n4d\n=2\n2e\n==\n*-\n")
    assert len(json.loads(run(folder, "inspect", "scale.krn", "--json"))["written"]) == 2
    run(folder, "guide", DEMO / "minuet.mei", "-o", "guide.html")
    assert "<use" in (folder / "guide.html").read_text(encoding="utf-8"), "nothing was engraved"


def check_tables(folder: Path) -> None:
    text = "Главная партия в скрипках"
    (folder / "notes.csv").write_bytes(f"2;{text}\n".encode("cp1251"))
    run(folder, "import", DEMO / "minuet.mei", "notes.csv", "-o", "noted.mei")
    assert text in (folder / "noted.mei").read_text(encoding="utf-8"), "the code page was not recognised"


def alignment_error_s(folder: Path) -> float:
    shutil.copy(DEMO / "piano.opus", folder / "another.opus")
    run(folder, "align", DEMO / "minuet.mei", "another.opus", "-o", "aligned.mei")
    recordings = json.loads(run(folder, "inspect", "aligned.mei", "--json"))["recordings"]
    known, *_, found = (one["measures"] for one in recordings)
    return float(np.median([abs(a["time"] - b["time"]) for a, b in zip(known, found, strict=True)]))


def check_many(folder: Path) -> None:
    """Two at once need the aligner's own processes."""
    run(folder, "align", DEMO / "minuet.mei", DEMO, "-o", "many.mei")
    run(folder, "export", "many.mei", "--to", "tempo", "--plots", "tempo,heat", "--grey", "-o", "figure.pdf")
    recordings = json.loads(run(folder, "inspect", "many.mei", "--json"))["recordings"]
    assert [len(one["measures"]) for one in recordings] == [48, 64], "a folder was not aligned"


def check_pages(folder: Path) -> None:
    run(folder, "handout", DEMO / "minuet.mei", "-o", "printed.pdf")
    run(folder, "align", "printed.pdf", DEMO / "piano.opus", "-o", "printed.mei")
    known, found = (json.loads(run(folder, "inspect", one, "--json")) for one in (DEMO / "minuet.mei", "printed.mei"))
    assert len(found["recordings"][0]["measures"]) == len(known["recordings"][0]["measures"]), "the page was misread"
    run(folder, "guide", "printed.mei", "-o", "printed.html")


def main(folder: Path) -> None:
    if sys.platform == "linux":
        check_sound(folder)
    check_decoding(folder, "a.mp3", "libmp3lame")
    check_decoding(folder, "a.m4a", "aac")
    check_scores(folder)
    check_tables(folder)
    check_pages(folder)
    check_many(folder)
    error_s = alignment_error_s(folder)
    assert error_s < 0.05, error_s
    print(f"The bundle engraves, decodes, converts, reads pages and aligns (median error {1000 * error_s:.0f} ms).")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
