"""Whole-process time and memory of aligning the Ballade beside synctoolbox, an hour of music, and one correction.

Each run starts with an empty cache, except those that are reported as having the features kept.

usage: python -m benchmarks.alignment_speed [PYTHON_WITH_SYNCTOOLBOX]
"""

import compileall
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import soundfile

import player
from benchmarks.common import report
from player.project.edition import Edition
from tests.builders import CORPUS

BALLADE = CORPUS / "align" / "asap-chopin-ballade4"
RUNS = 5
TIMES_AS_FAST = 14


def measured(*command: object) -> tuple[float, float]:
    """Seconds, and the peak resident megabytes of its largest process as Linux reports them."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def megabytes_together(*command: object) -> float:
    """The peak of a process and its children added up. Watching them takes time, so this run is not timed."""
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    peak_bytes = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak_bytes = max(peak_bytes, sum(one.memory_info().rss for one in (process, *process.children())))
        time.sleep(0.01)
    assert process.returncode == 0
    return peak_bytes / 2**20


def ours(score: Path, audio: Path, out: Path, is_cold: bool = True) -> tuple[object, ...]:
    """Returns the command that aligns, after removing its output and, if `is_cold`, taking a new folder as cache."""
    out.unlink(missing_ok=True)
    if is_cold:
        os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(dir=out.parent)
    return sys.executable, "-m", "player", "align", score, audio, "-o", out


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
    # An installed program has its bytecode, as synctoolbox does, even where Python is told to write none.
    compileall.compile_dir(Path(player.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        folder, audio = Path(scratch), BALLADE / "audio.ogg"
        write_notes(folder / "notes.csv")
        peer = Path(__file__).with_name("alignment_peer.py"), folder / "notes.csv", audio
        ballade = BALLADE / "score.mei", audio, folder / "out.mei"
        cold, warm, theirs = [], [], []
        for _ in range(RUNS):
            cold.append(measured(*ours(*ballade)))
            warm.append(measured(*ours(*ballade, is_cold=False)))
            theirs += [measured(python, *peer) for python in sys.argv[1:2]]
        seconds, megabytes = statistics.median_low(cold)
        report(f"Ballade (11 minutes), empty cache, median of {RUNS}", seconds, "s")
        report("Ballade again, with its features kept", statistics.median_low(warm)[0], "s")
        report("Ballade, peak memory of all processes", max(megabytes, megabytes_together(*ours(*ballade))), "MB", 500)
        if theirs:
            peer_s, peer_megabytes = statistics.median_low(theirs)
            report("synctoolbox in turn with it, given the notes in playing order", peer_s, "s")
            report("synctoolbox, peak memory", peer_megabytes, "MB")
            report("Its time as a multiple of ours with an empty cache", peer_s / seconds, "times")
            report("Our time as a percentage of its", 100 * seconds / peer_s, "%", round(100 / TIMES_AS_FAST, 2))
        for count in (3, 6):
            long = *several_movements(folder, count), folder / "long-out.mei"
            seconds, megabytes = measured(*ours(*long))
            bars = player.open(folder / "long-out.mei").recordings[0].bars
            report(f"{round(count * 10.83)} minutes, {len(bars)} bars found of {242 * count}", seconds, "s")
            report("Peak memory of all processes", max(megabytes, megabytes_together(*ours(*long))), "MB", 1000)
        recording = player.open(folder / "out.mei").recordings[0]
        recording.points[100].move(recording.points[100].time + 0.3)
        start = time.perf_counter()
        recording.align()
        report("Ballade: aligning again after one correction", time.perf_counter() - start, "s", 1)


if __name__ == "__main__":
    main()
