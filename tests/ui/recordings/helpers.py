"""What the tests of many recordings share."""

from PySide6.QtCore import Qt

ON, OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def wait_for_alignment(qtbot, window):
    qtbot.waitUntil(lambda: "aligned" in window.notices.texts and not window.jobs.running)
