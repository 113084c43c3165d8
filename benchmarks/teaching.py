"""The highlight at other speeds, a hundred laps of a loop, and video after a seek, through the real output."""

import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import open_settled, report, run_for, run_until, scratch_window
from benchmarks.highlight import click_frames, click_track, measure
from player.ui.window import MainWindow
from tests.builders import frame_number, mei, recording, write_video
from tests.speaker import RATE_HZ, Speaker

LAPS, LAP_S = 100, 0.3


def speeds(window: MainWindow, speaker: Speaker, folder: Path) -> None:
    open_settled(window, click_track(folder))
    for speed in (0.5, 1.5):
        window.session.set_playback_options(speed=speed)
        error_ms = np.abs(measure(window, speaker))
        report(f"Highlight from the click at {speed:.0%}, median", float(np.median(error_ms)), "ms")
        report(f"Highlight from the click at {speed:.0%}, 95th percentile", np.percentile(error_ms, 95), "ms", 40)
    window.session.set_playback_options(speed=1.0)


def laps(window: MainWindow, speaker: Speaker, folder: Path) -> None:
    samples = np.zeros(2 * 44_100)
    samples[round(1.1 * 44_100) :][:220] = 0.8 * np.cos(np.arange(220) * 0.3)
    soundfile.write(folder / "click.wav", samples, 44_100)
    (folder / "loop.mei").write_text(mei(None, recording('<avFile target="click.wav"/>')))
    open_settled(window, folder / "loop.mei")
    session, skipped = window.session, len(speaker.samples())
    session.seek(1)
    session.set_playback_options(loop_s=(1, 1 + LAP_S))
    session.play()
    run_for(LAPS * LAP_S + 1)
    shown_s, shown_at = session.heard_s, time.perf_counter()
    run_for(1)
    session.pause()
    clicks = click_frames(speaker.samples()[skipped:])
    report(f"Drift of the sound over {LAPS} laps", 1000 * ((clicks[LAPS] - clicks[0]) / RATE_HZ - LAPS * LAP_S), "ms")
    off_s = (shown_s - 1.1 - (shown_at - speaker.heard_at(skipped + clicks[LAPS])) + LAP_S / 2) % LAP_S - LAP_S / 2
    report("Playhead from the sound after them", 1000 * abs(off_s), "ms", 40)


def video(window: MainWindow, folder: Path) -> None:
    write_video(folder / "film.mp4", 10)
    (folder / "film.mei").write_text(mei(None, recording('<avFile target="film.mp4"/>')))
    open_settled(window, folder / "film.mei")
    window.session.play()
    apart = []
    for seconds in np.random.default_rng(1).uniform(0, 9, 30):
        window.session.seek(seconds)
        run_for(0.25)
        run_until(lambda: window.presentation.video.picture)
        apart.append(abs(frame_number(window.presentation.video.picture.rgb) - int(25 * window.session.heard_s)))
    report("Video from the audio clock 0.25 s after a seek, worst of 30", max(apart), "frames", 1)


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        video(window, folder)
        laps(window, speaker, folder)
        speeds(window, speaker, folder)


if __name__ == "__main__":
    main()
