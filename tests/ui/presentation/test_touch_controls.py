from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from tests.orchestra import orchestra
from tests.ui.gestures import LEFT
from tests.ui.score.helpers import settle, shown_staves

ANALYSIS = (
    '<annot type="form" label="Exposition" startid="#m1" endid="#m24"/>'
    '<annot type="form" label="Theme" startid="#m1" endid="#m8"/>'
    f'<annot startid="#m1">{"The horns call, and the strings answer. " * 30}</annot>'
)


def in_window(widget, rect):
    return QRect(widget.mapTo(widget.window(), QPoint()) + rect.topLeft(), rect.size())


@pytest.mark.parametrize("size", [(1024, 768), (1920, 1080), (800, 500)])
def test_no_button_meets_another_the_form_the_caption_or_the_score(show, qtbot, size):
    window = show(orchestra(ANALYSIS), present=True)
    window.showNormal()
    window.resize(*size)
    settle(window, qtbot)
    panel = window.presentation.presenter.captions
    buttons = [button for button in window.findChildren(QAbstractButton) if button.isVisible()]
    assert {panel.view.later, window.presentation.touch_controls.buttons["hide-score"]} <= set(buttons)
    assert all(min(button.width(), button.height()) >= 44 for button in buttons)
    rects = [
        in_window(window.score.viewport(), window.score.viewport().rect()),
        in_window(panel.view, panel.view.card),
        in_window(panel, panel.form_rect.toRect()),
        *(in_window(button, button.rect()) for button in buttons),
    ]
    assert all(not rect.isEmpty() and QRect(0, 0, *size).contains(rect) for rect in rects)
    assert not any(one.intersects(other) for one, other in combinations(rects, 2))
    assert window.score.height() > 0.75 * window.height()


def test_each_listening_test_is_one_touch_away_and_follows_its_key(show):
    window = show(orchestra(ANALYSIS), present=True)
    for name in ("hide_annotations", "hide_highlight", "hide_score"):
        button = window.presentation.touch_controls.buttons[name.replace("_", "-")]
        assert button.isVisible()
        QTest.mouseClick(button, LEFT)
        assert (window.session.options.is_on(name), button.isChecked()) == (True, True)
        window.commands[name].trigger()
        assert not button.isChecked()


def test_the_buttons_work_and_give_their_room_back(show, qtbot):
    window = show(orchestra(), present=True)
    settle(window, qtbot)
    board = window.presentation.touch_controls
    assert not any(board.buttons[name].isVisible() for name in ("hide-annotations", "sections"))
    QTest.mouseClick(board.buttons["play"], LEFT)
    assert window.session.playing
    for name, text in (("speed", "50%"), ("staves", "Woodwind")):
        menu = board.buttons[name].menu()
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == text).trigger()
    settle(window, qtbot)
    assert (window.session.playback_options.speed, shown_staves(window)) == (0.5, [1, 2])
    QTest.mouseClick(board.buttons["close"], LEFT)
    assert (board.isVisible(), window.contentsRect()) == (False, window.rect())


def test_one_button_hides_all_that_gives_an_answer_away_and_shows_it_again(show):
    window = show(orchestra(ANALYSIS), present=True)
    button = window.presentation.touch_controls.buttons["listening-test"]
    window.commands["hide_score"].trigger()
    for is_hidden in (True, False):
        QTest.mouseClick(button, LEFT)
        switches = "hide_annotations", "hide_highlight", "hide_score"
        assert [window.session.options.is_on(name) for name in switches] == [is_hidden] * 3
