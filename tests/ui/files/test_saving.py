import errno
import os

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

import player
from tests.builders import bars, mei, write_silence
from tests.printed import zoned
from tests.ui.gestures import answer, choose, press, type_text
from tests.ui.sectioned_piece import SECTIONED, spans, times


def questions(window):
    return [box.text() for box in window.findChildren(QMessageBox) if box.isVisible()]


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


def test_audio_alone_is_a_start_and_saving_asks_where(show, tmp_path):
    window = show(write_silence(tmp_path / "talk.wav", 5), at_s=1)
    press("A")
    type_text("Hello")
    press("Ctrl+Return")
    assert [cue.seconds for cue in window.session.timeline.cues] == [1]
    press("Ctrl+S")
    assert window.findChild(QFileDialog).selectedFiles() == [(tmp_path / "talk.mei").as_posix()]


def test_save_as_names_the_work_in_the_file_that_it_would_replace(show, write, qtbot):
    other = write(mei(bars(1, 8, extra={2: '<harm tstamp="1" staff="1">V</harm>'})), "other.mei")
    window = show(mei())
    window.files.saver.save_to(other, overwrite=True)
    qtbot.waitUntil(lambda: bool(questions(window)))
    assert questions(window) == ["other.mei holds work that would be lost (1 chord)."]
    assert len(player.open(other).chords) == 1
    with qtbot.waitSignal(window.files.saver.saved):
        answer(window, "Replace it anyway")
    assert player.open(other).chords == []


def test_saving_a_zip_names_a_missing_page(show, tmp_path, qtbot):
    window = show(zoned(4, target="gone.pdf"))
    with qtbot.waitSignal(window.files.saver.saved):
        window.files.saver.save_to(tmp_path / "a.zip")
    assert '"gone.pdf" was not found' in window.notices.texts["save"]


def test_closing_without_saving_leaves_the_file_and_nothing_to_recover(show, qtbot, tmp_path):
    window = show(SECTIONED, at_s=9)
    press("M")
    window.files.autosave.keep()
    qtbot.waitUntil(lambda: bool(list(tmp_path.glob("recovery/*.recovery"))))
    window.close()
    answer(window, "Don't save")
    qtbot.waitUntil(lambda: not window.isVisible())
    assert (tmp_path / "piece.mei").read_text(encoding="utf-8") == SECTIONED
    assert list(tmp_path.glob("recovery/*.recovery")) == []


def test_a_save_that_fails_on_closing_keeps_the_window_and_the_work(show, qtbot, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "failed")

    window = show(SECTIONED, at_s=9)
    press("M")
    monkeypatch.setattr(os, "fsync", fail)
    window.close()
    answer(window, "Save")
    qtbot.waitUntil(lambda: "save" in window.notices.texts)
    assert "the disk is full" in window.notices.texts["save"]
    assert (window.isVisible(), window.isWindowModified(), times(window)) == (True, True, [2, 4, 6, 9])
    assert (tmp_path / "piece.mei").read_text(encoding="utf-8") == SECTIONED


def test_an_edit_made_during_a_save_is_still_unsaved(show, qtbot, tmp_path):
    window = show(SECTIONED, at_s=9)
    press("M")
    with qtbot.waitSignal(window.files.saver.saved):
        # No event is delivered between these, so the window cannot yet have heard that the save is done.
        window.files.saver.save()
        window.session.seek(11)
        window.commands["add_point"].trigger()
    assert (times(window), window.files.saver.has_unsaved_work) == ([2, 4, 6, 9, 11], True)
    assert len(player.open(tmp_path / "piece.mei").recordings[0].points) == 4


THEIRS = SECTIONED.replace('"A"', '"Theirs"')


@pytest.fixture
def in_conflict(show, qtbot, write):
    """A window with an unsaved point, whose file another program has changed."""
    window = show(SECTIONED, at_s=9)
    press("M")
    write(THEIRS)
    qtbot.waitUntil(lambda: "disk" in window.notices.texts)
    return window


def test_loading_their_version_drops_my_edits(in_conflict, qtbot):
    window = in_conflict
    window.notices.button("disk", "Load theirs, drop mine").click()
    qtbot.waitUntil(lambda: window.session.timeline is not None and not window.opener.request)
    assert (spans(window)[0][0], times(window), window.isWindowModified()) == ("Theirs", [2, 4, 6], False)


def test_keeping_my_version_still_asks_before_theirs_is_overwritten(in_conflict, qtbot, tmp_path):
    window = in_conflict
    window.notices.button("disk", "Keep mine").click()
    assert ("disk" in window.notices.texts, times(window)) == (False, [2, 4, 6, 9])
    window.files.saver.save()
    qtbot.waitUntil(lambda: bool(questions(window)))
    assert "changed by another program" in questions(window)[0]
    assert (tmp_path / "piece.mei").read_text(encoding="utf-8") == THEIRS


def test_saving_my_version_elsewhere_keeps_both(in_conflict, qtbot, tmp_path):
    window = in_conflict
    window.notices.button("disk", "Save mine as…").click()
    with qtbot.waitSignal(window.files.saver.saved):
        choose(window, tmp_path / "mine.mei")
    assert len(player.open(tmp_path / "mine.mei").recordings[0].points) == 4
    assert (tmp_path / "piece.mei").read_text(encoding="utf-8") == THEIRS
