"""The score, following the music."""

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QPushButton

from player.base.notifier import Notifier
from player.mei.document import Document
from player.score.analysis import Analysis
from player.score.model import Bar, Place
from player.session.selection import Selection
from player.session.session import Session
from player.sync.cues import Cue
from player.ui.common import theme
from player.ui.common.settings import Settings
from player.ui.common.widgets import pinch_factor
from player.ui.score import highlight, painting
from player.ui.score import zoom as zooming
from player.ui.score.background_cache import BackgroundCache
from player.ui.score.marks import PageMarks
from player.ui.score.page import MARGIN_PX, Heights, PageMaker
from player.ui.score.painting import Highlight
from player.ui.score.popups import Popups, Surroundings
from player.ui.score.scrolling import Scroller
from player.ui.score.zoom import MAX_ZOOM, MIN_ZOOM

_SMALLEST_OPENING_ZOOM = 0.5
_DRAWING_SLICE_S = 0.006
_REFLOW_DELAY_MS = 120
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
        self.resized: Notifier[()] = Notifier()
        self._holds_still = False
        self._settings = settings
        self.zoom = 1.0
        self._leads_to: Place | None = None
        self.page = maker.page(None, self.zoom, _NO_ANALYSIS)
        self.marks = PageMarks(self.page, _NO_ANALYSIS)
        self._is_clicked = False
        self.sounding = Highlight()
        self.popups = Popups(self.viewport(), lambda: session.playing)
        self.scroller = Scroller(self.verticalScrollBar())
        self.horizontalScrollBar().actionTriggered.connect(self.stay)
        self.viewport().grabGesture(Qt.GestureType.PinchGesture)
        self._marks: list[QRectF] = []
        self._captioned: list[Cue] = []
        self._hides_score = self._hides_highlight = False
        self.is_presenting = False
        self._sizing: zooming.ZoomRule | None = None
        self._still = BackgroundCache()
        self._held: QPixmap | None = None
        """The view as it was, shown until a new page has been drawn."""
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
        maker.changed.connect(self._made)
        selection.changed.connect(self._show_selection)
        self.popups.changed.connect(self._update_marks)
        self.scroller.away_changed.connect(self._update_return_button)
        session.edition_changed.connect(self._lay_out)
        session.edited.connect(self._edited)
        session.moved.connect(self._moved)
        session.seeked.connect(self._seeked)
        session.fired.connect(self.popups.show)
        session.playing_changed.connect(self.popups.time_the_cards)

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
        self._held = None
        self.scroller.start_afresh()
        self.scroller.jump(0)
        self._maker.set_document(document)
        self._choose_zoom()
        self._fit_page()

    def _choose_zoom(self) -> None:
        maker = self._maker
        whole_system = max(self.viewport().height() / maker.system_height_px(), _SMALLEST_OPENING_ZOOM)
        usual = min(self._settings.number(maker.zoom_setting, 1.0, MIN_ZOOM, MAX_ZOOM), whole_system)
        own = (
            zooming.remembered_zoom(self._settings, maker.zoom_setting, maker.document.path) if maker.document else None
        )
        self.zoom, self._sizing = own or min(usual, maker.widest_zoom(self._room_px)), None

    def set_maker(self, maker: PageMaker) -> None:
        """Show the same place in another way."""
        if maker is self._maker:
            return
        in_view = self._bar_in_view()
        self._maker.changed.disconnect(self._made)
        self._maker = maker
        self._choose_zoom()
        maker.fit(self._room_px, self.zoom, in_view)
        maker.changed.connect(self._made)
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

    def set_presenting(self, presenting: bool) -> None:
        self.is_presenting = presenting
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
        self._sizing = zooming.ZoomRule(
            lambda: zooming.presented_zoom(self.page, self.zoom, height_px, self.window().width())
        )
        self._size()

    def fit(self) -> None:
        self._sizing = zooming.ZoomRule(lambda: zooming.fitting_zoom(self.page, self.zoom, self.viewport().height()))
        self._size()

    def _size(self) -> None:
        if not self._sizing:
            return
        maker = self._maker
        if zoom := self._sizing.next_zoom(
            self.page, self.zoom, maker.widest_zoom(self._room_px), maker.is_busy(), self.is_presenting
        ):
            self._zoom_to(zoom)
            self._remember_zoom()
        if not (self.is_presenting or maker.is_busy() or self._reflow.isActive()):
            self._sizing = None

    def set_zoom(self, zoom: float, remember: bool = True) -> None:
        self._sizing = None
        self._zoom_to(zoom)
        if remember:
            self._remember_zoom()

    def _zoom_to(self, zoom: float) -> None:
        self.zoom = min(max(zoom, MIN_ZOOM), MAX_ZOOM)
        self._lay_out()
        self._reflow.start()

    def _remember_zoom(self) -> None:
        if self._maker.document and not self.is_presenting:
            zooming.remember_zoom(self._settings, self._maker.zoom_setting, self._maker.document.path, self.zoom)

    def make_again(self) -> None:
        """What the maker is to show has changed."""
        if self._sizing:
            self._sizing.start_again()
        self._fit_page()
        self.scroller.start_afresh()

    def _made(self) -> None:
        if self._held is None and self.page.score and not self.page.is_picture and self.is_drawn:
            self._held = self.viewport().grab()
        self._lay_out()
        self._size()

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

    def _bar_in_view(self) -> Bar | None:
        place = self.page.first_place(self._top)
        if (now := highlight.place_of(self._session)) and not self.scroller.away:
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
        if self.popups.cards and self._session.timeline:
            self.popups.drop_outdated(self._session.timeline.cues)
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
        kept = (
            highlight.place_of(self._session)
            if self._in_view(self.sounding.cursor)
            else self.page.first_place(self._top)
        )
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
        elif self.page.is_picture and self.page.height == old.height:
            self.scroller.jump(top)
        elif before and after and (top > 0 or after.strip.bottom > self.viewport().height()):
            self.scroller.jump(after.strip.top - (before.strip.top - top))
        elif old.is_picture and self.page.is_picture:
            self.scroller.jump(round(top * self.page.height / old.height))
        self._light()
        self._follow(glide=False)
        self._update_marks(afresh=True)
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
        place, score = highlight.place_of(self._session), self.page.score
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
        if self.sounding == before:
            return
        if self.sounding.only_crept_from(before):
            crept = self.sounding.region_crept_from(before, self.origin)
            self._still.ask_for(crept)
            self.viewport().update(crept)
            if not self._session.playing or self.scroller.away or self.page.width or not self.sounding.bar:
                self._follow(glide=True)
        else:
            for extent in (before.extent(), self.sounding.extent()):
                self.viewport().update(extent.translated(-self.origin).toAlignedRect())
            if self.sounding.lap != before.lap:
                self.viewport().update()
            self._follow(glide=True)
        if self.popups.cards and (self.sounding.bar != before.bar or not self.sounding.bar):
            cards = self.popups.on_the_score
            self._arrange_popups()
            if self.popups.on_the_score != cards:
                self.viewport().update()

    def _light(self) -> None:
        self.sounding = highlight.sounding_on(self.page, self.marks, self._session)

    def _follow(self, glide: bool, asked: bool = False) -> None:
        current, upcoming = highlight.strips_in_play(self.page, self._session)
        if self._leads_to and (ahead := self.page.cursor(self._leads_to)):
            current, upcoming = ahead.strip, highlight.strip_after(self.page, ahead.strip)
        if not current and not self._top and not self.scroller.away:
            opening = highlight.opening_strip(self.page, self._session)
            if opening and opening.bottom > 0.75 * self.viewport().height():
                self.scroller.jump(opening.top)
        if current and not self._hides_score and (asked or self._session.playing or not self._holds_still):
            self.scroller.follow(current, upcoming, self._session.playing, glide)
            self._follow_sideways()
        self._update_return_button()

    def _follow_sideways(self) -> None:
        bar, line, width = self.horizontalScrollBar(), self.sounding.cursor, self.viewport().width()
        if line is None or self.scroller.away:
            return
        if self._session.playing and not self.page.is_picture and not self.scroller.turns_pages:
            bar.setValue(round(line.left() - 0.3 * width))
        elif not 0 < line.left() - bar.value() < 0.85 * width:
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

    def _arrange_popups(self, afresh: bool = False) -> None:
        if not self.popups.cards:
            return
        place, (_, upcoming) = highlight.place_of(self._session), highlight.strips_in_play(self.page, self._session)
        sounding = self.page.region(place) if place else None
        costly = [(mark.translated(-self.origin), 400.0) for mark in self._marks]
        if sounding is not None:
            sounding = sounding.translated(-self.origin)
        if upcoming:
            costly.append((QRectF(0, upcoming.top - self._top, self.width(), upcoming.height), 1.5))

        def place_of(cue: Cue) -> QRectF | None:
            return sounding if (own := self._cue_rect(cue)) is None else own

        self.popups.arrange(
            Surroundings(
                highlight.not_to_cover(self.page, self._session, QRectF(self.origin, self.size())), costly, place_of
            ),
            afresh,
        )

    def _screens(self, first: float, last: float) -> Heights:
        """Counted from the top of the view."""
        height = self.viewport().height()
        return Heights(self._top + first * height, self._top + last * height)

    def _draw_more(self) -> None:
        in_view, ratio = self._screens(0, 1), self.devicePixelRatioF()
        wanted = [in_view, self._screens(1, 1.8)]
        if upcoming := highlight.strips_in_play(self.page, self._session)[1]:
            wanted.append(Heights(upcoming.top, upcoming.top + 1))
        if self.page.is_ready(wanted, ratio):
            self._drawing.stop()
            return
        if not self.page.is_ready([in_view], ratio):
            self.viewport().update()
        self.page.prepare(wanted, ratio, _DRAWING_SLICE_S)

    def paintEvent(self, event: QPaintEvent) -> None:
        is_only_the_cursor = self._still.is_enough_for(event.region())
        is_ready = is_only_the_cursor or self._prepare_view()
        sounding = Highlight() if self._hides_highlight else self.sounding
        with QPainter(self.viewport()) as painter:
            if self._held is not None:
                painter.fillRect(event.rect(), theme.current().paper)
                painter.drawPixmap(0, 0, self._held)
            elif message := self._message():
                painter.fillRect(event.rect(), theme.current().paper)
                painter.setPen(theme.current().muted)
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, message)
                return
            else:
                if is_only_the_cursor:
                    around = self.sounding.extent().translated(-self.origin).toAlignedRect() & self.viewport().rect()
                    self._still.paint(painter, event.rect(), around, self._paint_page)
                else:
                    self._paint_page(painter, event.rect())
                painter.translate(-self.origin)
                painting.paint_cursor(painter, sounding, self.page, QRectF(event.rect()).translated(self.origin))
        if not is_ready:
            self.viewport().update()

    def _message(self) -> str:
        edition = self._session.edition
        if edition and not edition.score.bars and not edition.facsimiles:
            return "This file has no score.\nIts recordings and annotations are on the timeline."
        return "Press 3 to show the score." if self._hides_score else ""

    def _prepare_view(self) -> bool:
        """Whether all that is in view has been drawn."""
        in_view, ratio = self._screens(0, 1), self.devicePixelRatioF()
        self.page.look_across(self.origin.x(), self.origin.x() + self.width())
        self.page.prepare([in_view], ratio, 2 * _DRAWING_SLICE_S)
        self._drawing.start()
        is_ready = self.page.is_ready([in_view], ratio)
        if is_ready and self._held is not None:
            self._held = None
            self.viewport().update()
        return is_ready

    def _paint_page(self, painter: QPainter, rect: QRect) -> None:
        """All but the cursor and the lit notes."""
        look, origin, in_view = theme.current(), self.origin, self._screens(0, 1)
        area, sounding = QRectF(rect).translated(origin), Highlight() if self._hides_highlight else self.sounding
        painter.fillRect(rect, look.paper)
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
        unsung = highlight.unsung_rects(self.page, self.marks, self._session, sounding.lap, area)
        painting.paint_ink(painter, self.page, area, self.viewport().width(), unsung)
        self.marks.paint_over(painter, area)
        painter.translate(origin)
        for cue, card in self.popups.on_the_score:
            if (place := self._cue_rect(cue)) is not None:
                painting.paint_leader(painter, card, place)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.popups.shift(dy)
        self._arrange_popups()
        self._update_return_button()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._update_scroll_range()
        # A notice that comes or goes does not move the music.
        if self._session.playing or event.oldSize().width() != event.size().width():
            self._follow(glide=False)
        self._arrange_popups()
        self.resized.emit()
        if self.page.is_picture:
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
