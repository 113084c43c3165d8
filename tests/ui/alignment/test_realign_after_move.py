import pytest

import player
from tests.played import piece, play, score, write_midi
from tests.ui.gestures import ALT, drag, press


def test_moving_a_barline_leaves_right_notes_on_their_onsets_and_finds_wrong_ones_again(show, qtbot, write, tmp_path):
    opened = player.open(path := write(score(piece(1))))
    one = opened.add_recording(write_midi(tmp_path / "a.mid", play(piece(1))[0]))
    one.align("note")
    truth_s = [point.time for point in one.points]
    # As if the aligner had been a beat late at bar 5, which begins at 6.9 s.
    with opened.step("Spoil"):
        for point in [point for point in one.points if 6.89 < point.time < 7.8]:
            opened._edition.history.set(point._element, "absolute", f"{7.3 + (point.time - 6.9) * 0.7:.3f}")
    opened.save()
    window = show(path)
    spoilt_s = window.session.timeline.point_times_s.tolist()
    drag(window, "bars", 7.3, 6.9, modifier=ALT)
    assert window.session.timeline.point_times_s[:20].tolist() == spoilt_s[:20]
    qtbot.waitUntil(lambda: window.alignment.realign_after_move.is_settled)
    assert window.session.timeline.point_times_s.tolist() == pytest.approx(truth_s, abs=0.02)
    press("Ctrl+Z")
    assert window.session.timeline.point_times_s.tolist() == spoilt_s
