import pytest
from PySide6.QtCore import QPoint, Qt

from player.base.assets import DEMO
from player.ui.common.dialogs import GoToBarDialog
from tests.builders import bars, mei, movement
from tests.ui.score.helpers import settle


def test_a_movement_is_chosen_and_a_notice_does_not_move_the_score(show, qtbot):
    window = show(mei(body=movement(bars(1, 40)) + movement(bars(41, 80), attributes='label="Finale"')))
    chooser = window.frame.header.movements
    chooser.activated.emit(chooser.findText("2. Finale"))
    settle(window, qtbot)
    assert (window.session.position.bar, chooser.currentText()) == (40, "2. Finale")
    before = window.score.mapToGlobal(QPoint()), window.score.origin
    window.notices.post("test", "Something failed.", tone="error")
    settle(window, qtbot)
    assert (window.score.mapToGlobal(QPoint()), window.score.origin) == before


def test_arrows_step_by_bar_and_go_to_bar_finds_one(show, qtbot):
    window = show(mei(), at_s=4.5)
    for key, seconds in ((Qt.Key.Key_Left, 4), (Qt.Key.Key_Left, 2), (Qt.Key.Key_Right, 4), (Qt.Key.Key_Home, 0)):
        qtbot.keyClick(window.score, key)
        assert window.session.seconds == seconds
    qtbot.keyClick(window.score, Qt.Key.Key_G)
    dialog = window.findChild(GoToBarDialog)
    qtbot.keyClicks(dialog.number, "77\r")
    assert "1 to 8" in dialog.fault.text()
    qtbot.keyClicks(dialog.number, "\b\r")
    assert window.session.seconds == 12


def test_choosing_another_recording_keeps_the_place(show, qtbot):
    window = show(DEMO, at_s=35)
    before = window.session.position
    qtbot.keyClick(window.score, Qt.Key.Key_R)
    assert window.session.timeline.recording.id == "harpsichord"
    assert window.session.position[:3] == pytest.approx(before[:3], abs=1e-3)
