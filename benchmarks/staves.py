"""Changing the staves of a 24-staff score while a recording plays."""

import statistics
import time

import player
from benchmarks.common import open_settled, report, run_for, run_until, scratch_window
from benchmarks.tone import breaks_in, write_tone
from player.synth.ensemble import by_family
from tests.builders import CORPUS
from tests.speaker import Speaker


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, folder):
        write_tone(folder / "tone.flac", 240)
        piece = player.open(CORPUS / "scores" / "v51_Beethoven_Hymn_to_joy.mei")
        piece.add_recording(folder / "tone.flac").add_point(0, piece.bars[0])
        piece.save(folder / "hymn.mei")
        open_settled(window, folder / "hymn.mei")
        window.session.seek(80)
        window.session.play()
        run_for(1)
        first, ensemble, taken_s = len(speaker.samples()), window.shared.staff_visibility.ensemble, []
        for staves in [*by_family(ensemble).values(), ensemble] * 2:
            before, start = window.score_feature.source.engraving, time.perf_counter()
            window.shared.staff_visibility.show_only(staves)
            run_until(lambda old=before: window.score_feature.source.engraving is not old and window.score.is_drawn)
            taken_s.append(time.perf_counter() - start)
            assert window.score.highlight.bar is not None
            run_until(lambda: window.score.is_settled)
            run_for(0.5)
        report("From choosing staves to the place in view, median of 10", statistics.median(taken_s), "s", 0.5)
        report("The same, slowest", max(taken_s), "s", 0.5)
        report("Breaks in the sound", breaks_in(speaker.samples()[first:, 0]), "", 0)


if __name__ == "__main__":
    main()
