"""Annotations that pop up over the score."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QMainWindow, QVBoxLayout, QWidget

from player.mei.richtext import plain_lines
from player.sync.cues import Cue, reading_time_s
from player.ui.common.rich_text import cut_short, html_of, open_link
from player.ui.common.widgets import Label, tooltip

MAX_CARDS = 4
_GAP_PX = 8
_WIDTHS_PX = (320, 420, 540)
_MAX_CHARACTERS = 600


class Surroundings(NamedTuple):
    """What decides where cards may stand, in the viewport's coordinates."""

    forbidden: Sequence[QRectF]
    costly: Sequence[tuple[QRectF, float]]
    """Music about to be played, each with the cost of covering a pixel of it."""
    place_of: Callable[[Cue], QRectF | None]


class Card(QFrame):
    """The pop-up that shows one annotation."""

    clicked = Signal()

    def __init__(self, cue: Cue, parent: QWidget) -> None:
        super().__init__(parent)
        self.cue = cue
        self.remaining_s = reading_time_s(cue.annotation.text[:_MAX_CHARACTERS])
        self.placed = False
        self.setObjectName("card")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setToolTip("Click to dismiss")
        text = cue.annotation.paragraphs
        shown = cut_short(cue.annotation.rich, _MAX_CHARACTERS)
        self.body = Label(scale=1.1, wrap=True)
        self.body.setTextFormat(Qt.TextFormat.RichText)
        self.body.setText(html_of(shown))
        self.body.linkActivated.connect(open_link)
        self.body.linkHovered.connect(lambda address: self.setToolTip(tooltip(address or "Click to dismiss")))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 8, 12, 9)
        layout.setSpacing(2)
        if heading := cue.annotation.caption:
            layout.addWidget(Label(heading[:120], "muted", 0.88, wrap=True))
        layout.addWidget(self.body)
        self.ensurePolished()
        line_px = max(self.body.fontMetrics().horizontalAdvance(one) for one in (*plain_lines(shown), heading))
        if any(run.style.link for paragraph in shown for run in paragraph):
            line_px += 150
        width = min(line_px + 36, _WIDTHS_PX[min(len(text) // 70, 2)], parent.width() - 2 * _GAP_PX)
        self.resize(width, min(self.heightForWidth(width), parent.height() - 2 * _GAP_PX))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Takes the press, so that the release comes here too and is not a click on the score underneath."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.rect().contains(event.position().toPoint()):
            self.clicked.emit()


class Popups(QObject):
    """Shows and places the cards of annotations as they fire.

    Cards age only while the music plays and the pointer is off them. Past MAX_CARDS, cues wait their turn.
    """

    changed = Signal()

    def __init__(self, viewport: QWidget, is_playing: Callable[[], bool]) -> None:
        super().__init__(viewport)
        self._viewport = viewport
        self._is_playing = is_playing
        self.suspended = False
        self.cards: list[Card] = []
        self._waiting: deque[Cue] = deque(maxlen=50)
        self._aged_at_s = 0.0
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._age)

    def show(self, cue: Cue) -> None:
        """Shows a card for a cue, or gives it more time if it is shown already."""
        if self.suspended or not (cue.annotation.text or cue.annotation.label):
            return
        for card in self.cards:
            if card.cue.annotation.element is cue.annotation.element:
                card.remaining_s = reading_time_s(cue.annotation.text[:_MAX_CHARACTERS])
                return
        if len(self.cards) >= MAX_CARDS:
            self._waiting.append(cue)
            return
        card = Card(cue, self._viewport)
        card.clicked.connect(lambda: self._dismiss(card))
        self.cards.append(card)
        self.time_the_cards()
        self.changed.emit()
        card.show()

    def time_the_cards(self) -> None:
        """Starts or stops the ageing of the cards. Call it when playback starts or stops."""
        if not self.cards or not self._is_playing():
            self._timer.stop()
        elif not self._timer.isActive():
            self._aged_at_s = time.monotonic()
            self._timer.start()

    def set_suspended(self, suspended: bool) -> None:
        """Removes all cards, and sets whether new cues are ignored."""
        self.clear()
        self.suspended = suspended

    def clear(self) -> None:
        self._waiting.clear()
        for card in list(self.cards):
            self._dismiss(card)

    def drop_outdated(self, cues: Sequence[Cue]) -> None:
        """Removes the cards and waiting cues whose annotation is missing from `cues` or has been reworded."""
        texts = {cue.annotation.element: cue.annotation.text for cue in cues}
        for cue in [cue for cue in self._waiting if texts.get(cue.annotation.element) != cue.annotation.text]:
            self._waiting.remove(cue)
        for card in [card for card in self.cards if texts.get(card.cue.annotation.element) != card.cue.annotation.text]:
            self._dismiss(card)

    def _dismiss(self, card: Card) -> None:
        self.cards.remove(card)
        card.hide()
        card.deleteLater()
        if self._waiting:
            self.show(self._waiting.popleft())
        self.time_the_cards()
        self.changed.emit()

    def _age(self) -> None:
        """Takes the time that has passed off each card, and dismisses those whose time is up."""
        elapsed_s = time.monotonic() - self._aged_at_s
        self._aged_at_s = time.monotonic()
        for card in list(self.cards):
            if not card.underMouse():
                card.remaining_s -= elapsed_s
            if card.remaining_s <= 0:
                self._dismiss(card)

    @property
    def on_the_score(self) -> list[tuple[Cue, QRectF]]:
        """The cue and the rectangle of each card that has found room over the score."""
        return [(card.cue, QRectF(card.geometry())) for card in self.cards if card.placed]

    def shift(self, down_px: int) -> None:
        """Moves the cards that stand over the score, so that they scroll with it."""
        for card in self.cards:
            if card.parent() is self._viewport:
                card.move(card.x(), card.y() + down_px)

    def arrange(self, surroundings: Surroundings, afresh: bool = False) -> None:
        """Places each card over the score, or under it if there is no room.

        Unless `afresh`, a card that is being read moves only if it must.
        """
        view = QRectF(self._viewport.rect()).adjusted(_GAP_PX, _GAP_PX, -_GAP_PX, -_GAP_PX)
        forbidden = list(surroundings.forbidden)
        without_room = []
        for card in self.cards:
            rect = _move_inside_view(QRectF(card.geometry()), view)
            if afresh or not card.placed or any(rect.intersects(other) for other in forbidden):
                rect = _best_spot(rect, view, surroundings.place_of(card.cue), forbidden, surroundings.costly)
            card.placed = not any(rect.intersects(other) for other in forbidden)
            if card.placed:
                self._show_card_at(card, self._viewport, rect.topLeft().toPoint())
                forbidden.append(rect)
            else:
                without_room.append(card)
        self._put_underneath(without_room)

    def _put_underneath(self, cards: list[Card]) -> None:
        """Places cards under the score and any notice, from the right, where the timeline has no tools."""
        window = self._viewport.window()
        above = (window.centralWidget() if isinstance(window, QMainWindow) else None) or self._viewport
        left, top = window.width(), above.mapTo(window, above.rect().bottomLeft()).y() + _GAP_PX // 2
        for card in reversed(cards):
            left -= card.width() + _GAP_PX
            self._show_card_at(card, window, QPoint(max(left, 0), min(top, window.height() - card.height())))

    def _show_card_at(self, card: Card, parent: QWidget, corner: QPoint) -> None:
        if card.parent() is not parent:
            card.setParent(parent)
            card.show()
            card.raise_()
        card.move(corner)


def _move_inside_view(rect: QRectF, view: QRectF) -> QRectF:
    """Returns the rectangle moved just far enough to lie inside the view."""
    x = max(view.left(), min(rect.x(), view.right() - rect.width()))
    y = max(view.top(), min(rect.y(), view.bottom() - rect.height()))
    return QRectF(QPointF(x, y), rect.size())


def _best_spot(
    card: QRectF, view: QRectF, place: QRectF | None, forbidden: list[QRectF], costly: Sequence[tuple[QRectF, float]]
) -> QRectF:
    """Returns the rectangle for a card that is near its `place` and covers the least that matters."""
    place = place or QRectF(view.right(), view.top(), 0, 0)
    width, height = card.width(), card.height()
    edges = [place, *forbidden]
    xs = {view.left(), view.right(), place.left() - 20}
    xs.update(x for edge in edges for x in (edge.left(), edge.left() - width - _GAP_PX, edge.right() + _GAP_PX))
    ys = {view.top(), view.bottom()}
    ys.update(y for edge in edges for y in (edge.top(), edge.top() - height - _GAP_PX, edge.bottom() + _GAP_PX))
    lefts = np.maximum(view.left(), np.minimum(sorted(xs), view.right() - width))[:, None]
    tops = np.maximum(view.top(), np.minimum(sorted(ys), view.bottom() - height))[None, :]
    costs = np.hypot(lefts + 20 - place.left(), tops + height - place.top())
    for other, weight in (*((rect, 1000.0) for rect in forbidden), (place, 2.0), *costly):
        across = np.minimum(lefts + width, other.right()) - np.maximum(lefts, other.left())
        down = np.minimum(tops + height, other.bottom()) - np.maximum(tops, other.top())
        costs += np.maximum(across, 0) * np.maximum(down, 0) * weight / 100
    column, row = np.unravel_index(costs.argmin(), costs.shape)
    return QRectF(lefts[column, 0], tops[0, row], width, height)
