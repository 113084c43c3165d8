"""The timeline: overview, rulers, clips, waveform, points and playhead."""

from functools import lru_cache

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QHelpEvent, QNativeGestureEvent, QPainter, QPaintEvent, QPen, QPixmap, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from player.base.clock import clock_text
from player.session.session import Session
from player.sync.cues import Cue
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import pinch_factor, scaled_font, tooltip
from player.ui.timeline import painting
from player.ui.timeline.geometry import MAX_PX_PER_S, Geometry, least_height_px
from player.ui.timeline.sections import editing_for_band
from player.ui.timeline.waveform import paint_pitch_axis, paint_spectrogram, paint_waveform

REACH_PX = 6
_LOW_SCREEN_PX = 820
_geometry = lru_cache(8)(Geometry)


class TimelineView(QWidget):
    """The timeline without editing: it paints, zooms, scrolls and shows tooltips.

    Everything but the playhead is kept as a picture until the view or the timeline changes.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setAccessibleName("Timeline")
        self.setMinimumHeight(least_height_px(0))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFont(scaled_font(self.font(), 0.9))
        self._session = session
        self._timeline: Timeline | None = None
        self._first_s, self._last_s = 0.0, 1.0
        self._lanes = 0
        self._picture: tuple[object, QPixmap] | None = None
        self._backdrop: tuple[object, QPixmap] | None = None
        self._playhead_s = 0.0
        self._playhead_rects = QRect(), QRect()
        self.holds_still = False
        """Whether the rows and the times in view stay put, as they must while something is dragged."""
        self._progress_timer = QTimer(self, interval=250)
        self._progress_timer.timeout.connect(self._show_progress)
        session.timeline_changed.connect(self._timeline_changed)
        session.edited.connect(self._refresh_after_edit)
        session.playback_options_changed.connect(self.update)
        session.playhead.moved.connect(self._follow_playhead)
        session.options.switched["spectrogram"].connect(self._spectrogram_switched)

    def sizeHint(self) -> QSize:
        """Asks for less height on a low screen, where the score needs it more."""
        return QSize(800, 196 if self.screen().availableSize().height() > _LOW_SCREEN_PX else 164)

    @property
    def axis(self) -> Geometry:
        """The geometry for the times in view."""
        return _geometry(self.width(), self.height(), self._lanes, self._first_s, self._last_s)

    @property
    def _whole(self) -> Geometry:
        """The geometry for the whole timeline, as in the overview."""
        begin_s, end_s = (self._timeline.begin_s, self._timeline.end_s) if self._timeline else (0.0, 0.0)
        return _geometry(self.width(), self.height(), self._lanes, begin_s, max(end_s, begin_s + 1))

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
        self.update()

    @property
    def _shows_spectrogram(self) -> bool:
        return self._session.options.is_on("spectrogram")

    def _spectrogram_switched(self) -> None:
        self._picture = self._backdrop = None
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
            self._lanes = timeline.lane_count if timeline else 0
            self.setMinimumHeight(least_height_px(self._lanes))
        if timeline and self._shows_spectrogram:
            self._session.waveforms.start_spectrograms(timeline)
        if timeline and timeline.takes != takes:
            self._progress_timer.start()
        if fitted and not self.holds_still:
            self.fit()
        self.update()

    def _show_progress(self) -> None:
        if self.outline_progress == 1:
            self._progress_timer.stop()
        self._picture = self._backdrop = None
        self.update()

    def _follow_playhead(self) -> None:
        """Repaints the playhead, and scrolls on when it leaves the view."""
        before_s = self._playhead_s
        self._playhead_s = self._session.seconds
        # A user who has panned away from the playhead is left there until the next seek.
        follows = self._first_s <= before_s <= self._last_s or abs(self._playhead_s - before_s) > 0.5
        if follows and not self.holds_still and not self._first_s <= self._playhead_s <= self._last_s:
            length_s = self._last_s - self._first_s
            self.show_span(self._playhead_s - 0.05 * length_s, self._playhead_s + 0.95 * length_s)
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
        top = round(axis.times.top())
        return QRect(x - 6, top - 1, 13, self.height() - top), QRect(small_x - 2, 0, 5, top)

    def _draw_backdrop(self) -> QPixmap:
        """Returns a picture of the waveform or spectrogram, which edits leave as it is."""
        look = theme.current()
        axis = self.axis
        whole = self._whole
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(look.window)
        if timeline := self._timeline:
            with QPainter(picture) as painter:
                painter.fillRect(axis.wave.united(axis.points), look.paper)
                painter.fillRect(axis.overview, look.hover)
                paint_waveform(
                    painter, axis.overview, timeline, self._session.waveforms.peaks, whole.first_s, whole.last_s
                )
                if self._shows_spectrogram and timeline.takes:
                    paint_spectrogram(
                        painter, axis.wave, timeline, self._session.waveforms.spectrograms, axis.first_s, axis.last_s
                    )
                    painter.setFont(scaled_font(self.font(), 0.85))
                    paint_pitch_axis(painter, axis.wave)
                else:
                    paint_waveform(
                        painter, axis.wave, timeline, self._session.waveforms.peaks, axis.first_s, axis.last_s
                    )
        return picture

    def _draw_picture(self) -> QPixmap:
        """Returns a picture of the backdrop with the rulers, sections and points on it."""
        look = theme.current()
        axis = self.axis
        whole = self._whole
        timeline = self._timeline
        state = axis, whole, timeline and timeline.takes, look, self.devicePixelRatioF()
        if not self._backdrop or self._backdrop[0] != state:
            self._backdrop = state, self._draw_backdrop()
        picture = self._backdrop[1].copy()
        if not timeline or not self._session.edition:
            return picture
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            left, right = whole.x(axis.first_s), whole.x(axis.last_s)
            painter.setPen(QPen(colour(look.accent, 0.7), 1))
            painter.setBrush(colour(look.accent, 0.12 if axis != whole else 0.0))
            frame = QRectF(left, axis.overview.top(), max(right - left, 3), axis.overview.height())
            painter.drawRoundedRect(frame.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
            painter.setClipRect(QRectF(axis.times.left() - 5, 0, axis.times.width() + 10, self.height()))
            painting.paint_doubts(painter, axis, timeline)
            painting.paint_times(
                painter, axis, painting.paint_movements(painter, axis, timeline, self._session.edition.score)
            )
            painting.paint_bars(painter, axis, timeline, self._session.edition.score)
            painting.paint_checked(painter, axis, timeline)
            painting.paint_clips(painter, axis, timeline)
            painting.paint_points(painter, axis, timeline)
            painter.setPen(colour(look.muted))
            if not timeline.takes:
                text = "Played from the score. Drop a recording here to add one."
                if timeline.recording:
                    text = "No sound: playing in silence"
                elif self._session.edition and self._session.edition.only_pages:
                    text = "Pages have no sound of their own. Drop a recording here, and they will follow it."
                painter.drawText(axis.wave, Qt.AlignmentFlag.AlignCenter, text)
            elif (progress := self.outline_progress) < 1:
                right_edge = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
                painter.drawText(axis.wave.adjusted(0, 4, -8, 0), right_edge, f"Drawing the waveform… {progress:.0%}")
        return picture

    def paintEvent(self, event: QPaintEvent) -> None:
        axis = self.axis
        state = axis, self._timeline, theme.current(), self.devicePixelRatioF()
        if not self._picture or self._picture[0] != state:
            self._picture = state, self._draw_picture()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture[1])
            if not self._timeline:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_overlay(painter, axis, self._timeline)
            if loop_s := self._session.playback_options.loop_s:
                left, right = (min(max(axis.x(seconds), -20), self.width() + 20) for seconds in loop_s)
                painter.setPen(QPen(colour(theme.current().accent), 1.2))
                painter.setBrush(colour(theme.current().accent, 0.18))
                painter.drawRoundedRect(QRectF(left, axis.times.top(), right - left, axis.times.height()), 4, 4)
            cursor = colour(theme.current().cursor)
            self._playhead_rects = self._rects_around_playhead()
            painter.fillRect(
                QRectF(round(self._whole.x(self._playhead_s)) - 0.75, axis.overview.top(), 1.5, 20), cursor
            )
            if axis.first_s <= self._playhead_s <= axis.last_s:
                x = round(axis.x(self._playhead_s))
                top = axis.times.top()
                painter.fillRect(QRectF(x - 0.75, top, 1.5, axis.points.bottom() - top), cursor)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(cursor)
                painter.drawPolygon([QPointF(x - 5, top), QPointF(x + 5, top), QPointF(x, top + 7)])

    def band_at(self, point: QPointF) -> Band | SpanBand | None:
        """Returns the band of the clip or span under a position in the widget."""
        bands = self._timeline.all_bands if self._timeline and self.axis.clips.contains(point) else []
        axis = self.axis
        seconds = self.axis.seconds(point.x())
        return next((b for b in bands if b.begin_s <= seconds <= b.end_s and axis.band(b).contains(point)), None)

    def cues_at(self, point: QPointF) -> list[Cue]:
        """Returns the cues whose dots are under a position in the widget."""
        axis = self.axis
        if not self._timeline or not 0 <= point.y() - axis.wave.top() <= 16:
            return []
        return [cue for cue in self._timeline.cues if abs(axis.x(cue.seconds) - point.x()) <= REACH_PX]

    def event(self, event: QEvent) -> bool:
        """Handles pinching to zoom, and tooltips."""
        if isinstance(event, QNativeGestureEvent) and (factor := pinch_factor(event)):
            self.zoom_by(factor, self.axis.seconds(event.position().x()))
            return True
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return super().event(event)
        point = QPointF(event.pos())
        if self._timeline and (band := self.band_at(point)):
            times_text = f"{clock_text(band.begin_s, 1)} – {clock_text(band.end_s, 1)}"
            lines = editing_for_band(band).describe(self._timeline, band, times_text)
        elif self._timeline and any(
            low <= self.axis.seconds(point.x()) < high for low, high in self._timeline.doubts_s
        ):
            lines = [
                "The aligner is not sure where this bar begins.",
                "Press D to hear it, and to accept or move it.",
            ]
        elif self.axis.overview.contains(point):
            lines = ["The whole recording. Drag to move the view; Ctrl+wheel zooms."]
        else:
            lines = [cue.annotation.text[:300] for cue in self.cues_at(point)[:5]]
        QToolTip.showText(event.globalPos(), tooltip(*lines or [clock_text(self.axis.seconds(point.x()), 2)]), self)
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
        delta = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.3 ** (delta.y() / 120), self.axis.seconds(event.position().x()))
        else:
            shift_s = -(delta.x() or delta.y()) / 1200 * (self._last_s - self._first_s)
            self.show_span(self._first_s + shift_s, self._last_s + shift_s)
