"""The score, following the music."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QPushButton

from player.engrave.systems import STAFF_SPACE, System
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Place
from player.score.structure import scores
from player.sync.cues import Cue
from player.ui import theme
from player.ui.score import painting
from player.ui.score.engraving import Engraving
from player.ui.score.layout import MARGIN_PX, Layout, Row
from player.ui.score.painting import Sounding
from player.ui.score.popups import Popups, Surroundings
from player.ui.score.scrolling import Follower
from player.ui.score.tiles import Tiles
from player.ui.session import Session
from player.ui.widgets import pinch_factor

MIN_ZOOM, MAX_ZOOM = 0.3, 3.0
_STAFF_SPACE_PX = 7.6
_SPACES_PER_STAFF = 11
_SMALLEST_OPENING_ZOOM = 0.5
_DRAWING_SLICE_S = 0.006
_REFLOW_DELAY_MS = 120
_BARS_AHEAD = 40


class ScoreView(QAbstractScrollArea):
    clicked = Signal(object, object, object)
    """A Place, the Event there or None, and the QMouseEvent."""
    zoomed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("score")
        self.setAccessibleName("Score")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.verticalScrollBar().setSingleStep(36)
        self._session = session
        self.zoom = 1.0
        self.leads_to: Place | None = None
        """If set, the view keeps this place in sight instead of the sounding bar."""
        self.page = Layout(None, {}, self._scale)
        self.sounding = Sounding()
        self.engraving = Engraving(self)
        self.popups = Popups(self.viewport(), lambda: session.playing)
        self.follower = Follower(self.verticalScrollBar())
        self._tiles = Tiles()
        self._marks: list[QRectF] = []
        self.captioned: list[Cue] = []
        """Annotations shown elsewhere whose elements are to be marked."""
        self._hides_score = self._hides_highlight = False
        self._height_to_fill: int | None = None
        self._selected: list[str] = []
        self._drawing = QTimer(self, interval=1)
        self._reflow = QTimer(self, singleShot=True, interval=_REFLOW_DELAY_MS)
        self.return_button = QPushButton("Back to the music", self)
        self.return_button.setObjectName("pill")
        self.return_button.setToolTip("Scroll to the sounding bar and follow it again")
        self.return_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.return_button.hide()
        self.return_button.clicked.connect(self.show_music)
        self._drawing.timeout.connect(self._draw_more)
        self._reflow.timeout.connect(self._engrave)
        self.engraving.changed.connect(self._lay_out)
        self.popups.changed.connect(self.update_marks)
        self.follower.away_changed.connect(self._update_return_button)
        session.edition_changed.connect(self._lay_out)
        session.moved.connect(self._moved)
        session.seeked.connect(self._seeked)
        session.fired.connect(self.popups.show)

    @property
    def _scale(self) -> float:
        return self.zoom * _STAFF_SPACE_PX / STAFF_SPACE

    @property
    def _top(self) -> int:
        return self.verticalScrollBar().value()

    @property
    def is_drawn(self) -> bool:
        """Whether all that is in view has been engraved, if only as a preview, and drawn."""
        wanted = self._tiles_between(0, 1)
        return bool(wanted or not self.engraving.waiting) and not self._tiles.missing(wanted)

    @property
    def is_settled(self) -> bool:
        return self.is_drawn and not (self.engraving.waiting or self._reflow.isActive() or self.follower.gliding)

    def set_document(self, document: Document | None, zoom: float) -> None:
        """Engraving starts at once, while the rest of the file is still being read."""
        self.popups.clear()
        self._tiles.clear()
        self.follower.come_back()
        self.follower.jump(0)
        movements = scores(document) if document else []
        staves = len({staff.get("n") for staff in movements[0].iter("staffDef")}) if movements else 0
        whole_system = self.viewport().height() / (max(staves, 1) * _SPACES_PER_STAFF * _STAFF_SPACE_PX)
        self.zoom = min(zoom, max(whole_system, _SMALLEST_OPENING_ZOOM))
        self.engraving.set_document(document)
        self._engrave()

    def set_presenting(self, presenting: bool) -> None:
        self.popups.clear()
        self.popups.suspended = presenting
        policy = Qt.ScrollBarPolicy.ScrollBarAlwaysOff if presenting else Qt.ScrollBarPolicy.ScrollBarAlwaysOn
        self.setVerticalScrollBarPolicy(policy)

    def set_display(self, hides_score: bool, hides_highlight: bool) -> None:
        self._hides_score, self._hides_highlight = hides_score, hides_highlight
        self.viewport().update()

    def fill_height(self, height_px: int) -> None:
        """As large as leaves two systems in that height, or one if there are many staves."""
        if heights := sorted(row.height for row in self.page.rows if row.system):
            one = self.zoom * (height_px - MARGIN_PX) / heights[(len(heights) - 1) * 3 // 4]
            zoom = min(one / 2.1, self.window().width() / 850) if one > 2 else one
            if abs(zoom / self.zoom - 1) > 0.04:
                self.set_zoom(zoom, remember=False)
        self._height_to_fill = None if heights else height_px

    def set_zoom(self, zoom: float, remember: bool = True) -> None:
        self.zoom = min(max(zoom, MIN_ZOOM), MAX_ZOOM)
        self._lay_out()
        self._reflow.start()
        if remember:
            self.zoomed.emit()

    def fit(self) -> None:
        """Two systems in view if they stay legible, else one."""
        rows = self.page.rows_between(self._top, self._top + self.viewport().height())
        if heights := [row.height for row in rows if row.system]:
            one = self.zoom * (self.viewport().height() - MARGIN_PX) / max(heights)
            self.set_zoom(min(one / 2.05, 1.6) if one > 1.4 else one)

    def set_selected(self, keys: list[str]) -> None:
        self._selected = keys
        self.viewport().update()

    def rect_on_screen(self, place: Place) -> QRectF | None:
        region = self.page.region(place)
        return region.translated(0, -self._top) if region is not None and self._in_view(region) else None

    def show_music(self) -> None:
        self.follower.come_back()
        self._follow(glide=True)

    def show_place(self, place: Place) -> None:
        if cursor := self.page.cursor(place):
            self.follower.come_back()
            self.follower.follow(cursor[0], None, playing=False, glide=True)

    def _place(self) -> Place | None:
        position = self._session.position
        return Place(position.bar, position.quarters) if position else None

    def _bar_in_view(self) -> Element | None:
        place = self.page.first_place(self._top)
        if (now := self._place()) and not self.follower.away:
            row = self.page.cursor(now)
            near = place and row and row[0].top < self._top + self.viewport().height() and 0 <= now.bar - place.bar < 4
            place = place if near else now
        return self.page.score.bars[place.bar].element if place and self.page.score else None

    def _engrave(self) -> None:
        self.engraving.fit(max(self.viewport().width() - 2 * MARGIN_PX, 200) / self._scale, self._bar_in_view())

    def _lay_out(self) -> None:
        """What was at the top of the view, or is sounding in it, stays where it is."""
        edition = self._session.edition
        score = edition.score if edition and edition.document is self.engraving.document else None
        kept = self._place() if self._in_view(self.sounding.cursor) else self.page.first_place(self._top)
        before = self.page.cursor(kept) if kept and score is self.page.score else None
        top = self._top
        self.page = Layout(score, self.engraving.movements, self._scale)
        self._update_scroll_range()
        after = self.page.cursor(kept) if kept and before else None
        if before and after and (top > 0 or after[0].bottom > self.viewport().height()):
            self.follower.jump(after[0].top - (before[0].top - top))
        self._light()
        self._follow(glide=False)
        self.update_marks(afresh=True)
        if self._height_to_fill and self.popups.suspended:
            self.fill_height(self._height_to_fill)

    def _update_scroll_range(self) -> None:
        height = self.viewport().height()
        self.verticalScrollBar().setPageStep(height)
        self.verticalScrollBar().setRange(0, max(0, self.page.height + MARGIN_PX - height))

    def _in_view(self, rect: QRectF | None) -> bool:
        return rect is not None and rect.bottom() > self._top and rect.top() < self._top + self.viewport().height()

    def _seeked(self) -> None:
        self.popups.clear()
        self.follower.come_back()
        place, score = self._place(), self.page.score
        if place and score and score.bars[place.bar].movement in self.engraving.waiting and not self.page.cursor(place):
            self.engraving.hurry(score.bars[place.bar].element)
        timeline = self._session.timeline
        if timeline and timeline.score_map.passes and self._session.seconds < timeline.score_map.passes[0].begin_s:
            self.show_place(Place(timeline.score_map.passes[0].bar))

    def _moved(self) -> None:
        before = self.sounding
        self._light()
        if self.sounding != before:
            for extent in (before.extent(), self.sounding.extent()):
                self.viewport().update(extent.translated(0, -self._top).toAlignedRect())
            self._follow(glide=True)
            if self.popups.cards and (self.sounding.bar != before.bar or not self.sounding.bar):
                self.update_marks()

    def _light(self) -> None:
        position, timeline, score = self._session.position, self._session.timeline, self.page.score
        if not (position and timeline and score):
            self.sounding = Sounding()
            return
        bar = score.bars[position.bar]
        cursor = self.page.cursor(Place(position.bar, position.quarters))
        notes = (self.page.element_rect(note.key, bar) for note in timeline.score_map.sounding(position) if cursor)
        lit = tuple(rect for rect in notes if rect is not None)
        self.sounding = Sounding(self.page.bar_rect(bar), cursor[1] if cursor else None, lit, position.anchored)

    def _rows_in_play(self) -> tuple[Row | None, Row | None]:
        """The sounding system, and the one that the performance goes to next."""
        position, timeline, place = self._session.position, self._session.timeline, self._place()
        if not (position and timeline and place and (cursor := self.page.cursor(place))):
            return None, None
        passes = timeline.score_map.passes[position.number + 1 : position.number + _BARS_AHEAD]
        rows = (found[0] for one in passes if (found := self.page.cursor(Place(one.bar))))
        if not self.sounding.bar:
            rows = (row for row in self.page.rows_between(cursor[0].bottom, cursor[0].bottom))
        return cursor[0], next((row for row in rows if row is not cursor[0]), None)

    def _follow(self, glide: bool) -> None:
        current, upcoming = self._rows_in_play()
        if self.leads_to and (ahead := self.page.cursor(self.leads_to)):
            current, upcoming = ahead[0], next(iter(self.page.rows_between(ahead[0].bottom, ahead[0].bottom)), None)
        if current and not self._hides_score:
            self.follower.follow(current, upcoming, self._session.playing, glide)
        self._update_return_button()

    def _update_return_button(self) -> None:
        button, cursor = self.return_button, self.sounding.cursor
        button.setVisible(self.follower.away and cursor is not None and not self._in_view(cursor))
        button.adjustSize()
        button.move((self.viewport().width() - button.width()) // 2, self.height() - button.height() - 14)

    def _cue_rect(self, cue: Cue) -> QRectF | None:
        """In the viewport. An annotation whose own place is out of view stands by the music."""
        cursor = self.page.cursor(cue.place) if cue.place else None
        return cursor[1].translated(0, -self._top) if cursor and self._in_view(cursor[1]) else None

    def update_marks(self, afresh: bool = False) -> None:
        keys = [
            key for cue in (*(card.cue for card in self.popups.cards), *self.captioned) for key in cue.annotation.marked
        ]
        self._marks = [rect for key in keys if (rect := self.page.element_rect(key)) is not None]
        self._arrange_popups(afresh)
        self.viewport().update()

    def _arrange_popups(self, afresh: bool = False) -> None:
        if not self.popups.cards:
            return
        place, (_, upcoming) = self._place(), self._rows_in_play()
        sounding = self.page.region(place) if place else None
        costly = [(mark.translated(0, -self._top), 400.0) for mark in self._marks]
        if sounding is not None:
            sounding = sounding.translated(0, -self._top)
            costly.append((sounding.adjusted(0, 0, self.width(), 0), 6.0))
        if upcoming:
            costly.append((QRectF(0, upcoming.top - self._top, self.width(), upcoming.height), 1.5))

        def place_of(cue: Cue) -> QRectF | None:
            return sounding if (own := self._cue_rect(cue)) is None else own

        self.popups.arrange(Surroundings(sounding, costly, place_of), afresh)

    def _tiles_between(self, first_screen: float, last_screen: float) -> list[tuple[System, int]]:
        self._tiles.set_look(self.page.scale, self.devicePixelRatioF(), theme.current().ink)
        top, bottom = (self._top + screen * self.viewport().height() for screen in (first_screen, last_screen))
        return [(system, band) for _, system, band in self.page.bands_between(top, bottom)]

    def _draw_more(self) -> None:
        visible = self._tiles_between(0, 1)
        wanted = [*visible, *self._tiles_between(1, 1.8)]
        if (upcoming := self._rows_in_play()[1]) and upcoming.system:
            wanted.append((upcoming.system, 0))
        incomplete = self._tiles.missing(visible)
        self._tiles.work(wanted, _DRAWING_SLICE_S)
        if incomplete:
            self.viewport().update()
        if not self._tiles.missing(wanted):
            self._drawing.stop()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, top = theme.current(), self._top
        self._tiles.work(self._tiles_between(0, 1), 2 * _DRAWING_SLICE_S)
        self._drawing.start()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), look.paper)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._session.edition and not self._session.edition.score.bars:
                painter.setPen(look.muted)
                message = "This file has no score.\nIts recordings and annotations are on the timeline."
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, message)
            if self._hides_score:
                painter.setPen(look.muted)
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, "Press 3 to show the score.")
                return
            sounding = Sounding() if self._hides_highlight else self.sounding
            painter.translate(0, -top)
            painting.paint_bar(painter, sounding)
            painting.paint_marks(painter, self._marks, look.annotation, self.page.space_px)
            rows = self.page.rows_between(top, top + self.viewport().height())
            painting.paint_marks(painter, self.page.rects_in(rows, self._selected), look.accent, self.page.space_px)
            area = QRectF(event.rect().translated(0, top))
            painting.paint_page(painter, self.page, self._tiles, area, self.viewport().width(), self.font())
            painting.paint_cursor(painter, sounding, self.page, self._tiles)
            painter.translate(0, top)
            for card in self.popups.cards:
                if (place := self._cue_rect(card.cue)) is not None:
                    painting.paint_leader(painter, QRectF(card.geometry()), place)
        if self._tiles.missing(self._tiles_between(0, 1)):
            self.viewport().update()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.popups.shift(dy)
        self._arrange_popups()
        self._update_return_button()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._update_scroll_range()
        self._follow(glide=False)
        self._arrange_popups()
        self._reflow.start()

    def viewportEvent(self, event: QEvent) -> bool:
        if factor := pinch_factor(event):
            self.set_zoom(self.zoom * factor)
            return True
        return super().viewportEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.set_zoom(self.zoom * 1.1 ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if hit := self.page.hit(event.position() + QPointF(0, self._top)):
            self.clicked.emit(*hit, event)
