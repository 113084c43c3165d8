"""The mouse and the keyboard in the margin's column of cards."""

import time
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QHelpEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QToolTip

from player.base.clock import clock_text
from player.base.wording import nth_time
from player.session.session import Session
from player.sync.cues import reading_time_s
from player.ui.common.keyboard import ENTER, IS_A_LIST
from player.ui.common.rich_text import open_link
from player.ui.common.widgets import tooltip
from player.ui.margin.column import CardColumn
from player.ui.score.view import ScoreView


class CardList(CardColumn):
    """The column of cards, which can be clicked and stepped through. Its signals carry a cue."""

    chosen = Signal(object)
    edit_asked = Signal(object)

    def __init__(self, session: Session, score: ScoreView) -> None:
        super().__init__(session, score)
        self.setAccessibleName("Annotations")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setProperty(IS_A_LIST, True)
        self.viewport().setMouseTracking(True)
        self._pointed: int | None = None
        self._held_until_s = 0.0
        self._is_second_click = False

    def held_card(self) -> int | None:
        """Returns the card under the pointer, for as long as it takes to read. A forgotten pointer holds nothing."""
        return self._pointed if self._popups.pointed and time.monotonic() < self._held_until_s else None

    def _index_at(self, point: QPoint) -> int | None:
        return next((index for index in self.indices_in_view() if self.card_rect(index).contains(point)), None)

    def _on_card(self, index: int, point: QPoint) -> QPointF:
        """Converts a point of the viewport to one of a card."""
        return QPointF(point - self.card_rect(index).topLeft())

    def _point_at(self, index: int | None) -> None:
        self._pointed = index
        annotation = None if index is None else self.entries[index].annotation
        self._popups.point_at(annotation)
        if annotation:
            self._held_until_s = time.monotonic() + reading_time_s(annotation.text)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(self._index_at(event.position().toPoint()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._glide.stop()
        super().wheelEvent(event)
        self._point_at(self._index_at(event.position().toPoint()))

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._point_at(None)
        elif isinstance(event, QHelpEvent) and (index := self._index_at(event.pos())) is not None:
            QToolTip.showText(event.globalPos(), tooltip(self._about(index, event.pos())), self)
            return True
        return super().viewportEvent(event)

    def _about(self, index: int, point: QPoint) -> str:
        """Returns the tooltip for a point on a card."""
        card = self.card(index)
        times_s = card.entry.times_s
        if len(times_s) > 1 and (seconds := card.pass_at(self._on_card(index, point))) is not None:
            return f"Go to the {nth_time(times_s.index(seconds) + 1)} that this is played"
        return card.link_at(self._on_card(index, point)) or "Click to go there, double-click to edit"

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Goes to the clicked annotation, unless the click was on a link, on "More" or on "Edit"."""
        index = self._index_at(event.position().toPoint())
        if index is None or event.button() != Qt.MouseButton.LeftButton or self._is_second_click:
            return
        self._point_at(index)
        card = self.card(index)
        point = self._on_card(index, event.position().toPoint())
        pass_s = card.pass_at(point)
        cue = card.entry.cue_near(self._session.seconds if pass_s is None else pass_s)
        if card.more_rect.contains(point):
            self._popups.show(cue)
            self._scroll_to(index)
        elif card.edit_rect.contains(point):
            self.edit_asked.emit(cue)
        elif address := card.link_at(point):
            open_link(address)
        else:
            self.chosen.emit(cue)
            self._scroll_to(index)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._is_second_click = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._is_second_click = True
        if (index := self._index_at(event.position().toPoint())) is not None:
            self.edit_asked.emit(self.entries[index].cue_near(self._session.seconds))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """Opens a menu with every pass of the annotation."""
        if (index := self._index_at(event.pos())) is None:
            return
        entry = self.entries[index]
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Edit", partial(self.edit_asked.emit, entry.cue_near(0)))
        menu.addSeparator()
        for count, seconds in enumerate(entry.times_s, 1):
            text = f"Go to the {nth_time(count)}" if len(entry.times_s) > 1 else "Go there"
            menu.addAction(f"{text} ({clock_text(seconds)})", partial(self.chosen.emit, entry.cue_near(seconds)))
        menu.popup(event.globalPos())

    def _scroll_to(self, index: int) -> None:
        """Scrolls just far enough to show a card, or at least its beginning."""
        if self._tops_px:
            rect = self.card_rect(index)
            bar = self.verticalScrollBar()
            bar.setValue(bar.value() + min(max(rect.bottom() - self.viewport().height() + 1, 0), rect.top()))

    def _focus_card(self, index: int) -> None:
        """Puts the keyboard on a card, and names the list after it, so that a screen reader says its text."""
        self.focused = index = min(max(index, 0), len(self.entries) - 1)
        entry = self.entries[index]
        self.setAccessibleName(". ".join(filter(None, (entry.bars, entry.annotation.paragraphs))) or "Annotations")
        self._scroll_to(index)
        self.viewport().update()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if self.entries:
            self._focus_card(next(self.indices_in_view(), 0) if self.focused is None else self.focused)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.viewport().update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Steps through the cards with the arrow keys, and goes to one with Enter."""
        count = len(self.entries)
        steps = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_Home: -count, Qt.Key.Key_End: count}
        if self.entries and (step := steps.get(Qt.Key(event.key()))):
            self._focus_card((self.focused or 0) + step)
        elif event.key() in ENTER and self.focused is not None:
            self.chosen.emit(self.entries[self.focused].cue_near(self._session.seconds))
        else:
            super().keyPressEvent(event)
