"""The timeline view, whole or as a slim strip: what is in view, and the playhead."""

from functools import lru_cache

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QFont,
    QFontMetrics,
    QHelpEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QScrollBar, QToolTip, QWidget

from player.session.session import Session
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import pinch_factor, scaled_font, tooltip
from player.ui.timeline import lanes
from player.ui.timeline.geometry import MAX_PX_PER_S, SCROLL_BAR_PX, Geometry, Plan
from player.ui.timeline.lanes import Group, Lane, Row
from player.ui.timeline.picture import Picture, clip_to_times
from player.ui.timeline.tooltips import tooltip_lines

_STRIP_PX = 64
_MORE_WAVE_PX = 32
"""How much more than its least height the waveform asks for."""
_WHEEL_STEP_PER_LANE = 60
_geometry = lru_cache(8)(Geometry)


class TimelineView(QWidget):
    """The timeline without editing: it paints, zooms, scrolls, folds and shows tooltips."""

    arranged = Signal()
    """Emitted when the rows or the times in view may have moved."""
    room_changed = Signal()
    """Emitted when it asks for another height."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setAccessibleName("Timeline")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFont(scaled_font(self.font(), 0.9))
        self._session = session
        self._timeline: Timeline | None = None
        self._first_s, self._last_s = 0.0, 1.0
        self.is_slim = False
        self._folded: frozenset[Group] = frozenset()
        self._plan = self._plan_for(0.0, 1.0, self._folded)
        self._whole_plan = self._plan
        self._picture = Picture(session)
        self._playhead_s = 0.0
        self._playhead_rects = QRect(), QRect()
        self._playhead_pixel_s = 0.0, 0.0
        """The times between which the playhead stays on the pixel where it was last painted."""
        self.holds_still = False
        """Whether the rows and the times in view stay put, as they must while something is dragged."""
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.scroll_bar.setAccessibleName("Lanes")
        self.scroll_bar.hide()
        self.scroll_bar.valueChanged.connect(lambda _: self.update())
        self._wheel_rest = 0
        self._progress_timer = QTimer(self, interval=250)
        self._progress_timer.timeout.connect(self._show_progress)
        session.timeline_changed.connect(self._timeline_changed)
        session.edited.connect(self._refresh_after_edit)
        session.playback_options_changed.connect(self.update)
        session.playhead.moved.connect(self._follow_playhead)
        session.options.switched["spectrogram"].connect(self._spectrogram_switched)

    def sizeHint(self) -> QSize:
        """Asks for room for all the lanes of the recording, however many of them are in view."""
        if self.is_slim:
            return QSize(800, _STRIP_PX)
        plan = self._whole_plan
        return QSize(800, plan.rows_px + plan.lanes_px + (_MORE_WAVE_PX if Row.WAVE in plan.rows else 0))

    def set_slim(self, is_slim: bool) -> None:
        """Shows the slim strip, which begins with all of the music in view, or else the whole timeline."""
        if is_slim != self.is_slim:
            self.is_slim = is_slim
            self._refresh_after_edit()
            if is_slim:
                self.fit()

    @property
    def axis(self) -> Geometry:
        """The geometry for the times in view."""
        return self._geometry_for(self._first_s, self._last_s)

    @property
    def _whole(self) -> Geometry:
        """The geometry for the whole timeline, as in the overview."""
        begin_s, end_s = (self._timeline.begin_s, self._timeline.end_s) if self._timeline else (0.0, 0.0)
        return self._geometry_for(begin_s, max(end_s, begin_s + 1))

    def _geometry_for(self, first_s: float, last_s: float) -> Geometry:
        scrolled = 0 if self.is_slim else self.scroll_bar.value()
        return _geometry(self.width(), self.height(), self._plan, first_s, last_s, scrolled)

    @property
    def _text_font(self) -> QFont:
        """The font of the labels. It is smaller in the slim strip, to leave the waveform more room."""
        return scaled_font(self.font(), 0.9) if self.is_slim else self.font()

    def _plan_for(self, first_s: float, last_s: float, folded: frozenset[Group]) -> Plan:
        """Returns what there is to show between two times."""
        text_px = QFontMetrics(self._text_font).height()
        if not (timeline := self._timeline):
            return Plan(text_px, self.is_slim)
        if self.is_slim:
            return Plan(text_px, is_slim=True, lanes=lanes.strip_lanes(timeline))
        contents = {
            Row.BARS: bool(timeline.score_map.passes),
            Row.WAVE: timeline.recording is not None,
            Row.POINTS: bool(timeline.points),
            Row.NEW_SPAN: bool(timeline.score_map.passes),
        }
        return Plan(
            text_px,
            rows=frozenset(row for row, has_content in contents.items() if has_content),
            lanes=lanes.whole_lanes(timeline, first_s, last_s, folded),
            folded=folded,
        )

    def _arrange(self) -> None:
        """Chooses the lanes for the times in view, and fits the scroll bar to them."""
        if not self.holds_still:
            self._plan = self._plan_for(self._first_s, self._last_s, self._folded)
        axis = self.axis
        area = axis.lanes_area.toRect()
        self.scroll_bar.setGeometry(self.width() - SCROLL_BAR_PX - 1, area.top(), SCROLL_BAR_PX, area.height())
        self.scroll_bar.setPageStep(max(area.height() // axis.lane_px, 1))
        self.scroll_bar.setMaximum(axis.most_scrolled)
        self.scroll_bar.setVisible(axis.most_scrolled > 0)
        self.arranged.emit()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def toggle_folded(self, group: Group) -> None:
        """Folds a row, or the lanes of the clips or of a layer, into one thin lane, or unfolds it."""
        self._folded ^= {group}
        self._arrange()

    def unfold(self, group: Group) -> None:
        if group in self._folded:
            self.toggle_folded(group)

    def lane_of(self, band: Band | SpanBand) -> Lane | None:
        """Returns the lane that shows a band, even if it is scrolled out of view, or None if no lane does."""
        assert self._timeline
        own = (lane for lane in self._plan.lanes if lane.group == lanes.group_of(band))
        return next((one for one in own if band in lanes.bands_in(self._timeline, one, band.begin_s, band.end_s)), None)

    def scroll_to(self, lane: Lane) -> None:
        """Scrolls the lanes just far enough to show one of them."""
        index = self._plan.lanes.index(lane)
        self.scroll_bar.setValue(min(self.scroll_bar.value(), index))
        while lane not in self.axis.lanes and self.scroll_bar.value() < self.scroll_bar.maximum():
            self.scroll_bar.setValue(self.scroll_bar.value() + 1)

    def reveal(self, seconds: float) -> None:
        """Scrolls to a time if it is out of view."""
        length_s = self._last_s - self._first_s
        if not self._first_s <= seconds <= self._last_s:
            self.show_span(seconds - length_s / 4, seconds + 3 * length_s / 4)

    def reveal_band(self, band: Band | SpanBand) -> None:
        """Scrolls to a band and to its lane if they are out of view."""
        if band.end_s <= self._first_s or band.begin_s >= self._last_s:
            self.reveal(band.begin_s)
        if lane := self.lane_of(band):
            self.scroll_to(lane)

    @property
    def outline_progress(self) -> float:
        """How much of the waveform and the spectrogram has been computed, from 0 to 1."""
        takes = self._timeline.takes if self._timeline else ()
        known = self._session.waveforms.spectrograms if self._shows_spectrogram else self._session.waveforms.peaks
        shares = [
            one.progress
            for take in takes
            for one in (known.get(take.media), self._session.waveforms.peaks.get(take.media))
            if one
        ]
        return sum(shares) / len(shares) if shares else 1.0

    @property
    def is_settled(self) -> bool:
        """Whether the sound has been drawn completely."""
        return not self._progress_timer.isActive()

    def show_span(self, first_s: float, last_s: float) -> None:
        """Shows this range of time, as far as the timeline's length and the closest zoom allow."""
        whole = self._whole
        length_s = min(max(last_s - first_s, self.width() / MAX_PX_PER_S), whole.last_s - whole.first_s)
        self._first_s = min(max(first_s, whole.first_s), whole.last_s - length_s)
        self._last_s = self._first_s + length_s
        self._arrange()

    @property
    def _shows_spectrogram(self) -> bool:
        return self._session.options.is_on("spectrogram")

    def _spectrogram_switched(self) -> None:
        self._picture.forget()
        self._progress_timer.start()
        self._refresh_after_edit()

    def fit(self) -> None:
        """Shows the whole timeline."""
        self.show_span(self._whole.first_s, self._whole.last_s)

    def zoom_by(self, factor: float, around_s: float | None = None) -> None:
        """Zooms in by a factor around a time: by default the playhead if it is in view, or else the middle."""
        length_s = self._last_s - self._first_s
        if around_s is None:
            in_view = self._first_s <= self._playhead_s <= self._last_s
            around_s = self._playhead_s if in_view else self._first_s + length_s / 2
        factor = min(factor, length_s * MAX_PX_PER_S / self.width())
        first_s = around_s - (around_s - self._first_s) / factor
        self.show_span(first_s, first_s + length_s / factor)

    def _timeline_changed(self) -> None:
        self._refresh_after_edit()
        self.fit()

    def _refresh_after_edit(self) -> None:
        """Takes the session's present timeline. A view that showed all of it goes on doing so."""
        fitted = self.axis == self._whole
        takes = self._timeline.takes if self._timeline else None
        self._timeline = timeline = self._session.timeline
        if not self.holds_still:
            self._ask_for_room()
        if timeline and self._shows_spectrogram:
            self._session.waveforms.start_spectrograms(timeline)
        if timeline and timeline.takes != takes:
            self._progress_timer.start()
        if fitted and not self.holds_still:
            self.fit()
        else:
            self._arrange()

    def _ask_for_room(self) -> None:
        """Tells the layout if the height that the view asks for has changed. Zooming and folding never change it."""
        plan = self._plan_for(self._whole.first_s, self._whole.last_s, frozenset())
        if plan != self._whole_plan:
            self._whole_plan = plan
            if not self.is_slim:
                self.setMinimumHeight(plan.rows_px + min(plan.lanes_px, 2 * plan.lane_px))
            self.updateGeometry()
            self.room_changed.emit()

    def _show_progress(self) -> None:
        if self.outline_progress == 1:
            self._progress_timer.stop()
        self._picture.forget()
        self.update()

    @property
    def follows_playhead(self) -> bool:
        """Whether the view may scroll on when the playhead leaves it."""
        return not self.holds_still

    def _follow_playhead(self) -> None:
        """Repaints the playhead, and scrolls on when it leaves the view."""
        before_s = self._playhead_s
        self._playhead_s = self._session.seconds
        # A user who has panned away from the playhead is left there until the next seek.
        follows = self._first_s <= before_s <= self._last_s or abs(self._playhead_s - before_s) > 0.5
        if follows and self.follows_playhead and not self._first_s <= self._playhead_s <= self._last_s:
            length_s = self._last_s - self._first_s
            self.show_span(self._playhead_s - 0.05 * length_s, self._playhead_s + 0.95 * length_s)
        if self._playhead_pixel_s[0] < self._playhead_s < self._playhead_pixel_s[1]:
            return
        self._playhead_pixel_s = 0.0, 0.0
        rects = self._rects_around_playhead()
        for old, new in zip(self._playhead_rects, rects, strict=True):
            if new != old:
                self.update(old)
                self.update(new)
        self._playhead_rects = rects

    def _rects_around_playhead(self) -> tuple[QRect, QRect]:
        """Returns the rectangles around the playhead in the main view and in the overview."""
        axis = self.axis
        x, small_x = (round(min(max(one.x(self._playhead_s), -20), self.width() + 20)) for one in (axis, self._whole))
        top = round(axis.body.top())
        return QRect(x - 6, top - 1, 13, self.height() - top + 1), QRect(small_x - 2, 0, 5, top)

    def paintEvent(self, event: QPaintEvent) -> None:
        axis = self.axis
        ratio = self.devicePixelRatioF()
        progress = 1.0 if self.is_settled else self.outline_progress
        with QPainter(self) as painter:
            painter.drawPixmap(
                0, 0, self._picture.get(axis, self._whole, self._timeline, self._text_font, ratio, progress)
            )
            if not self._timeline:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            clip_to_times(painter, axis)
            self.paint_overlay(painter, axis, self._timeline)
            self._paint_loop(painter, axis)
            self._paint_playhead(painter, axis)

    def _paint_loop(self, painter: QPainter, axis: Geometry) -> None:
        if loop_s := self._session.playback_options.loop_s:
            row = axis.wave.adjusted(0, 1, 0, -1) if self.is_slim else axis.times
            painter.setPen(QPen(colour(theme.current().accent, 0.8), 1))
            painter.setBrush(colour(theme.current().accent, 0.14))
            painter.drawRoundedRect(axis.stretch(row, *loop_s).adjusted(0, 0.5, 0, -0.5), 4, 4)

    def _paint_playhead(self, painter: QPainter, axis: Geometry) -> None:
        cursor = colour(theme.current().cursor)
        self._playhead_rects = self._rects_around_playhead()
        x = round(axis.x(self._playhead_s))
        self._playhead_pixel_s = axis.seconds(x - 0.5), axis.seconds(x + 0.5)
        if self.is_zoomed:
            small_x = round(self._whole.x(self._playhead_s))
            painter.fillRect(QRectF(small_x - 0.75, axis.overview.top(), 1.5, axis.overview.height()), cursor)
        if axis.first_s <= self._playhead_s <= axis.last_s:
            top = axis.body.top()
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(cursor)
            painter.drawRoundedRect(QRectF(x - 1, top, 2, axis.body.height()), 1, 1)
            if not self.is_slim:
                painter.drawPolygon([QPointF(x - 5, top), QPointF(x + 5, top), QPointF(x, top + 7)])

    def event(self, event: QEvent) -> bool:
        """Handles pinching to zoom, and tooltips."""
        if isinstance(event, QNativeGestureEvent) and (factor := pinch_factor(event)):
            self.zoom_by(factor, self.axis.seconds(event.position().x()))
            return True
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return super().event(event)
        if self._timeline:
            lines = tooltip_lines(self.axis, self._timeline, QPointF(event.pos()), self.is_zoomed)
            QToolTip.showText(event.globalPos(), tooltip(*lines), self)
        return True

    def pan_to(self, x: float) -> None:
        """Centres the view on a horizontal position in the overview."""
        middle_s = self._whole.seconds(x)
        half_s = (self._last_s - self._first_s) / 2
        self.show_span(middle_s - half_s, middle_s + half_s)

    @property
    def is_zoomed(self) -> bool:
        return self.axis != self._whole

    def paint_overlay(self, painter: QPainter, axis: Geometry, timeline: Timeline) -> None:
        """Lets a subclass paint over the picture and under the playhead."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zooms with Ctrl, scrolls the lanes under the pointer if they do not all fit, and else moves along in time."""
        delta = event.angleDelta()
        is_over_lanes = self.axis.most_scrolled > 0 and event.position().y() >= self.axis.lanes_area.top()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.3 ** (delta.y() / 120), self.axis.seconds(event.position().x()))
        elif is_over_lanes and abs(delta.y()) > abs(delta.x()):
            # A trackpad sends many steps that are each smaller than a lane.
            self._wheel_rest -= delta.y()
            count = int(self._wheel_rest / _WHEEL_STEP_PER_LANE)
            self._wheel_rest -= count * _WHEEL_STEP_PER_LANE
            self.scroll_bar.setValue(self.scroll_bar.value() + count)
        else:
            shift_s = -(delta.x() or delta.y()) / 1200 * (self._last_s - self._first_s)
            self.show_span(self._first_s + shift_s, self._last_s + shift_s)
