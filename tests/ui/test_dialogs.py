"""The dialogs that no other test works through."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QPushButton

from player.base.assets import DEMO
from player.ui.compare.figure_dialog import FigureDialog
from player.ui.export.handout_dialog import HandoutDialog
from player.ui.export.publish_commands import GuideDialog
from player.ui.frame.manual import ManualDialog
from player.ui.recordings.commands import RecordingDialog
from tests.builders import bars, mei, movement, points, recording, write_silence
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


@pytest.mark.parametrize("kind", [FigureDialog, HandoutDialog])
def test_typed_bars_belong_to_the_movement_that_is_shown(show, qtbot, kind):
    body = movement(bars(1, 4)) + movement(bars(5, 8))
    window = show(mei(None, recording(points(*((2 * n, f"m{n + 1}") for n in range(8))), 'end="16"'), body=body))
    command = window.commands["handout"] if kind is HandoutDialog else window.commands.submenus["export"].actions()[0]
    command.trigger()
    qtbot.waitUntil(lambda: bool(window.findChild(kind)))
    dialog = window.findChild(kind)
    assert dialog.movement.currentText() == "All"
    dialog.bars.setText("2-3")
    assert dialog.movement.currentIndex() == 1
    dialog.movement.setCurrentText("All")
    assert (dialog.movement.currentText(), dialog.bars.text()) == ("All", "")


def test_the_manuals_pages_fit_their_window_and_show_no_escapes(window):
    window.commands["manual"].trigger()
    manual, too_wide = window.findChild(ManualDialog), []
    for row in range(manual.contents.count()):
        manual.contents.setCurrentRow(row)
        QApplication.processEvents()
        assert "\\|" not in manual.text.toPlainText()
        if manual.text.horizontalScrollBar().maximum():
            too_wide.append(manual.contents.currentItem().text())
    assert too_wide == []
