from PySide6.QtWidgets import QPushButton

from player.ui.recordings.commands import RecordingDialog
from tests.builders import bars, mei, points, recording, write_silence
from tests.ui.gestures import choose, drop

MISSING_AUDIO = mei(None, recording('<avFile target="gone.wav"/>' + points((0, "m1"), (2, "m2"))))


def test_a_recording_is_renamed_and_gains_and_loses_files(show, qtbot, tmp_path):
    window = show(mei())
    drop(window, write_silence(tmp_path / "one.wav", 2))
    qtbot.waitUntil(lambda: bool(window.session.timeline.takes))
    window.commands["recording"].trigger()
    dialog = window.findChild(RecordingDialog)
    buttons = {button.text(): button for button in dialog.findChildren(QPushButton)}
    buttons["Add the next file…"].click()
    choose(dialog, write_silence(tmp_path / "two.wav", 3))
    assert (window.session.timeline.end_s, dialog.files.count()) == (5, 2)
    dialog.files.setCurrentRow(1)
    buttons["Remove"].click()
    dialog.name.setText("Live & loud")
    dialog.reject()
    assert (window.session.timeline.name, len(window.session.timeline.takes)) == ("Live & loud", 1)


def test_missing_audio_plays_in_silence_until_it_is_located(show, qtbot, tmp_path, write):
    window = show(MISSING_AUDIO, play=True)
    assert "gone.wav" in window.notices.texts["media"]
    qtbot.waitUntil(lambda: window.session.seconds > 0.05)
    window.recordings.commands.locate(write("words", "notes.txt"))
    assert "not an audio file" in window.notices.texts["edit"]
    drop(window, write_silence(tmp_path / "elsewhere" / "found.wav", 20))
    assert [take.media.path.name for take in window.session.timeline.takes] == ["found.wav"]
    assert (window.notices.texts, window.session.playing, window.session.edition.problems) == ({}, True, [])


def test_audio_with_the_name_of_a_bare_score_is_offered(show, qtbot, tmp_path):
    write_silence(tmp_path / "Another.wav", 1)
    write_silence(tmp_path / "Piece.wav", 2)
    window = show(mei(bars(1, 2)))
    qtbot.waitUntil(lambda: "audio beside" in window.notices.texts)
    assert (window.session.edition.is_modified, window.frame.header.add_recording.isVisible()) == (False, True)
    window.notices.button("audio beside", "Add it").click()
    assert [one.name for one in window.session.edition.timelines] == ["Piece"]
    assert ("audio beside" in window.notices.texts, window.frame.header.add_recording.isVisible()) == (False, False)
