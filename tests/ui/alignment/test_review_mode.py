import pytest

from player.session.modes import Mode
from tests.builders import bars, mei, recording
from tests.played import piece, play, score, write_midi
from tests.ui.gestures import ALT, click, drag, drop, press
from tests.ui.recordings.helpers import wait_for_alignment


def test_a_doubtful_bar_is_played_with_a_click_and_accepted_moved_or_skipped(show, qtbot, tmp_path):
    whens = (
        f'<when absolute="{2 * n}" data="#m{n + 1}" type="aligned-{20 if n in (2, 4, 6) else 95}"/>' for n in range(8)
    )
    window = show(mei(None, recording("".join(whens), 'end="16"')))
    session, button = window.session, lambda text: window.notices.button("review", text)
    press("D")
    assert (
        window.timeline.is_zoomed,
        session.playing,
        session.playback_options.clicks,
        session.playback_options.stop_s,
    ) == (
        True,
        True,
        True,
        6,
    )
    press("Y")
    assert "bar 5" in window.notices.texts["review"]
    button("Move").click()
    click(window, 8.5, "wave", ALT)
    assert "Bar 5 is now yours" in window.notices.texts["review"]
    button("Next (D)").click()
    button("Skip (D)").click()
    assert (window.modes.is_in(Mode.REVIEWING), session.playback_options.clicks, window.timeline.is_zoomed) == (
        False,
        False,
        False,
    )
    assert [(point.tag, round(point.seconds, 1)) for point in session.timeline.points[2:7:2]] == [
        ("accepted", 4),
        ("", 8.5),
        ("aligned-20", 12),
    ]
    assert session.timeline.checked.sum() == 2


def test_accepted_points_are_kept_by_another_alignment(show, qtbot, tmp_path):
    window = show(score(piece(1)))
    drop(window, write_midi(tmp_path / "a.mid", play(piece(1))[0]))
    press("Ctrl+R")
    wait_for_alignment(qtbot, window)
    drag(window, "wave", 3.0, 7.5, modifier=ALT)
    press("Y", "Ctrl+Shift+R")
    wait_for_alignment(qtbot, window)
    assert window.session.timeline.checked.nonzero()[0].tolist() == [2, 3, 4]


def test_the_line_under_review_can_be_dragged(show):
    whens = (f'<when absolute="{2 * n}" data="#m{n + 1}" type="aligned-{20 if n == 2 else 95}"/>' for n in range(8))
    window = show(mei(None, recording("".join(whens), 'end="16"')))
    press("D")
    drag(window, "wave", 4.0, 4.5, modifier=ALT)
    assert window.session.timeline.score_map.passes[2].begin_s == pytest.approx(4.5, abs=0.02)
    assert "Bar 3 is now yours" in window.notices.texts["review"]


def test_a_review_that_begins_in_the_middle_comes_round_to_the_earlier_bars(show):
    whens = "".join(
        f'<when absolute="{2 * n}" data="#m{n + 1}" type="aligned-{20 if n in (1, 6) else 95}"/>' for n in range(8)
    )
    window = show(mei(bars(1, 8), recording(whens, 'end="16"')), at_s=8)
    for bar in ("bar 7", "bar 2"):
        window.commands["next_doubt"].trigger()
        assert bar in window.notices.texts["review"]
    window.commands["next_doubt"].trigger()
    assert window.notices.texts["aligned"] == "That was the last. You skipped 2 bars."
