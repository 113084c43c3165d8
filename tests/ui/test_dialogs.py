"""The dialogs that no other test works through."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QPushButton

from player.base.assets import DEMO
from player.ui.authoring.recordings import RecordingDialog
from player.ui.teaching.sharing import GuideDialog
from tests.builders import mei, write_silence
from tests.ui.gestures import drop


def choose(parent, path):
    chooser = next(one for one in parent.findChildren(QFileDialog) if one.isVisible())
    chooser.fileSelected.emit(str(path))
    chooser.reject()


def test_a_recording_is_renamed_and_gains_and_loses_files(show, qtbot, tmp_path):
    window = show(mei())
    drop(window, write_silence(tmp_path / "one.wav", 2))
    qtbot.waitUntil(lambda: bool(window.session.timeline.takes))
    window.commands["recording"].trigger()
    dialog = window.findChild(RecordingDialog)
    buttons = {button.text(): button for button in dialog.findChildren(QPushButton)}
    buttons["Add take…"].click()
    choose(dialog, write_silence(tmp_path / "two.wav", 3))
    assert (window.session.timeline.end_s, dialog.files.count()) == (5, 2)
    dialog.files.setCurrentRow(1)
    buttons["Remove"].click()
    dialog.name.setText("Live & loud")
    dialog.reject()
    assert (window.session.timeline.name, len(window.session.timeline.takes)) == ("Live & loud", 1)


def test_a_guide_holds_the_recordings_that_are_ticked(show, qtbot, tmp_path):
    window = show(DEMO)
    window.commands["guide"].trigger()
    dialog = window.findChild(GuideDialog)
    dialog.recordings.item(0).setCheckState(Qt.CheckState.Unchecked)
    dialog.clips.item(0).setCheckState(Qt.CheckState.Checked)
    dialog.accept()
    choose(window, tmp_path / "guide.html")
    qtbot.waitUntil(lambda: not window.jobs.running)
    page = (tmp_path / "guide.html").read_text(encoding="utf-8")
    assert ("Harpsichord (synthesised)" in page, "Piano (synthesised)" in page) == (True, False)
    assert window.notices.button("done", "Open it").isVisible()
