"""The sound while another thread holds the interpreter's lock or all cores are busy, and how soon a seek is heard."""

import ctypes
import os
import subprocess
import sys
import threading
import time

import numpy as np
import soundfile

from benchmarks.common import open_settled, report, run_for, run_until, scratch_window
from tests.builders import mei, recording
from tests.speaker import RATE_HZ, Speaker

HOLDS, HOLD_S, BUSY_S, SEEKS = 10, 0.3, 15, 30


def hold_the_lock() -> None:
    for _ in range(HOLDS):
        ctypes.PyDLL(None).usleep(round(HOLD_S * 1e6))
        time.sleep(0.02)


def keep_the_cores_busy() -> None:
    spin = f"import time\nend = time.monotonic() + {BUSY_S}\nwhile time.monotonic() < end: pass"
    spinners = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(os.cpu_count() or 2)]
    run_until(lambda: all(spinner.poll() is not None for spinner in spinners))


def count_breaks(samples: np.ndarray) -> int:
    heard = samples[:, 0] - 0.4
    off_the_tone = np.abs(heard[2:] - 2 * np.cos(2 * np.pi * 440 / RATE_HZ) * heard[1:-1] + heard[:-2]) > 0.005
    return np.count_nonzero(np.diff(np.flatnonzero(off_the_tone), prepend=-RATE_HZ) > 100)


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        # The tone lies above zero in the first half and below it in the second, so that a seek shows.
        tone = 0.1 * np.sin(2 * np.pi * 440 * np.arange(30 * 44_100) / 44_100)
        soundfile.write(folder / "tone.flac", np.concatenate([tone + 0.4, tone - 0.4]), 44_100)
        (folder / "tone.mei").write_text(mei(None, recording('<avFile target="tone.flac"/>')))
        open_settled(window, folder / "tone.mei")
        window.session.play()
        run_until(lambda: window.session.seconds > 1)
        first = len(speaker.samples())
        (holder := threading.Thread(target=hold_the_lock)).start()
        run_until(lambda: not holder.is_alive())
        run_for(1)
        heard = speaker.samples()[first:]
        report("Sound recorded during ten holds of 300 ms", len(heard) / RATE_HZ, "s")
        report("Breaks in it", count_breaks(heard), "", 0)
        first = len(speaker.samples())
        keep_the_cores_busy()
        report(f"Breaks in {BUSY_S} s with every core busy", count_breaks(speaker.samples()[first:]), "", 0)
        delays_ms = []
        for count in range(SEEKS):
            first, start = len(speaker.samples()), time.perf_counter()
            window.session.seek(35 if count % 2 == 0 else 5)
            run_for(0.7)
            arrival = np.flatnonzero(speaker.samples()[first:, 0] * (-1) ** count < -0.1)[0]
            delays_ms.append(1000 * (speaker.heard_at(first + int(arrival)) - start))
        report("From a seek to its sound, median", float(np.median(delays_ms)), "ms")
        report("From a seek to its sound, slowest", max(delays_ms), "ms")


if __name__ == "__main__":
    main()
