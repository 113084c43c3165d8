from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent, QPoint
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from player.base.assets import DEMO
from tests.ui.gestures import CTRL, LEFT, PLAIN, press
from tests.ui.sectioned_piece import SECTIONED

# The keys that are L, [, M and S on a US keyboard.
CODES = {"linux": (46, 34, 58, 39), "win32": (38, 26, 50, 31), "darwin": (37, 33, 46, 1)}


def tab_to(control):
    for _ in range(40):
        press("Tab")
        if QApplication.focusWidget() is control:
            return
    raise AssertionError("Tab does not reach it")


def test_a_control_reached_with_tab_gets_its_keys_until_a_click(show, qtbot):
    window = show(DEMO)
    press("Ctrl+4")
    tab_to(window.comparison.panel.smoothing)
    press("Down")
    assert window.comparison.panel.smoothing.currentText() == "Over 3 bars"
    tab_to(window.recordings.panel.tree)
    press("Down", "Space")
    assert ([one.name for one in window.shared.compared_recordings.ticked], window.session.playing) == (
        ["Piano (synthesised)"],
        False,
    )
    QTest.mouseClick(window.windowHandle(), LEFT, pos=window.frame.transport.mapTo(window, QPoint(500, 5)))
    press("Space")
    assert window.session.playing


@pytest.mark.parametrize("system", CODES)
def test_keys_work_by_their_place_in_a_russian_layout(show, qtbot, monkeypatch, system):
    window = show(SECTIONED, at_s=3)
    monkeypatch.setattr("player.ui.common.keyboard.sys", SimpleNamespace(platform=system))

    def strike(letter, modifier=PLAIN):
        code = CODES[system]["дхьы".index(letter)]
        event = QKeyEvent(QEvent.Type.KeyPress, ord(letter.upper()), modifier, code, code, 0, letter)
        QApplication.sendEvent(QApplication.focusWidget(), event)

    for letter in "дхь":
        strike(letter)
    listening = window.session.playback_options
    assert (listening.loop_s, listening.speed, len(window.session.timeline.points)) == ((2, 8), 0.9, 4)
    press("A")
    strike("ь")
    with qtbot.waitSignal(window.files.saver.saved):
        strike("ы", CTRL)
    assert [cue.annotation.text for cue in window.session.timeline.cues] == ["ь"]
