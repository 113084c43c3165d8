"""The first movement of Beethoven's Fifth: F5, zoom and other staves at bar 400, and the CPU of `snapshot --present`.

usage: python -m benchmarks.symphony [OTHER_CHECKOUT]     which is measured in turn with this one
Every run starts with an empty cache. The recording is a steady tone, in which a break can be found, and bar 400 lasts
for as long as the run does. It needs an X display with a window manager.
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import player
from benchmarks.common import checkouts_to_compare, fresh_environment, report
from benchmarks.tone import write_tone
from tests.builders import CORPUS

FIFTH = CORPUS / "analyses" / "hauptstimme" / "Beethoven_Op.67_1.mxl"
PROBE = Path(__file__).with_name("symphony_probe.py")
ROUNDS = 3
TONE_S = 400


def run(checkout: Path, *arguments: object) -> str:
    with fresh_environment(checkout) as environment:
        command = [sys.executable, "-P", *map(str, arguments)]
        return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def snapshot_cpu_s(checkout: Path, score: Path, picture: Path) -> float:
    """Counts the command's children too, since it waits for them."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(checkout, "-m", "player", "snapshot", score, "--present", "--at", 200, "-o", picture)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    checkouts = checkouts_to_compare()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_tone(folder / "tone.flac", TONE_S)
        piece = player.open(FIFTH)
        recording = piece.add_recording(folder / "tone.flac")
        recording.add_point(0, piece.bars[399])
        recording.add_point(TONE_S - 1, piece.bars[400])
        piece.save(folder / "fifth.mei")
        for name, checkout in checkouts.items():
            found = json.loads(run(checkout, PROBE, folder / "fifth.mei").splitlines()[-1])
            for change, times_s in found["times_s"].items():
                place_s, full_s = map(statistics.median, zip(*times_s, strict=True))
                report(f"{name}: {change}, to the place in view, median of {len(times_s)}", place_s, "s", 0.4)
                report("    to a view full of music", full_s, "s")
            report(f"{name}: longest stall of the window", found["stall_ms"], "ms", 50)
            report(f"{name}: breaks in the sound", found["breaks"], "", 0)
        for kind, score in (("MEI", folder / "fifth.mei"), ("MusicXML", FIFTH)):
            rounds = [
                [snapshot_cpu_s(one, score, folder / "x.png") for one in checkouts.values()] for _ in range(ROUNDS)
            ]
            medians_s = list(map(statistics.median, zip(*rounds, strict=True)))
            for name, seconds in zip(checkouts, medians_s, strict=True):
                report(f"{name}: CPU for snapshot --present, from {kind}", seconds, "s")
            if medians_s[1:]:
                report("Share of the other's", medians_s[0] / medians_s[1], "", 0.25)


if __name__ == "__main__":
    main()
