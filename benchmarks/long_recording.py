"""A two-hour recording: time from opening the file to sound, and memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import soundfile

from benchmarks.common import memory_mb, report, run_for, run_until, scratch_window
from player.ui.files.opening import Request
from tests.builders import bars, encode, mei, noise, points, recording
from tests.speaker import Speaker

MINUTES = 120


def write_long(path: Path) -> None:
    minute = noise(60, 44_100) + 0.01
    if path.suffix == ".flac":
        with soundfile.SoundFile(path, "w", 44_100, 2, compression_level=0) as file:
            for _ in range(MINUTES):
                file.write(minute)
        return
    short = encode(path.with_stem("minute"), minute, 44_100, {".mp3": "libmp3lame", ".m4a": "aac"}[path.suffix])
    with av.open(str(short)) as source, av.open(str(path), "w") as out:
        stream = out.add_stream_from_template(source.streams.audio[0])
        packets, size, tick = [bytes(p) for p in source.demux() if p.size], {".mp3": 1152, ".m4a": 1024}[path.suffix], 0
        for data in packets * MINUTES:
            packet = av.Packet(data)
            packet.stream, packet.time_base = stream, Fraction(1, 44_100)
            packet.pts = packet.dts = tick
            packet.duration, tick = size, tick + size
            out.mux(packet)


def measure(audio: Path) -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, _):
        path = audio.with_suffix(".mei")
        path.write_text(mei(bars(1, 64), recording(f'<avFile target="{audio.name}"/>' + points((0, "m1")))))

        def delay_s(action: Callable[[], None]) -> float:
            first, start = len(speaker.samples()), time.perf_counter()
            action()
            run_for(2)
            return speaker.heard_at(first + int(np.flatnonzero(speaker.samples()[first:, 0])[0])) - start

        report(
            f"{audio.suffix}: from opening to sound", delay_s(lambda: window.open(Request(path, play=True))), "s", 0.3
        )
        window.session.pause()
        run_for(0.5)
        window.session.seek(6000)
        report(f"{audio.suffix}: from a seek to 1:40:00 to sound", delay_s(window.session.play), "s", 0.3)
        sizes = []
        while not window.timeline.is_settled:
            sizes.append(memory_mb())
            run_for(0.25)
        run_until(lambda: window.score.is_settled)
        report(f"{audio.suffix}: peak memory until the waveform is drawn", max([memory_mb(), *sizes]), "MB", 500)
        report(f"{audio.suffix}: dropouts meanwhile", window.session.engine.dropouts, "", 0)


def main() -> None:
    if sys.argv[1:]:
        measure(Path(sys.argv[1]))
        return
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in (".flac", ".mp3", ".m4a"):
            write_long(audio := Path(scratch, "long").with_suffix(suffix))
            # A fresh process, so that nothing is loaded already and no memory is left over.
            subprocess.run([sys.executable, "-m", "benchmarks.long_recording", audio], check=True)
            audio.unlink()


if __name__ == "__main__":
    main()
