import numpy as np
import pytest
import soundfile
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import player
from player.audio.feed import Feed, HeardPosition
from player.base import cache
from player.ui.export.import_dialog import ImportDialog
from player.ui.files.opening import Request
from tests.builders import bars, mei, points, recording, write_silence
from tests.score.test_shorthand import parts
from tests.ui.gestures import ALT, CTRL, LEFT, answer, click, click_score, drag, drop, press, spot, type_text

CLIPS = '<clip label="A" begin="2" end="8"/><clip label="B" begin="8" end="14"/>'
SECTIONED = mei(None, recording(points((2, "m1"), (4, "m2"), (6, "m3")) + CLIPS, 'end="20"'))


def spans(window):
    return [(band.clip.label, round(band.begin_s, 1), round(band.end_s, 1)) for band in window.session.timeline.bands]


def times(window):
    return [round(point.seconds, 2) for point in window.session.timeline.points]


def save(window, qtbot):
    with qtbot.waitSignal(window.files.saver.saved):
        press("Ctrl+S")


def test_from_a_bare_score_to_a_saved_edition(window, qtbot, write, tmp_path, monkeypatch):
    path = write(mei(bars(1, 3, {2: 'right="rptend"'})))
    drop(window, write_silence(tmp_path / "Take 1.wav", 4), path)
    qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
    engraving = window.score_feature.source.movements[0]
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
    window.analysis.span_editor.only_here.setChecked(True)
    type_text("First half\r")
    click(window, 2, "times")
    press("S", "F2")
    type_text("Second\r")
    press("K")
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

    assert window.score_feature.source.movements[0] is engraving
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


def test_a_shared_boundary_moves_both_clips_as_one_step_and_alt_parts_them(show):
    window = show(SECTIONED)
    drag(window, 0, 7.95, 9, 10, 10.95)
    assert spans(window) == [("A", 2, 11), ("B", 11, 14)]
    assert window.commands["undo"].text() == "Undo move boundary"
    press("Ctrl+Z")
    assert not window.commands["undo"].isEnabled()
    drag(window, 0, 7.95, 6.95, modifier=ALT)
    assert spans(window) == [("A", 2, 7), ("B", 8, 14)]


def test_drags_snap_to_barlines_and_onsets(show, tmp_path):
    samples = np.zeros(160_000)
    samples[138_000:] = 0.5 * np.sin(np.arange(22_000))
    soundfile.write(tmp_path / "a.wav", samples, 8000)
    window = show(SECTIONED.replace('end="20">', 'end="20"><avFile target="a.wav"/>'))
    drag(window, 0, 13.98, 17.28)
    drag(window, 0, 2.02, 4.08)
    first, second = window.session.timeline.bands
    assert (first.begin_s, second.end_s) == (4, pytest.approx(17.25, abs=0.005))


def test_points_are_dropped_dragged_nudged_linked_and_deleted(show):
    window = show(SECTIONED)
    QTest.mouseDClick(window.timeline, LEFT, ALT, spot(window, 15, "wave"))
    drag(window, "points", 15, 17, modifier=ALT)
    press("Shift+Right", "Alt+Shift+Left")
    assert times(window)[3] == pytest.approx(17.08, abs=0.03)
    click_score(window, "m4n2", CTRL)
    press("K", "Shift+R")
    point = window.session.timeline.points[3]
    assert (point.data, "since" in point.element.attrib) == (("m4n2",), True)
    drag(window, "wave", 3, 7)
    press("Del")
    assert times(window) == [2, round(point.seconds, 2)]


def test_an_estimated_barline_is_anchored_by_dragging_it(show):
    window = show(SECTIONED.replace(CLIPS, ""))
    drag(window, "bars", 10, 11, modifier=ALT)
    one = window.session.timeline.score_map.passes[4]
    assert (one.anchored, one.begin_s) == (True, pytest.approx(11, abs=0.03))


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


def test_an_import_is_previewed_before_it_changes_anything(show, qtbot, write):
    window = show(mei())
    drop(window, write("1.0\n3.0\n5.0\n", "bars.csv"))
    qtbot.waitUntil(lambda: window.findChild(ImportDialog) is not None)
    dialog = window.findChild(ImportDialog)
    QTest.keyClick(dialog.questions["last_is_end"], "T")
    assert [dialog.rows.topLevelItem(n).text(2) for n in range(3)] == ["Bar 1", "Bar 2", "End of the music"]
    assert not window.session.edition.is_modified
    dialog.accept()
    assert times(window) == [1, 3, 5]


def test_closing_asks_and_cancel_keeps_the_window(show, qtbot):
    window = show(SECTIONED)
    press("M")
    window.close()
    answer(window, "Cancel")
    assert window.isVisible()
    window.close()
    answer(window, "Save")
    qtbot.waitUntil(lambda: not window.isVisible())
    assert len(player.open(window.session.edition.document.path).recordings[0].points) == 4


def test_a_change_by_another_program_reloads_or_asks(show, qtbot, write):
    window = show(SECTIONED, at_s=5)
    write(SECTIONED.replace('"A"', '"Theirs"'))
    qtbot.waitUntil(
        lambda: window.session.timeline is not None and spans(window)[0][0] == "Theirs" and not window.opener.request
    )
    assert window.session.seconds == 5
    press("M")
    path = write(SECTIONED.replace('"A"', '"Again"'))
    qtbot.waitUntil(lambda: "disk" in window.notices.texts)
    assert len(times(window)) == 4
    press("Ctrl+S")
    qtbot.waitUntil(lambda: not window.files.saver.is_saving)
    assert "Again" in path.read_text(encoding="utf-8")
    with qtbot.waitSignal(window.files.saver.saved):
        answer(window, "Overwrite it")
    assert "Theirs" in path.read_text(encoding="utf-8")


def test_unsaved_work_is_offered_back_after_a_crash(show, new_window, qtbot, tmp_path):
    window = show(SECTIONED, at_s=9)
    press("M")
    qtbot.waitUntil(lambda: bool(list(tmp_path.glob("recovery/*.recovery"))))
    second = new_window()
    second.files.autosave.offer()
    assert not second.notices.texts
    window.close_without_asking()
    second.files.autosave.offer()
    QTest.mouseClick(second.notices.button(next(iter(second.notices.texts)), "Restore them"), LEFT)
    qtbot.waitUntil(lambda: second.session.timeline is not None and not second.opener.request)
    assert (times(second), second.isWindowModified()) == ([2, 4, 6, 9], True)
    with qtbot.waitSignal(second.files.saver.saved):
        second.files.saver.save()
    qtbot.waitUntil(lambda: not list(tmp_path.glob("recovery/*.recovery")))


def test_audio_alone_is_a_start_and_saving_asks_where(show, tmp_path):
    window = show(write_silence(tmp_path / "talk.wav", 5), at_s=1)
    press("A")
    type_text("Hello")
    press("Ctrl+Return")
    assert [cue.seconds for cue in window.session.timeline.cues] == [1]
    press("Ctrl+S")
    assert window.findChild(QFileDialog).selectedFiles() == [(tmp_path / "talk.mei").as_posix()]


def test_unsaved_work_in_a_zip_is_recovered_into_that_zip(show, new_window, qtbot, tmp_path, write):
    write_silence(tmp_path / "a.wav", 20)
    player.open(write(SECTIONED.replace('end="20">', 'end="20"><avFile target="a.wav"/>'))).save(tmp_path / "a.zip")
    window = show(tmp_path / "a.zip", at_s=9)
    press("M")
    window.close_without_asking()
    cache.trim([], limit_bytes=0)
    second = new_window()
    second.files.autosave.offer()
    second.notices.button(next(iter(second.notices.texts)), "Restore them").click()
    qtbot.waitUntil(lambda: second.session.timeline is not None and not second.opener.request)
    save(second, qtbot)
    piece = player.open(tmp_path / "a.zip")
    assert (len(piece.recordings[0].points), piece.problems, second.notices.texts) == (4, [], {})


def test_the_windows_exports_have_the_guard(show, qtbot, tmp_path):
    before = write_silence(tmp_path / "other.wav", 1).read_bytes()
    window = show(SECTIONED)
    window.export.commands.export("bars", "bars", tmp_path / "other.wav")
    window.files.saver.save_to(tmp_path / "other.wav", overwrite=True)
    qtbot.waitUntil(lambda: sum("would be lost" in text for text in window.notices.texts.values()) == 2)
    assert (tmp_path / "other.wav").read_bytes() == before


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


def test_the_chooser_above_a_column_changes_the_preview(show, qtbot, write):
    window = show(mei())
    drop(window, write("Time;Who;Comment\n2000;Oboe;Sighs\n", "notes.csv"))
    qtbot.waitUntil(lambda: window.findChild(ImportDialog) is not None)
    dialog = window.findChild(ImportDialog)
    assert (dialog.columns.roles(), '"Who"' in dialog.summary.text()) == (["time", "ignore", "text"], True)
    QTest.keyClicks(dialog.columns.choosers[1], "Te")
    QTest.keyClicks(dialog.unit, "Mil")
    assert [dialog.rows.topLevelItem(0).text(n) for n in (1, 2)] == ["0:02.00", "Oboe: Sighs"]


def test_each_part_can_be_chosen(show, qtbot):
    window = show(mei(body=parts("Flute", "Oboe")))
    actions = window.commands.submenus["part"].actions()
    assert [action.text() for action in actions] == ["Flute", "Oboe"]
    actions[1].trigger()
    qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
    assert window.score.page.bar_rect(window.session.edition.score.bars[1]) is not None
    assert window.session.edition.score.bars[1].key == "Oboe2"
