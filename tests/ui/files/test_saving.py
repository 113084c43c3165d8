from PySide6.QtWidgets import QFileDialog, QMessageBox

import player
from tests.builders import bars, mei, write_silence
from tests.printed import zoned
from tests.ui.gestures import answer, press, type_text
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
