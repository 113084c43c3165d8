"""The score view, which paints a page with its highlight and its analysis."""

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QRegion, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from player.base.notifier import Notifier
from player.mei.document import Document
from player.mei.xml import Element
from player.score.analysis import Analysis
from player.score.model import Place
from player.session.selection import Selection
from player.session.session import Session
from player.sync.cues import Cue
from player.sync.moments import markers_at_moments
from player.ui.common import theme
from player.ui.common.settings import Settings
from player.ui.common.widgets import pinch_factor, scaled_font
from player.ui.score import painting
from player.ui.score.anchor import Anchor, first_shown_place
from player.ui.score.annotated import AnnotatedMusic
from player.ui.score.background_cache import BackgroundCache
from player.ui.score.following import Follower
from player.ui.score.highlight import Highlighter, place_of, rows_in_play, unsung_rects
from player.ui.score.marks import PageMarks
from player.ui.score.missing import missing_now, missing_soon
from player.ui.score.old_picture import OldPicture
from player.ui.score.page import MARGIN_PX, Heights, PageMaker
from player.ui.score.painting import Highlight
from player.ui.score.popups import Popups
from player.ui.score.zoom import ScoreZoom

_DRAWING_SLICE_S = 0.006
_REFLOW_DELAY_MS = 20
_NO_ANALYSIS = Analysis()


class ScoreView(QAbstractScrollArea):
    """The widget that shows the score. Its `maker` supplies the page, `zoom` sets the size, and `follower` scrolls."""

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
        self.zoom: ScoreZoom = ScoreZoom(self, settings)
        self.page = maker.page(None, self.zoom.factor, _NO_ANALYSIS)
        self.marks = PageMarks(self.page, _NO_ANALYSIS)
        self._is_clicked = False
        self._is_laying_out = False
        self._waits_for_edition = False
        self.highlight = Highlight()
        self._highlighter = Highlighter(session)
        self.popups = Popups(self, lambda: session.playing)
        self.follower = Follower(self, session, lambda: self.page, lambda: self.highlight.cursor)
        self.viewport().grabGesture(Qt.GestureType.PinchGesture)
        self._annotated = AnnotatedMusic(self.page, self.marks)
        self._captioned: list[Cue] = []
        self._dragged_place: Place | None = None
        self._hides_score = False
        self._hides_highlight = False
        self._hides_markers = False
        self.is_presenting = False
        self._background = BackgroundCache()
        self._old_picture: OldPicture | None = None
        self._page_zoom = self.zoom.factor
        """The zoom at which `page` was laid out."""
        self._selected_keys: list[str] = []
        self._drawing_timer = QTimer(self, interval=1)
        self._reflow_timer = QTimer(self, singleShot=True, interval=_REFLOW_DELAY_MS)
        self._drawing_timer.timeout.connect(self._draw_more)
        self._reflow_timer.timeout.connect(self._request_reflow)
        self.follower.scroller.away_changed.connect(self._ask_for_missing)
        maker.changed.connect(self._maker_has_news)
        selection.changed.connect(self._show_selection)
        selection.dragged_to.connect(self._show_dragged_place)
        self.popups.changed.connect(self._update_annotated)
        self.popups.pointed_changed.connect(self._update_annotated)
        self.zoom.changed.connect(self._zoom_changed)
        session.edition_changed.connect(self._show_edition)
        session.edited.connect(self._refresh_after_edit)
        session.timeline_changed.connect(self._refresh_after_edit)
        session.playhead.moved.connect(self._follow_playhead)
        session.playhead.seeked.connect(self._refresh_after_seek)
        session.playhead.fired.connect(self.popups.show)
        session.playing_changed.connect(self._ask_for_missing)
        session.playing_changed.connect(self.popups.start_or_stop_ageing)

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
    def room_px(self) -> int:
        """The width that the music may take up."""
        return max(self.viewport().width() - 2 * MARGIN_PX, 200)

    @property
    def is_reflow_due(self) -> bool:
        """Whether the page is about to be fitted to a new width or zoom."""
        return self._reflow_timer.isActive()

    @property
    def is_drawn(self) -> bool:
        """Whether the music in view has been made and drawn, or at least the system that is being read."""
        return not self._awaits_music() and self.page.is_ready([self._screens(0, 1)], self.devicePixelRatioF())

    def _is_page_outdated(self) -> bool:
        """Tells whether the old picture is on show, and the page is about to be replaced, so not worth drawing."""
        return self._old_picture is not None and (self.is_reflow_due or self._maker.is_remaking())

    def _awaits_music(self) -> bool:
        """Tells whether the music that is being read is still being made. The systems around it may follow."""
        if self._is_page_outdated():
            return True
        if not self._maker.is_busy():
            return False
        has_music = any(row.has_music for row in self.page.rows_between(*self._screens(0, 1)))
        followed = self.follower.followed_place
        return not has_music or (followed is not None and self.page.stand_in_for(followed.bar) is not None)

    @property
    def is_settled(self) -> bool:
        """Whether the view is drawn, and no engraving or scrolling is still to come."""
        return self.is_drawn and not (self._maker.is_busy() or self.is_reflow_due or self.follower.scroller.gliding)

    def set_document(self, document: Document | None) -> None:
        """Starts work on a new document's page at once, while the rest of the file is still being read."""
        self.popups.clear()
        self._old_picture = None
        self.follower.start_at_top()
        self._maker.set_document(document)
        self.zoom.choose_for_opening()
        self._request_reflow()

    def wait_for_edition(self, waits: bool) -> None:
        """Sets whether nothing is to be made until the whole file has been read, as when it opens at a later bar."""
        self._waits_for_edition = waits

    def _show_edition(self) -> None:
        if self._waits_for_edition and self._session.edition:
            self._waits_for_edition = False
            self._reflow_timer.start()
        self._lay_out()

    def set_maker(self, maker: PageMaker) -> None:
        """Switches to another source of pages, such as the printed ones, and shows the same place."""
        if maker is self._maker:
            return
        in_view = self.follower.bar_in_view()
        self._maker.changed.disconnect(self._maker_has_news)
        self._maker = maker
        self._old_picture = None
        self.zoom.choose_for_opening()
        maker.fit(self.room_px, self.viewport().height(), self.zoom.factor, in_view)
        maker.changed.connect(self._maker_has_news)
        self._lay_out()
        self.maker_changed.emit()

    def hold_still(self, holds: bool) -> None:
        """Sets whether the view holds still for correcting bars.

        Meanwhile it hides the analysis and follows only playing and seeking, not edits.
        """
        self.follower.set_holding_still(holds)
        self._refresh_after_edit()

    def set_presenting(self, presenting: bool) -> None:
        """Sets whether the score is being presented, which hides the pop-ups and the scroll bar."""
        self.is_presenting = presenting
        self.popups.set_suspended(presenting)
        policy = Qt.ScrollBarPolicy.ScrollBarAlwaysOff if presenting else Qt.ScrollBarPolicy.ScrollBarAlwaysOn
        self.setVerticalScrollBarPolicy(policy)

    def set_display(self, hides_score: bool, hides_highlight: bool, hides_markers: bool, turns_pages: bool) -> None:
        """Sets what a presentation hides, and whether it turns pages instead of scrolling."""
        self._hides_score = hides_score
        self._hides_highlight = hides_highlight
        self._hides_markers = hides_markers
        self.follower.set_display(hides_score, turns_pages)
        self._refresh_after_edit()
        self.viewport().update()

    def mark_captioned(self, cues: list[Cue]) -> None:
        """Marks the notes that these annotations refer to, while their text is shown elsewhere as captions."""
        self._captioned = cues
        self._update_annotated()

    def make_again(self) -> None:
        """Asks the maker for a new page, after a change in what it is to show."""
        self.zoom.restart_rule()
        self._request_reflow()
        self.follower.scroller.start_afresh()

    def _zoom_changed(self) -> None:
        """Scales the present page at once, and has it made anew a moment later."""
        self._keep_picture()
        self._reflow_timer.start()
        self._lay_out()

    def _maker_has_news(self) -> None:
        """Takes the maker's new page. If that replaces music in view, the old picture stays until it has been drawn."""
        rows = self.page.rows_between(*self._screens(0, 1))
        is_engraved_anew = any(not self._maker.still_shows(row) for row in rows if row.has_music)
        if is_engraved_anew:
            self._keep_picture()
        self._lay_out(is_engraved_anew)
        self.zoom.apply_rule()

    def _keep_picture(self) -> None:
        """Goes on showing engraved music as it looks now, until the next page has been drawn."""
        page = self.page
        if self._old_picture or page.is_picture or not page.score or self._hides_score:
            return
        if page.is_ready([self._screens(0, 1)], self.devicePixelRatioF()):
            self._old_picture = OldPicture(self.viewport().grab(), self._page_zoom)

    def _ask_for_missing(self) -> None:
        """Has the maker make the bars that the page lacks, if they are wanted now or will be soon."""
        score = self.page.score
        if not score or self._is_laying_out or self.is_reflow_due:
            return
        if (index := missing_now(self.page, self.follower, self._screens(0, 1))) is not None:
            self._maker.hurry(score.bars[index])
        elif (index := missing_soon(self.page, self._session, self.follower, self._screens(0, 1))) is not None:
            self._maker.prepare(score.bars[index])

    def _show_selection(self) -> None:
        self._selected_keys = self._selection.music_keys()
        self.viewport().update()

    def rect_on_screen(self, place: Place) -> QRectF | None:
        """Returns the rectangle of the bar at a place in the viewport, or None if it is out of view."""
        region = self.page.region(place)
        return region.translated(-self.origin) if region is not None and self.follower.is_in_view(region) else None

    def _request_reflow(self) -> None:
        """Asks for the page to be made for the view's present width and zoom, starting at the bar in view.

        The zoom itself does not change.
        """
        if self._waits_for_edition:
            return
        self._maker.fit(self.room_px, self.viewport().height(), self.zoom.factor, self.follower.bar_in_view())
        self._ask_for_missing()
        if self._old_picture:
            self.viewport().update()

    def _analysis(self) -> Analysis:
        """Returns the analysis to draw, which is empty while bars are corrected or the highlight is hidden."""
        edition = self._session.edition
        if not edition or self.follower.holds_still or self._hides_highlight:
            return _NO_ANALYSIS
        timeline = self._session.timeline
        if self._hides_markers:
            return edition.analysis.with_markers(())
        return edition.analysis.with_markers(markers_at_moments(edition.analysis.markers, timeline) if timeline else ())

    def _refresh_after_edit(self) -> None:
        """Drops outdated pop-ups, and lays the page out again if the analysis has changed."""
        edition = self._session.edition
        analysis = self._analysis()
        if self.popups.shown and edition:
            self.popups.drop_outdated(one.annotation for one in edition.annotations)
        if self._shows_open_score and (analysis or self.marks.analysis) and analysis is not self.marks.analysis:
            self._lay_out()

    def _place_to_keep(self) -> Place | None:
        """Returns what is selected in the view, or else sounding in it, or else at its top."""
        if (chosen := self._selection.music_passage()) and self._shows_open_score and self.rect_on_screen(chosen.start):
            return chosen.start
        if self.follower.is_in_view(self.highlight.cursor):
            return place_of(self._session)
        return first_shown_place(self.page, self._screens(0, 1))

    @property
    def _shows_open_score(self) -> bool:
        edition = self._session.edition
        return edition is not None and edition.score is self.page.score

    def _lay_out(self, is_engraved_anew: bool = False) -> None:
        """Takes a new page from the maker, and keeps what is being read where it is."""
        edition = self._session.edition
        score = edition.score if edition and edition.document is self._maker.document else None
        old = self.page
        old_analysis = self.marks.analysis
        anchor = Anchor(old, self._place_to_keep(), self._screens(0, 1))
        looks_elsewhere = self.follower.looks_elsewhere()
        if old.score and score is not old.score:
            self.popups.clear()
        self._is_laying_out = True
        analysis = self._analysis() if score else _NO_ANALYSIS
        self.page = self._maker.page(score, self.zoom.factor, analysis)
        self._page_zoom = self.zoom.factor
        self.marks = PageMarks(self.page, analysis)
        self._annotated = AnnotatedMusic(self.page, self.marks)
        self._update_scroll_range()
        anchor.restore(self.page, self.follower.scroller, analysis is not old_analysis, is_engraved_anew)
        self._update_highlight()
        # Systems that arrive must not take the view away from the place for which they were engraved.
        if not (looks_elsewhere and score is old.score and self.page.space_px == old.space_px):
            self.follower.follow(glide=False)
        self.follower.keep_title_whole()
        self._update_annotated()
        self.viewport().update()
        self._is_laying_out = False
        self.laid_out.emit()
        self._ask_for_missing()

    def _update_scroll_range(self) -> None:
        height = self.viewport().height()
        self.verticalScrollBar().setPageStep(height)
        self.verticalScrollBar().setRange(0, max(0, self.page.height + MARGIN_PX - height))
        self.horizontalScrollBar().setPageStep(self.viewport().width())
        self.horizontalScrollBar().setRange(0, max(0, self.page.width - self.viewport().width()))

    def _refresh_after_seek(self) -> None:
        """Clears the pop-ups after a seek and returns to the music, unless a click in this view caused the seek."""
        self.popups.clear()
        if self._is_clicked:
            return
        self.follower.scroller.come_back()
        if self.follower.holds_still:
            self._update_highlight()
            self.follower.show_music()
            self.viewport().update()
        self._ask_for_missing()
        timeline = self._session.timeline
        if timeline and timeline.score_map.passes and self._session.seconds < timeline.score_map.passes[0].begin_s:
            self.follower.show_place(Place(timeline.score_map.passes[0].bar))

    def _follow_playhead(self) -> None:
        """Updates the highlight for the playhead's new position, repaints what has changed, and follows it."""
        before = self.highlight
        self._update_highlight()
        if self.highlight == before:
            return
        if self.highlight.only_cursor_moved_since(before):
            changed = self.highlight.region_changed_since(before, self.origin)
            self._background.ask_for(changed)
            self.viewport().update(changed)
            if not self._session.playing or self.follower.scroller.away or self.page.width or not self.highlight.bar:
                self.follower.follow(glide=True)
        else:
            for extent in (before.extent(), self.highlight.extent()):
                self.viewport().update(extent.translated(-self.origin).toAlignedRect())
            if self.highlight.lap != before.lap:
                self.viewport().update()
            self.follower.follow(glide=True)
            self._ask_for_missing()

    def _update_highlight(self) -> None:
        self.highlight = self._highlighter.current(self.page, self.marks)

    def _update_annotated(self) -> None:
        """Finds the notes and markers of the annotations that have just popped up, are pointed at, or are captions."""
        annotations = [cue.annotation for cue in (*self.popups.newest, *self._captioned)]
        if self.popups.pointed:
            annotations.append(self.popups.pointed)
        before = self._annotated_area()
        self._annotated.point_out(annotations)
        self._background.forget()
        self.viewport().update(before + self._annotated_area())

    def _annotated_area(self) -> QRegion:
        """Returns the part of the viewport in which annotations mark notes and ring their markers."""
        rects = [*self._annotated.note_rects, *self._annotated.ring_rects(self._screens(0, 1))]
        return painting.region_around(rects, self.page.space_px, self.origin)

    def markers_in_view(self) -> dict[Element, QRectF]:
        """Returns where on the page the marker of each annotation in view is drawn."""
        return self._annotated.markers(self._screens(0, 1))

    def _show_dragged_place(self, place: Place | None) -> None:
        """Shows the place that a boundary on the timeline is dragged over. None goes back to the sounding bar."""
        self._dragged_place = place
        if place and self.page.score:
            self.follower.reveal(place, 0)
        self.follower.lead_to(place)
        self.viewport().update()

    def _screens(self, first: float, last: float) -> Heights:
        """Returns the part of the page from `first` to `last` screens below the top of the view."""
        height = self.viewport().height()
        return Heights(self._top + first * height, self._top + last * height)

    def _draw_more(self) -> None:
        """Prepares a little more of what is in view or soon will be, and stops the timer when all is ready."""
        in_view = self._screens(0, 1)
        ratio = self.devicePixelRatioF()
        wanted = [in_view, self._screens(1, 1.8)]
        if upcoming := rows_in_play(self.page, self._session)[1]:
            wanted.append(Heights(upcoming.top, upcoming.top + 1))
        if self._is_page_outdated() or self.page.is_ready(wanted, ratio):
            self._drawing_timer.stop()
            return
        if not self.page.is_ready([in_view], ratio):
            self.viewport().update()
        self.page.prepare(wanted, ratio, _DRAWING_SLICE_S)

    def paintEvent(self, event: QPaintEvent) -> None:
        is_only_the_cursor = self._background.is_enough_for(event.region())
        is_ready = is_only_the_cursor or self._prepare_view()
        highlight = Highlight() if self._hides_highlight else self.highlight
        with QPainter(self.viewport()) as painter:
            if self._old_picture is not None:
                self._old_picture.paint(painter, event.rect(), self.zoom.factor)
            elif message := self._message():
                painter.fillRect(event.rect(), theme.current().paper)
                painter.setPen(theme.current().muted)
                painter.setFont(scaled_font(self.font(), 2.0 if self.is_presenting else 1.0))
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, message)
                return
            else:
                self._paint_music(painter, event.rect(), highlight)
        if not is_ready:
            self.viewport().update()

    def _paint_music(self, painter: QPainter, rect: QRect, highlight: Highlight) -> None:
        """Paints a rectangle of the viewport. A small one goes through the kept picture, which later frames use."""
        background = self._background
        if not background.covers(rect) and rect != self.viewport().rect():
            around = self.highlight.extent().translated(-self.origin).toAlignedRect() & self.viewport().rect()
            background.draw(rect | around, self.devicePixelRatioF(), self._paint_page)
        if background.covers(rect):
            background.paint(painter, highlight.notes, self._paint_notes)
        else:
            self._paint_page(painter, rect)
            self._paint_notes(painter, rect)
        painting.paint_cursor(painter, highlight, self.origin)

    def _paint_notes(self, painter: QPainter, rect: QRect) -> None:
        """Colours the sounding notes in a rectangle of the viewport."""
        if not self._hides_highlight:
            origin = self.origin
            painter.translate(-origin)
            painting.paint_notes(painter, self.highlight, self.page, QRectF(rect).translated(origin))
            painter.translate(origin)

    def _message(self) -> str:
        """Returns the text to show instead of the score, or "" to show the score."""
        edition = self._session.edition
        if edition and not edition.score.bars and not edition.facsimiles:
            return "This file has no score.\nIts recordings and annotations are on the timeline."
        return "The score is hidden." if self._hides_score else ""

    def _prepare_view(self) -> bool:
        """Works briefly on the pictures for what is in view, and returns whether nothing more is to be done."""
        if self._is_page_outdated():
            return True
        in_view = self._screens(0, 1)
        ratio = self.devicePixelRatioF()
        self.page.look_across(self.origin.x(), self.origin.x() + self.width())
        self.page.prepare([in_view], ratio, 2 * _DRAWING_SLICE_S)
        self._drawing_timer.start()
        is_ready = self.page.is_ready([in_view], ratio)
        if is_ready and self._old_picture is not None and not self._awaits_music():
            self._old_picture = None
            self.viewport().update()
        return is_ready

    def _paint_page(self, painter: QPainter, rect: QRect) -> None:
        """Paints everything in a rectangle of the viewport except the cursor and the sounding notes."""
        look = theme.current()
        origin = self.origin
        in_view = self._screens(0, 1)
        area = QRectF(rect).translated(origin)
        highlight = Highlight() if self._hides_highlight else self.highlight
        painter.fillRect(rect, look.paper)
        painter.translate(-origin)
        self.page.paint_paper(painter, area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painting.paint_bar(painter, highlight)
        painting.paint_marks(painter, self._annotated.note_rects, look.annotation, self.page.space_px)
        passage = self._selection.passage
        if passage and not passage.staves:
            selected = list(self.marks.passage_rects(passage, *in_view))
        else:
            selected = self.page.rects_between(*in_view, self._selected_keys)
        painting.paint_marks(painter, selected, look.accent, self.page.space_px)
        if rings := self._annotated.ring_rects(in_view):
            painting.paint_rings(painter, rings)
        self.marks.paint_under(painter, area, self._selection.items)
        unsung = unsung_rects(self.page, self.marks, self._session, highlight.lap, area)
        painting.paint_ink(painter, self.page, area, self.viewport().width(), unsung)
        self.marks.paint_over(painter, area)
        if self._dragged_place and (cursor := self.page.cursor(self._dragged_place)):
            painting.paint_boundary(painter, cursor.line, self.page.space_px)
        painter.translate(origin)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.follower.update_return_button()
        self.viewport().update()
        self._ask_for_missing()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._reflow_timer.start()
        self._update_scroll_range()
        # A notice that comes or goes does not move the music.
        if self._session.playing or event.oldSize().width() != event.size().width():
            self.follower.follow(glide=False)
        self.follower.update_return_button()
        self.resized.emit()
        if self.page.is_picture:
            self._request_reflow()

    def viewportEvent(self, event: QEvent) -> bool:
        if factor := pinch_factor(event):
            self.zoom.set(self.zoom.factor * factor)
            return True
        return super().viewportEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom.set(self.zoom.factor * 1.1 ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self._click(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Reports a left click only now, since a press may become a drag."""
        if event.button() == Qt.MouseButton.LeftButton:
            self._click(event)

    def _click(self, event: QMouseEvent) -> None:
        """Emits `clicked` for the music under the pointer, and keeps that from scrolling away."""
        if hit := self.page.hit(event.position() + self.origin):
            self.follower.stay()
            self._is_clicked = True
            self.clicked.emit(*hit, event)
            self._is_clicked = False
