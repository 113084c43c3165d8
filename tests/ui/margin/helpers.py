"""Reads and clicks the cards in the margin."""

from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from tests.ui.gestures import LEFT


def open_texts(window):
    cards = window.margin.panel.cards
    return [cards.card(index).text.toPlainText() for index in cards.indices_in_view() if cards.card(index).is_open]


def listed_texts(window):
    return [entry.annotation.text for entry in window.margin.panel.cards.entries]


def click_card(window, index, point=None):
    cards = window.margin.panel.cards
    QTest.mouseClick(cards.viewport(), LEFT, pos=cards.card_rect(index).topLeft() + (point or QPointF(4, 30)).toPoint())


def click_marker(window, index):
    element = window.margin.panel.entries[index].annotation.element
    middle = window.score.markers_in_view()[element].center() - window.score.origin
    QTest.mouseClick(window.score.viewport(), LEFT, pos=middle.toPoint())
