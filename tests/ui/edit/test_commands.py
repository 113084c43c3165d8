import pytest

import player
from player.audio.feed import Feed, HeardPosition
from player.ui.files.opening import Request
from tests.builders import bars, mei, points, recording, write_silence
from tests.ui.gestures import ALT, CTRL, click, click_score, drag, drop, press, type_text
from tests.ui.sectioned_piece import SECTIONED, save, spans, times


def test_from_a_bare_score_to_a_saved_edition(window, qtbot, write, tmp_path, monkeypatch):
    path = write(mei(bars(1, 3, {2: 'right="rptend"'})))
    drop(window, write_silence(tmp_path / "Take 1.wav", 4), path)
    qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
    engraving = window.score_feature.source.engraving.parts[0][0]
    taps_s, heard_s = [0.2, 0.5, 0.8, 1.1, 1.4], [0.0]
    # The test moves the sound's clock, so that a slow machine taps at the same moments.
    monkeypatch.setattr(Feed, "heard", lambda *_: HeardPosition(heard_s[-1]))
    press("T", "Space")
    for count, (bar, tap_s) in enumerate(zip("12123", taps_s, strict=True), 1):
        heard_s.append(tap_s)
        assert window.notices.texts["tap"].startswith(f"Next: bar {bar}.")
        if count == 3:
            press(";", "Backspace")
        press("Return")
    assert window.session.playing
    press("Escape", "Space")

    drag(window, 0, 0.2, 1, 3, modifier=ALT)
    type_text("First half\r")
    click(window, 2, "times")
    press("S", "F2")
    type_text("Second\r")
    press("K")
    # Only the margin, which the first annotation opens, makes the music narrower.
    qtbot.waitUntil(lambda: window.score.is_settled)
    assert window.score_feature.source.engraving.parts[0][0] is engraving
    click_score(window, "m3")
    click(window, 0.5, "times")
    press("A")
    type_text("Listen <here>\tharmony\tEditor")
    press("Ctrl+Return")
    click_score(window, "m2n3", CTRL)
    press("A")
    type_text("This note")
    press("Ctrl+Return")
    save(window, qtbot)

    piece = player.open(path)
    (one,) = piece.recordings
    assert (one.label, window.isWindowModified()) == ("Take 1", False)
    assert [problem.message[:41] for problem in piece.problems] == ["clip: it begins at 0:02.0, but bar 3 begi"]
    assert [bar.bar.n for bar in one.bars][:5] == list("12123")
    assert [bar.time for bar in one.bars][:5] == pytest.approx(taps_s)
    assert all(bar.anchored for bar in one.bars[:5])
    assert [(c.label, round(c.begin, 1), round(c.end, 1), c.start) for c in one.clips] == [
        ("First half", 0.2, 2, None),
        ("Second", 2, 3, "m3"),
    ]
    assert {(a.text, a.type, a.author) for a in piece.annotations} == {
        ("Listen <here>", "harmony", "Editor"),
        ("This note", "", "Editor"),
    }
    window.open(Request(path))
    qtbot.waitUntil(lambda: not window.opener.request)
    assert [cue.annotation.text for cue in window.session.timeline.cues].count("This note") == 2


def test_clips_from_the_keyboard_alone(show):
    window = show(SECTIONED, at_s=3)
    press("Down", "F2")
    type_text("One\t")
    type_text("Two\r")
    press("Ctrl+I")
    type_text("9,5\r")
    assert spans(window) == [("One", 2, 8), ("Two", 9.5, 14)]
    press("Down", "Shift+Down", "J")
    assert spans(window) == [("One + Two", 2, 14)]
    press("Ctrl+I")
    type_text("soon\r")
    assert "not a time" in window.notices.texts["edit"]


def test_editing_while_playing_leaves_the_sound_alone(show, qtbot):
    window = show(SECTIONED, play=True)
    qtbot.waitUntil(lambda: window.session.seconds > 0.05)
    run = window.session.engine._feed
    press("M", "Shift+Right", "Ctrl+Z")
    assert (window.session.engine._feed is run, len(times(window))) == (True, 4)


def test_deleting_a_clip_that_anchors_the_score_is_remarked(show):
    clips = '<clip begin="0" end="8" startid="#m1"/><clip begin="8" end="14" startid="#m5"/><clip begin="2" end="3"/>'
    window = show(mei(None, recording(clips)), at_s=2.5)
    press("Down", "Down", "Del")
    assert (len(spans(window)), window.notices.texts.get("edit")) == (2, None)
    window.session.seek(9)
    press("Down", "Del")
    assert "tied the score" in window.notices.texts["edit"]
    press("Ctrl+Z")
    assert "edit" not in window.notices.texts


def test_the_next_section_lights_its_own_first_bar(show):
    timing = points((0, "m1"), (8.04, "m5")) + '<clip begin="0" end="8"/><clip begin="8" end="16"/>'
    window = show(mei(None, recording(timing)))
    press("PgDown")
    assert window.session.position.bar == 4
    press("PgUp")
    assert window.session.seconds == 0
