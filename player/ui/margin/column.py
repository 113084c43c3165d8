"""The column of cards in the margin, which keeps level with the score."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from PySide6.QtCore import QEasingCurve, QRect, QRectF, Qt, QTimeLine
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from player.mei.xml import Element
from player.session.session import Session
from player.ui.common import theme
from player.ui.margin.card import Card, Look, resting_height_px
from player.ui.margin.entries import Entry, Upcoming
from player.ui.margin.stacking import GAP_PX, CardHeights, Stack, levels_that_fit, top_to_read_px
from player.ui.score.view import ScoreView

_SIDE_PX = 6
_MOST_MEASURED = 300
"""In a longer list, all resting cards get the same height, since measuring them would hold up the window."""
_HEADING_MIDDLE_PX = 17
_GLIDE_MS = 220
_GLIDE_FRAME_MS = 33
"""Where annotations come close together, the cards glide for half of the time."""


class CardColumn(QAbstractScrollArea):
    """Stacks, scrolls and paints the cards. Those whose places are in view stand beside them."""

    def __init__(self, session: Session, score: ScoreView) -> None:
        super().__init__()
        self.setObjectName("margin")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(24)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._session = session
        self._score = score
        self._popups = score.popups
        self.entries: list[Entry] = []
        self.focused: int | None = None
        """The index of the card that the keyboard is on."""
        self._indices: dict[Element, int] = {}
        self._open: set[int] = set()
        self._cards: dict[tuple[int, bool], Card] = {}
        self._pictures: dict[tuple[Card, Look, float], QPixmap] = {}
        """The cards that were in view at the last repaint. A glide only moves these."""
        self._heights: CardHeights | None = None
        self._upcoming: Upcoming | None = None
        self._levels_px: dict[int, int] = {}
        self._tops_px: Stack | None = None
        self._glide = QTimeLine(_GLIDE_MS, self)
        self._glide.setUpdateInterval(_GLIDE_FRAME_MS)
        self._glide.frameChanged.connect(self.verticalScrollBar().setValue)
        self._glide.setEasingCurve(QEasingCurve.Type.OutCubic)
        score.verticalScrollBar().valueChanged.connect(self.arrange)
        score.horizontalScrollBar().valueChanged.connect(self.arrange)
        session.playhead.seeked.connect(self.arrange)
        score.laid_out.connect(self.arrange)
        score.popups.changed.connect(self.arrange)
        score.popups.pointed_changed.connect(self.viewport().update)

    def set_entries(self, entries: list[Entry]) -> None:
        if entries != self.entries:
            self.entries = entries
            self.focused = None
            self._indices = {entry.annotation.element: index for index, entry in enumerate(entries)}
            self._tops_px = self._upcoming = None
            self._popups.point_at(None)
            self.lay_out_again()

    def lay_out_again(self) -> None:
        """Makes the cards anew, as for another width or theme."""
        self._cards = {}
        self._heights = None
        self.arrange()

    def card(self, index: int) -> Card:
        return self._card(index, is_open=index in self._open)

    def _card(self, index: int, is_open: bool) -> Card:
        key = index, is_open
        if key not in self._cards:
            width_px = self.viewport().width() - _SIDE_PX
            self._cards[key] = Card(self.entries[index], self.font(), width_px, is_open)
        return self._cards[key]

    def card_rect(self, index: int) -> QRect:
        """Returns where a card is in the viewport."""
        assert self._tops_px
        top_px = self._tops_px[index] - self.verticalScrollBar().value()
        return QRect(_SIDE_PX, top_px, self.viewport().width() - _SIDE_PX, self.card(index).height_px)

    def indices_in_view(self) -> Iterator[int]:
        if self._tops_px:
            top_px = self.verticalScrollBar().value()
            first = max(bisect_right(self._tops_px, top_px) - 1, 0)
            yield from range(first, bisect_left(self._tops_px, top_px + self.viewport().height()))

    def held_card(self) -> int | None:
        """Returns the index of a card that must not move, because the user is reading it."""
        return None

    def _measure(self) -> CardHeights:
        """Returns the heights of the cards as they now are. Those at rest are measured once for each layout."""
        count = len(self.entries)
        if not self._heights and count <= _MOST_MEASURED:
            self._heights = CardHeights([self._card(index, is_open=False).height_px for index in range(count)])
        elif not self._heights:
            self._heights = CardHeights([resting_height_px(self.font()) + 3] * count)
        return self._heights.with_open({index: self.card(index).height_px for index in self._open})

    def _find_levels(self) -> dict[int, int]:
        """Returns, for each card whose marker is in view, the top that puts its heading level with that marker."""
        score = self._score
        shift_px = self.viewport().mapFromGlobal(score.viewport().mapToGlobal(-score.origin.toPoint())).y()
        in_view = QRectF(score.origin, score.viewport().size())
        return {
            self._indices[element]: round(rect.center().y()) + shift_px - _HEADING_MIDDLE_PX
            for element, rect in score.markers_in_view().items()
            if element in self._indices and in_view.intersects(rect)
        }

    def _choose_pinned(self, heights_px: CardHeights) -> tuple[int, int]:
        """Returns the index and the top of the card around which the others are stacked."""
        room_px = self.viewport().height()
        if self._tops_px and (held := self.held_card()) is not None:
            return held, self.card_rect(held).top()
        elements = (cue.annotation.element for cue in self._popups.newest)
        if newest := sorted(self._indices[element] for element in elements if element in self._indices):
            at_top_px = levels_that_fit(heights_px, {newest[0]: 0}, room_px)[newest[0]]
            level_px = self._levels_px.get(newest[0], at_top_px)
            indices = range(newest[0], newest[-1] + 1)
            return newest[0], top_to_read_px(heights_px, indices, min(self._open), level_px, room_px)
        if self._levels_px:
            first = min(self._levels_px)
            return first, max(min(self._levels_px[first], room_px - heights_px[first] - GAP_PX), GAP_PX)
        # With no marker in view it is a plain list, scrolled to what comes next, and as full as it can be.
        self._upcoming = self._upcoming or Upcoming(self.entries)
        top = self._score.page.first_place(self._score.verticalScrollBar().value())
        upcoming = self._upcoming.index(top, self._session.seconds)
        above_px = GAP_PX + heights_px.stacked_px(0, upcoming)
        below_px = heights_px.stacked_px(upcoming, len(self.entries))
        return upcoming, min(above_px, max(room_px - below_px, GAP_PX))

    def arrange(self) -> None:
        """Stacks the cards for the score's present position and the present pop-ups."""
        bar = self.verticalScrollBar()
        elements = (cue.annotation.element for cue in self._popups.cues)
        self._open = {self._indices[element] for element in elements if element in self._indices}
        self.viewport().update()
        if not self.entries or not self.isVisible():
            self._tops_px = None
            bar.setRange(0, 0)
            return
        heights_px = self._measure()
        self._levels_px = levels_that_fit(heights_px, self._find_levels(), self.viewport().height())
        pinned, top_px = self._choose_pinned(heights_px)
        moved_px = top_px - self.card_rect(pinned).top() if self._tops_px else 0
        self._tops_px = Stack(heights_px, self._levels_px, pinned, top_px)
        if self._open and self._tops_px[min(self._open)] < 0:
            # Reading what has popped up matters more than standing beside its place.
            levels_px = {index: level_px for index, level_px in self._levels_px.items() if index > pinned}
            self._tops_px = Stack(heights_px, levels_px, pinned, top_px)
        room_px = self.viewport().height()
        is_gliding = self._session.playing and abs(moved_px) < room_px
        start_px = moved_px if is_gliding else 0
        self._glide.stop()
        bar.setPageStep(room_px)
        last = len(self.entries) - 1
        lowest_px = self._tops_px[last] + heights_px[last] + GAP_PX - room_px
        bar.setRange(min(self._tops_px[0] - GAP_PX, start_px, 0), max(lowest_px, start_px, 0))
        bar.setValue(start_px)
        if start_px:
            self._glide.setFrameRange(start_px, 0)
            self._glide.start()

    def showEvent(self, event: QShowEvent) -> None:
        self.arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.oldSize().width() != event.size().width():
            self.lay_out_again()
        else:
            self.arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        pointed = self._popups.pointed
        focused = self.focused if self.hasFocus() else None
        pixel_ratio = self.devicePixelRatioF()
        scrolled_px = self.verticalScrollBar().value()
        earlier, self._pictures = self._pictures, {}
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), theme.current().paper)
            if not self._tops_px:
                return
            for index in self.indices_in_view():
                look = Look(
                    is_in_view=index in self._levels_px or not self.entries[index].number,
                    is_pointed_at=self.entries[index].annotation is pointed,
                    has_focus=index == focused,
                )
                card = self.card(index)
                key = card, look, pixel_ratio
                self._pictures[key] = earlier[key] if key in earlier else card.picture(look, pixel_ratio)
                painter.drawPixmap(_SIDE_PX, self._tops_px[index] - scrolled_px, self._pictures[key])
            if self._tops_px[0] < scrolled_px:
                # A line shows that the list goes on above, so that a card's last words are not read as a heading.
                painter.fillRect(_SIDE_PX, 0, self.viewport().width(), 1, theme.current().border)
