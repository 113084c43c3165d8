"""The score, following the music."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QPushButton

from player.base.notifier import Notifier
from player.mei.document import Document
from player.project.selection import Selection
from player.project.session import Session
from player.score.analysis import Analysis
from player.score.model import Bar, Place
from player.sync.cues import Cue
from player.ui.common import theme
from player.ui.common.settings import Settings
from player.ui.common.widgets import pinch_factor
from player.ui.score import painting
from player.ui.score.marks import PageMarks
from player.ui.score.page import MARGIN_PX, Heights, PageMaker, Strip
from player.ui.score.painting import Sounding
from player.ui.score.popups import Popups, Surroundings
from player.ui.score.scrolling import Scroller

MIN_ZOOM, MAX_ZOOM = 0.3, 3.0
_SMALLEST_OPENING_ZOOM = 0.5
_DRAWING_SLICE_S = 0.006
_REFLOW_DELAY_MS = 120
_BARS_AHEAD = 40
_BARS_KEPT_CLEAR = 2
_NO_ANALYSIS = Analysis()


class ScoreView(QAbstractScrollArea):
    clicked = Signal(object, object, object)
    """A Place, the Event there or None, and the QMouseEvent."""

    def __init__(self, session: Session, selection: Selection, maker: PageMaker, settings: Settings) -> None:
        super().__init__()
        self.setObjectName("score")
        self.setAccessibleName("Score")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.horizontalScrollBar().setSingleStep(36)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.verticalScrollBar().setSingleStep(36)
        self._session = session
        self._selection = selection
        self._maker = maker
        self.maker_changed: Notifier[()] = Notifier()
        self.laid_out: Notifier[()] = Notifier()
        self._holds_still = False
        self._settings = settings
        self.zoom = 1.0
        self._leads_to: Place | None = None
        self.page = maker.page(None, self.zoom, _NO_ANALYSIS)
        self.marks = PageMarks(self.page, _NO_ANALYSIS)
        self._is_clicked = False
        self.sounding = Sounding()
        self.popups = Popups(self.viewport(), lambda: session.playing)
        self.scroller = Scroller(self.verticalScrollBar())
        self._marks: list[QRectF] = []
        self._captioned: list[Cue] = []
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
        self._reflow.timeout.connect(self._fit_page)
        maker.changed.connect(self._lay_out)
        selection.changed.connect(self._show_selection)
        self.popups.changed.connect(self._update_marks)
        self.scroller.away_changed.connect(self._update_return_button)
        session.edition_changed.connect(self._lay_out)
        session.edited.connect(self._edited)
        session.moved.connect(self._moved)
        session.seeked.connect(self._seeked)
        session.fired.connect(self.popups.show)

    @property
    def maker(self) -> PageMaker:
        return self._maker

    @property
    def _top(self) -> int:
        return self.verticalScrollBar().value()

    @property
    def origin(self) -> QPointF:
        """The point of the page that is at the view's top left."""
        return QPointF(self.horizontalScrollBar().value(), self._top)

    @property
    def _room_px(self) -> int:
        return max(self.viewport().width() - 2 * MARGIN_PX, 200)

    @property
    def is_drawn(self) -> bool:
        """Whether all that is in view has been made, if only as a preview, and drawn."""
        in_view = self._screens(0, 1)
        has_music = any(strip.has_music for strip in self.page.strips_between(*in_view))
        return (has_music or not self._maker.is_busy()) and self.page.is_ready([in_view], self.devicePixelRatioF())

    @property
    def is_settled(self) -> bool:
        return self.is_drawn and not (self._maker.is_busy() or self._reflow.isActive() or self.scroller.gliding)

    def set_document(self, document: Document | None) -> None:
        """Work on the page starts at once, while the rest of the file is still being read."""
        self.popups.clear()
        self.scroller.come_back()
        self.scroller.jump(0)
        self._maker.set_document(document)
        self._choose_zoom()
        self._fit_page()

    def _choose_zoom(self) -> None:
        whole_system = self.viewport().height() / self._maker.system_height_px()
        remembered = self._settings.number(self._maker.zoom_setting, 1.0, MIN_ZOOM, MAX_ZOOM)
        self.zoom = min(remembered, max(whole_system, _SMALLEST_OPENING_ZOOM), self._maker.widest_zoom(self._room_px))

    def set_maker(self, maker: PageMaker) -> None:
        """Show the same place in another way."""
        if maker is self._maker:
            return
        in_view = self._bar_in_view()
        self._maker.changed.disconnect(self._lay_out)
        self._maker = maker
        self._choose_zoom()
        maker.fit(self._room_px, self.zoom, in_view)
        maker.changed.connect(self._lay_out)
        self._lay_out()
        self.maker_changed.emit()

    def hold_still(self, holds: bool) -> None:
        """Meanwhile it follows only playing and seeking, not edits."""
        self._holds_still = holds
        self._edited()

    def stay(self) -> None:
        """The user is pointing at something."""
        self.scroller.stay()

    def reveal(self, place: Place, room_below_px: int) -> None:
        """Scroll only if it is out of view."""
        self.stay()
        if cursor := self.page.cursor(place):
            lowest = max(cursor.strip.bottom, round(cursor.line.bottom()) + room_below_px) - self.viewport().height()
            self.scroller.jump(max(min(self._top, cursor.strip.top), lowest))

    @property
    def is_presenting(self) -> bool:
        return self.popups.suspended

    def set_presenting(self, presenting: bool) -> None:
        self.popups.set_suspended(presenting)
        policy = Qt.ScrollBarPolicy.ScrollBarAlwaysOff if presenting else Qt.ScrollBarPolicy.ScrollBarAlwaysOn
        self.setVerticalScrollBarPolicy(policy)

    def set_display(self, hides_score: bool, hides_highlight: bool, turns_pages: bool) -> None:
        self._hides_score, self._hides_highlight = hides_score, hides_highlight
        self.scroller.set_turning_pages(turns_pages)
        self._edited()
        self.viewport().update()

    def lead_to(self, place: Place | None) -> None:
        """Keep this place in sight instead of the sounding bar."""
        self._leads_to = place

    def mark_captioned(self, cues: list[Cue]) -> None:
        """Mark the elements of annotations that are shown elsewhere."""
        self._captioned = cues
        self._update_marks()

    def fill_height(self, height_px: int) -> None:
        """As large as leaves two systems in that height, or one if there are many staves."""
        heights = sorted(strip.height for strip in self.page.strips_between(0, self.page.height) if strip.has_music)
        self._height_to_fill = None if heights else height_px
        if heights:
            one = self.zoom * (height_px - MARGIN_PX) / heights[(len(heights) - 1) * 3 // 4]
            zoom = min(one / 2.1, self.window().width() / 850) if one > 2 else one
            if self.page.width:
                zoom = min(one, self._maker.widest_zoom(self._room_px))
            if abs(zoom / self.zoom - 1) > (0.001 if self.page.width else 0.04):
                self.set_zoom(zoom, remember=False)

    def set_zoom(self, zoom: float, remember: bool = True) -> None:
        self.zoom = min(max(zoom, MIN_ZOOM), MAX_ZOOM)
        self._lay_out()
        self._reflow.start()
        if remember:
            self._settings.set(self._maker.zoom_setting, self.zoom)

    def fit(self) -> None:
        """Two systems in view if they stay legible, else one."""
        strips = self.page.strips_between(*self._screens(0, 1))
        if heights := [strip.height for strip in strips if strip.has_music]:
            one = self.zoom * (self.viewport().height() - MARGIN_PX) / max(heights)
            self.set_zoom(min(min(one / 2.05, 1.6) if one > 1.4 else one, self._maker.widest_zoom(self._room_px)))

    def _show_selection(self) -> None:
        self._selected = self._selection.music_keys()
        self.viewport().update()

    def rect_on_screen(self, place: Place) -> QRectF | None:
        region = self.page.region(place)
        return region.translated(-self.origin) if region is not None and self._in_view(region) else None

    def show_music(self) -> None:
        self.scroller.come_back()
        self._follow(glide=True, asked=True)

    def show_place(self, place: Place) -> None:
        if cursor := self.page.cursor(place):
            self.scroller.come_back()
            self.scroller.follow(cursor.strip, None, playing=False, glide=True)

    def _place(self) -> Place | None:
        position = self._session.position
        return Place(position.bar, position.quarters) if position else None

    def _bar_in_view(self) -> Bar | None:
        place = self.page.first_place(self._top)
        if (now := self._place()) and not self.scroller.away:
            cursor = self.page.cursor(now)
            is_near = (
                place and cursor and cursor.strip.top < self._screens(0, 1).bottom and 0 <= now.bar - place.bar < 4
            )
            place = place if is_near else now
        return self.page.score.bars[place.bar] if place and self.page.score else None

    def _fit_page(self) -> None:
        self._maker.fit(self._room_px, self.zoom, self._bar_in_view())

    def _analysis(self) -> Analysis:
        """Bars are corrected on the bare page."""
        edition = self._session.edition
        return edition.analysis if edition and not self._holds_still and not self._hides_highlight else _NO_ANALYSIS

    def _edited(self) -> None:
        edition, analysis = self._session.edition, self._analysis()
        if (
            edition
            and edition.score is self.page.score
            and (analysis or self.marks.analysis)
            and analysis is not self.marks.analysis
        ):
            self._lay_out()

    def _lay_out(self) -> None:
        """What was at the top of the view, or is sounding in it, stays where it is."""
        edition = self._session.edition
        score = edition.score if edition and edition.document is self._maker.document else None
        kept = self._place() if self._in_view(self.sounding.cursor) else self.page.first_place(self._top)
        if (
            (chosen := self._selection.music_passage())
            and score is self.page.score
            and self.rect_on_screen(chosen.start)
        ):
            kept = chosen.start
        before = self.page.cursor(kept) if kept and score is self.page.score else None
        top, old, old_analysis = self._top, self.page, self.marks.analysis
        if old.score and score is not old.score:
            self.popups.clear()
        analysis = self._analysis() if score else _NO_ANALYSIS
        self.page = self._maker.page(score, self.zoom, analysis)
        self.marks = PageMarks(self.page, analysis)
        self._update_scroll_range()
        after = self.page.cursor(kept) if kept and before else None
        if before and after and self.page.space_px == old.space_px and self.marks.analysis is not old_analysis:
            # Marks have come or gone. The music stays put, as far as they then stay in view.
            self.scroller.jump(min(top + round(after.line.top() - before.line.top()), max(after.strip.top, top)))
        elif self.page.width and self.page.height == old.height:
            self.scroller.jump(top)
        elif before and after and (top > 0 or after.strip.bottom > self.viewport().height()):
            self.scroller.jump(after.strip.top - (before.strip.top - top))
        elif old.width and self.page.width:
            self.scroller.jump(round(top * self.page.height / old.height))
        self._light()
        self._follow(glide=False)
        self._update_marks(afresh=True)
        if self._height_to_fill and self.popups.suspended:
            self.fill_height(self._height_to_fill)
        self.laid_out.emit()

    def _update_scroll_range(self) -> None:
        height = self.viewport().height()
        self.verticalScrollBar().setPageStep(height)
        self.verticalScrollBar().setRange(0, max(0, self.page.height + MARGIN_PX - height))
        self.horizontalScrollBar().setPageStep(self.viewport().width())
        self.horizontalScrollBar().setRange(0, max(0, self.page.width - self.viewport().width()))

    def _in_view(self, rect: QRectF | None) -> bool:
        return rect is not None and rect.bottom() > self._top and rect.top() < self._top + self.viewport().height()

    def _seeked(self) -> None:
        self.popups.clear()
        if self._is_clicked:
            return
        self.scroller.come_back()
        place, score = self._place(), self.page.score
        if self._holds_still:
            self._light()
            self.show_music()
            self.viewport().update()
        if place and score and not self.page.cursor(place):
            self._maker.hurry(score.bars[place.bar])
        timeline = self._session.timeline
        if timeline and timeline.score_map.passes and self._session.seconds < timeline.score_map.passes[0].begin_s:
            self.show_place(Place(timeline.score_map.passes[0].bar))

    def _moved(self) -> None:
        before = self.sounding
        self._light()
        if self.sounding != before:
            for extent in (before.extent(), self.sounding.extent()):
                self.viewport().update(extent.translated(-self.origin).toAlignedRect())
            self._follow(glide=True)
            if self.popups.cards and (self.sounding.bar != before.bar or not self.sounding.bar):
                self._update_marks()

    def _light(self) -> None:
        position, timeline, score = self._session.position, self._session.timeline, self.page.score
        if not (position and timeline and score):
            self.sounding = Sounding()
            return
        bar = score.bars[position.bar]
        cursor = self.page.cursor(Place(position.bar, position.quarters))
        notes = (self.page.element_rect(note.key, bar) for note in timeline.score_map.sounding(position) if cursor)
        lit = tuple(rect for rect in notes if rect is not None)
        chords = self.marks.analysis.sounding_chords(Place(position.bar, position.quarters))
        chord_rects = self.marks.chord_rects(chords, cursor.strip.top, cursor.strip.top) if cursor else []
        self.sounding = Sounding(
            self.page.bar_rect(bar, position.quarters),
            cursor.line if cursor else None,
            lit,
            position.anchored,
            tuple(chord_rects),
        )

    def _strip_after(self, strip: Strip) -> Strip | None:
        return next((one for one in self.page.strips_between(strip.bottom, strip.bottom) if one is not strip), None)

    def _strips_in_play(self) -> tuple[Strip | None, Strip | None]:
        """The sounding system, and the one that the performance goes to next."""
        position, timeline, place = self._session.position, self._session.timeline, self._place()
        if not (position and timeline and place and (cursor := self.page.cursor(place))):
            return None, None
        if not self.sounding.bar:
            return cursor.strip, self._strip_after(cursor.strip)
        passes = timeline.score_map.passes[position.number + 1 : position.number + _BARS_AHEAD]
        strips = (found.strip for one in passes if (found := self.page.cursor(Place(one.bar))))
        return cursor.strip, next((strip for strip in strips if strip is not cursor.strip), None)

    def _follow(self, glide: bool, asked: bool = False) -> None:
        current, upcoming = self._strips_in_play()
        if self._leads_to and (ahead := self.page.cursor(self._leads_to)):
            current, upcoming = ahead.strip, self._strip_after(ahead.strip)
        if current and not self._hides_score and (asked or self._session.playing or not self._holds_still):
            self.scroller.follow(current, upcoming, self._session.playing, glide)
            self._follow_sideways()
        self._update_return_button()

    def _follow_sideways(self) -> None:
        bar, line, width = self.horizontalScrollBar(), self.sounding.cursor, self.viewport().width()
        if line is not None and not self.scroller.away and not 0 < line.left() - bar.value() < 0.85 * width:
            bar.setValue(round(line.left() - 0.15 * width))

    def _update_return_button(self) -> None:
        button, cursor = self.return_button, self.sounding.cursor
        button.setVisible(self.scroller.away and cursor is not None and not self._in_view(cursor))
        button.adjustSize()
        button.move((self.viewport().width() - button.width()) // 2, self.height() - button.height() - 14)

    def _cue_rect(self, cue: Cue) -> QRectF | None:
        """In the viewport. An annotation whose own place is out of view stands by the music."""
        cursor = self.page.cursor(cue.place) if cue.place else None
        return cursor.line.translated(-self.origin) if cursor and self._in_view(cursor.line) else None

    def _update_marks(self, afresh: bool = False) -> None:
        keys = [
            key
            for cue in (*(card.cue for card in self.popups.cards), *self._captioned)
            for key in cue.annotation.marked
        ]
        self._marks = [rect for key in keys if (rect := self.page.element_rect(key)) is not None]
        self._arrange_popups(afresh)
        self.viewport().update()

    def _not_to_cover(self) -> list[QRectF]:
        """In the viewport: the sounding system, and the next bars."""
        position, timeline, (current, _) = self._session.position, self._session.timeline, self._strips_in_play()
        if not (position and timeline and current):
            return []
        passes = timeline.score_map.passes[position.number + 1 : position.number + 1 + _BARS_KEPT_CLEAR]
        bars = (self.page.region(Place(one.bar)) for one in passes)
        system = QRectF(self.origin.x(), current.top, self.width(), current.height)
        return [rect.translated(-self.origin) for rect in (system, *bars) if rect is not None]

    def _arrange_popups(self, afresh: bool = False) -> None:
        if not self.popups.cards:
            return
        place, (_, upcoming) = self._place(), self._strips_in_play()
        sounding = self.page.region(place) if place else None
        costly = [(mark.translated(-self.origin), 400.0) for mark in self._marks]
        if sounding is not None:
            sounding = sounding.translated(-self.origin)
        if upcoming:
            costly.append((QRectF(0, upcoming.top - self._top, self.width(), upcoming.height), 1.5))

        def place_of(cue: Cue) -> QRectF | None:
            return sounding if (own := self._cue_rect(cue)) is None else own

        self.popups.arrange(Surroundings(self._not_to_cover(), costly, place_of), afresh)

    def _screens(self, first: float, last: float) -> Heights:
        """Counted from the top of the view."""
        height = self.viewport().height()
        return Heights(self._top + first * height, self._top + last * height)

    def _draw_more(self) -> None:
        in_view, ratio = self._screens(0, 1), self.devicePixelRatioF()
        wanted = [in_view, self._screens(1, 1.8)]
        if upcoming := self._strips_in_play()[1]:
            wanted.append(Heights(upcoming.top, upcoming.top + 1))
        was_whole = self.page.is_ready([in_view], ratio)
        self.page.prepare(wanted, ratio, _DRAWING_SLICE_S)
        if not was_whole:
            self.viewport().update()
        if self.page.is_ready(wanted, ratio):
            self._drawing.stop()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, origin, in_view = theme.current(), self.origin, self._screens(0, 1)
        area = QRectF(event.rect()).translated(origin)
        self.page.prepare([in_view], self.devicePixelRatioF(), 2 * _DRAWING_SLICE_S)
        self._drawing.start()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), look.paper)
            if self._session.edition and not self._session.edition.score.bars and not self._session.edition.facsimiles:
                painter.setPen(look.muted)
                message = "This file has no score.\nIts recordings and annotations are on the timeline."
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, message)
            if self._hides_score:
                painter.setPen(look.muted)
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, "Press 3 to show the score.")
                return
            sounding = Sounding() if self._hides_highlight else self.sounding
            painter.translate(-origin)
            self.page.paint_paper(painter, area)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painting.paint_bar(painter, sounding)
            painting.paint_marks(painter, self._marks, look.annotation, self.page.space_px)
            passage = self._selection.passage
            if passage and not passage.staves:
                selected = list(self.marks.passage_rects(passage, *in_view))
            else:
                selected = self.page.rects_between(*in_view, self._selected)
            painting.paint_marks(painter, selected, look.accent, self.page.space_px)
            self.marks.paint_under(painter, area, self._selection.items)
            self.page.paint(painter, area, self.viewport().width())
            self.marks.paint_over(painter, area)
            painting.paint_cursor(painter, sounding, self.page)
            painter.translate(origin)
            for card in self.popups.cards:
                if card.placed and (place := self._cue_rect(card.cue)) is not None:
                    painting.paint_leader(painter, QRectF(card.geometry()), place)
        if not self.page.is_ready([in_view], self.devicePixelRatioF()):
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
        if self.page.width:
            self._fit_page()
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
        if event.button() != Qt.MouseButton.LeftButton:
            self._click(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Not before, since a press may become a drag."""
        if event.button() == Qt.MouseButton.LeftButton:
            self._click(event)

    def _click(self, event: QMouseEvent) -> None:
        """What is pointed at does not move."""
        if hit := self.page.hit(event.position() + self.origin):
            self.stay()
            self._is_clicked = True
            self.clicked.emit(*hit, event)
            self._is_clicked = False
