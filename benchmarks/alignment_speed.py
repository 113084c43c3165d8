"""Whole-process time and memory of aligning the Ballade beside synctoolbox, an hour of music, and one correction.

usage: python -m benchmarks.alignment_speed [PYTHON_WITH_SYNCTOOLBOX]
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soundfile

import player
from benchmarks.common import report
from player.project.edition import Edition
from tests.builders import CORPUS

BALLADE = CORPUS / "align" / "asap-chopin-ballade4"
RUNS = 5


def measured(*command: object) -> tuple[float, float]:
    """Seconds, and peak resident megabytes as Linux reports them."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def ours(score: Path, audio: Path, out: Path) -> tuple[float, float]:
    return measured(sys.executable, "-m", "player", "align", score, audio, "-o", out)


def write_notes(path: Path) -> None:
    edition = Edition.open(BALLADE / "score.mei")
    rows = ["start,duration,pitch,velocity,instrument"]
    for index, start_s in zip(edition.score.order, edition.score.starts_s, strict=False):
        bar = edition.score.bars[index]
        for event, pitch in ((note.event, note.pitch) for note in edition.snapshot.notes[index]):
            begin_s, end_s = bar.seconds_at(event.onset), bar.seconds_at(event.onset + event.duration)
            rows.append(f"{start_s + begin_s},{max(end_s - begin_s, 0.05)},{pitch},64,piano")
    path.write_text("\n".join(rows))


def several_movements(folder: Path, count: int) -> tuple[Path, Path]:
    """The Ballade that many times over, in the score and in the recording."""
    text = (BALLADE / "score.mei").read_text(encoding="utf-8")
    movement = re.search(r"<mdiv.*</mdiv>", text, re.DOTALL)[0]
    copies = (re.sub(r'(xml:id="|#)(?=\w)', rf"\g<1>c{n}", movement) for n in range(count))
    (folder / "long.mei").write_text(text.replace(movement, "".join(copies)), encoding="utf-8")
    with (
        soundfile.SoundFile(BALLADE / "audio.ogg") as source,
        soundfile.SoundFile(folder / "long.flac", "w", source.samplerate, source.channels) as out,
    ):
        for _ in range(count):
            source.seek(0)
            for block in source.blocks(1 << 18):
                out.write(block)
    return folder / "long.mei", folder / "long.flac"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, audio = Path(scratch), BALLADE / "audio.ogg"
        write_notes(folder / "notes.csv")
        peer = Path(__file__).with_name("alignment_peer.py"), folder / "notes.csv", audio
        own, theirs = [], []
        for _ in range(RUNS):
            (folder / "out.mei").unlink(missing_ok=True)
            own.append(ours(BALLADE / "score.mei", audio, folder / "out.mei"))
            theirs += [measured(python, *peer) for python in sys.argv[1:2]]
        seconds, megabytes = statistics.median_low(own)
        report(f"Ballade (11 minutes), median of {RUNS}", seconds, "s")
        report("Ballade, peak memory", megabytes, "MB", 500)
        if theirs:
            peer_s, peer_megabytes = statistics.median_low(theirs)
            report("synctoolbox in turn with it, given the notes in playing order", peer_s, "s")
            report("synctoolbox, peak memory", peer_megabytes, "MB")
            report("Our time as a percentage of that", 100 * seconds / peer_s, "%", 10)
        for count in (3, 6):
            seconds, megabytes = ours(*several_movements(folder, count), folder / "long-out.mei")
            bars = player.open(folder / "long-out.mei").recordings[0].bars
            report(f"{round(count * 10.83)} minutes, {len(bars)} bars found of {242 * count}", seconds, "s")
            report("Peak memory", megabytes, "MB", 1000)
        recording = player.open(folder / "out.mei").recordings[0]
        recording.points[100].move(recording.points[100].time + 0.3)
        start = time.perf_counter()
        recording.align()
        report("Ballade: aligning again after one correction", time.perf_counter() - start, "s", 1)


if __name__ == "__main__":
    main()
