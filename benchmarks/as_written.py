"""How soon the score sounds, whether 24 staves play without a dropout, and how soon a switch is heard."""

import time

import numpy as np
import soundfile

from benchmarks.common import QUARTET, open_settled, report, run_for, run_until, scratch_window
from player.audio.fluidsynth import system_soundfont
from player.ui.files.opening import Request
from tests.builders import CORPUS, mei, points, recording
from tests.speaker import Speaker

HYMN = CORPUS / "scores" / "v51_Beethoven_Hymn_to_joy.mei"
QUARTET_LATE_S = 1600


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        session = window.session

        def delay_s(start: float, first: int, heard: np.ndarray) -> float:
            return speaker.heard_at(first + int(np.flatnonzero(heard)[0])) - start

        for soundfont in dict.fromkeys((None, system_soundfont())):
            voice = "FluidSynth" if soundfont else "built-in"
            session.set_playback_options(soundfont=soundfont)
            for name, request in (
                ("quartet", Request(QUARTET, play=True)),
                ("quartet, last page", Request(QUARTET, at_s=QUARTET_LATE_S, play=True)),
                ("24 staves", Request(HYMN, play=True)),
            ):
                session.pause()
                run_for(1)
                first, asked_at, read_at = len(speaker.samples()), time.perf_counter(), []
                window.opener.opened.connect(lambda _, read_at=read_at: read_at.append(time.perf_counter()))
                window.open(request)
                run_until(lambda read_at=read_at: read_at)
                run_for(4)
                heard = np.abs(speaker.samples()[first:, 0]) > 1e-3
                report(f"{name}, {voice}: from the score read to sound", delay_s(read_at[0], first, heard), "s", 0.6)
                report("    from asking for the file", delay_s(asked_at, first, heard), "s")
            session.seek(150)
            run_for(30)
            report(f"24 staves, {voice}: dropouts so far", session.engine.dropouts, "", 0)

        # Two recordings that can be told apart sample by sample.
        for name, level in (("high", 0.4), ("low", -0.4)):
            soundfile.write(folder / f"{name}.flac", np.full((60 * 44_100, 2), level), 44_100)
        both = (
            recording(f'<avFile target="{name}.flac"/>' + points((0, "m1"), (50, "m8"))) for name in ("high", "low")
        )
        (folder / "two.mei").write_text(mei(None, "".join(both)))
        open_settled(window, folder / "two.mei")
        session.play()
        run_until(lambda: session.seconds > 1)
        delays_ms, opening = [], len(speaker.samples())
        for count in range(20):
            first, start = len(speaker.samples()), time.perf_counter()
            window.commands["next_recording"].trigger()
            run_for(0.7)
            delays_ms.append(1000 * delay_s(start, first, speaker.samples()[first:, 0] * (-1) ** count < 0))
        report("From the key to the middle of the crossfade, slowest of 20", max(delays_ms), "ms", 150)
        report(
            "Largest step between samples during the switches",
            float(np.abs(np.diff(speaker.samples()[opening:, 0])).max()),
            "",
            0.01,
        )


if __name__ == "__main__":
    main()
