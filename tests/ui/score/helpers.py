"""Waits for the score view, and finds things in it."""

from PySide6.QtCore import QRectF

from tests.builders import bars, mei
from tests.orchestra import NAMES
from tests.ui.gestures import flush_events

LONG = mei(bars(1, 120))


def on_screen(view, rect):
    return rect.translated(0, -view.verticalScrollBar().value())


def bar_rect(window, number):
    return on_screen(window.score, window.score.page.bar_rect(window.session.edition.score.bars[number - 1]))


def is_visible(window, rect):
    return QRectF(window.score.viewport().rect()).contains(rect)


def settle(window, qtbot):
    flush_events()
    qtbot.waitUntil(lambda: window.score.is_settled)


def shown_staves(window):
    return [n for n in range(1, len(NAMES) + 1) if window.score.page.element_rect(f"s{n}m1")]
