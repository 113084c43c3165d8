from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from tests.orchestra import orchestra
from tests.ui.gestures import LEFT
from tests.ui.score.helpers import settle, shown_staves


def test_the_board_comes_with_the_pointer_and_works(show, qtbot):
    window = show(orchestra(), present=True)
    settle(window, qtbot)
    board = window.presentation.touch_controls
    QTest.mouseMove(window.score.viewport(), QPoint(200, 90))
    QTest.mouseMove(window.score.viewport(), QPoint(210, 99))
    assert board.isVisible()
    assert min(button.height() for button in board.buttons.values() if button.isVisible()) >= 64
    QTest.mouseClick(board.buttons["play"], LEFT)
    assert window.session.playing
    for name, text in (("speed", "50%"), ("staves", "Woodwind")):
        menu = board.buttons[name].menu()
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == text).trigger()
    settle(window, qtbot)
    assert (window.session.playback_options.speed, shown_staves(window)) == (0.5, [1, 2])
