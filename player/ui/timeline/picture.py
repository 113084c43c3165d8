"""Draws the timeline without its playhead and selection, and keeps the picture until something in it changes."""

import math
from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPen, QPixmap

from player.project.edition import Edition
from player.session.session import Session
from player.sync.timeline import Timeline
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import scaled_font
from player.ui.timeline import band_painting, lane_names, painting
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.lanes import Row
from player.ui.timeline.waveform import paint_pitch_axis, paint_spectrogram, paint_waveform


def clip_to_times(painter: QPainter, axis: Geometry) -> None:
    """Keeps further painting off the names of the lanes. A mark at the very first or last time still shows whole."""
    painter.setClipRect(QRectF(axis.left - 5, 0, axis.length_px + 10, axis.height))


class Picture:
    """The kept picture, with two stages on the way to it that are kept too.

    The ground with the lanes' names outlasts zooming, and the backdrop with the sound outlasts edits.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._picture: tuple[object, QPixmap] | None = None
        self._backdrop: tuple[object, QPixmap] | None = None
        self._ground: tuple[object, QPixmap] | None = None

    def forget(self) -> None:
        """Makes the next picture be drawn afresh."""
        self._picture = self._backdrop = None

    def get(
        self, axis: Geometry, whole: Geometry, timeline: Timeline | None, font: QFont, ratio: float, progress: float
    ) -> QPixmap:
        """Returns the picture for the times of `axis`. `whole` has the times of the overview.

        `ratio` is the screen's pixel ratio, and `progress` the share of the waveform that has been computed.
        """
        state = axis, timeline, theme.current(), ratio
        if self._picture and self._picture[0] == state:
            return self._picture[1]
        backdrop_state = axis, whole, timeline and timeline.takes, theme.current(), ratio
        if not self._backdrop or self._backdrop[0] != backdrop_state:
            self._backdrop = backdrop_state, self._draw_backdrop(axis, whole, timeline, font, ratio)
        picture = self._backdrop[1].copy()
        if timeline and (edition := self._session.edition):
            with QPainter(picture) as painter:
                painter.setFont(font)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                if not axis.plan.is_slim:
                    _paint_rulers_and_points(painter, axis, timeline, edition)
                _paint_contents(painter, axis, timeline)
                _paint_remark(painter, axis, timeline, edition, progress)
                if axis != whole:
                    _paint_range_in_view(painter, axis, whole)
        self._picture = state, picture
        return picture

    def _draw_backdrop(
        self, axis: Geometry, whole: Geometry, timeline: Timeline | None, font: QFont, ratio: float
    ) -> QPixmap:
        look = theme.current()
        waveforms = self._session.waveforms
        ground_state = replace(axis, first_s=0, last_s=1), timeline is None, look, ratio
        if not self._ground or self._ground[0] != ground_state:
            self._ground = ground_state, _draw_ground(axis, timeline is not None, font, ratio)
        picture = self._ground[1].copy()
        if not timeline:
            return picture
        with QPainter(picture) as painter:
            if axis != whole and not axis.plan.is_slim:
                painter.fillRect(axis.overview, look.hover)
                paint_waveform(painter, axis.overview, timeline, waveforms.peaks, whole.first_s, whole.last_s)
            if axis.plan.is_slim and not timeline.takes:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour(look.hover))
                painter.drawRoundedRect(axis.wave.adjusted(0, 1, 0, -1), 5, 5)
            has_room = not axis.plan.is_slim and Row.WAVE not in axis.plan.folded
            if self._session.options.is_on("spectrogram") and timeline.takes and has_room:
                paint_spectrogram(painter, axis.wave, timeline, waveforms.spectrograms, axis.first_s, axis.last_s)
                painter.setFont(scaled_font(font, 0.85))
                paint_pitch_axis(painter, axis.wave)
            else:
                paint_waveform(painter, axis.wave, timeline, waveforms.peaks, axis.first_s, axis.last_s)
        return picture


def _draw_ground(axis: Geometry, has_timeline: bool, font: QFont, ratio: float) -> QPixmap:
    """Returns a picture of the empty rows with their names."""
    look = theme.current()
    picture = QPixmap(math.ceil(axis.width * ratio), math.ceil(axis.height * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(look.window)
    if has_timeline and not axis.plan.is_slim:
        with QPainter(picture) as painter:
            paper = QRectF(axis.wave)
            paper.setBottom(axis.lanes_area.bottom())
            painter.fillRect(paper, look.paper)
            painter.setFont(font)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            lane_names.paint_names(painter, axis)
            lane_names.paint_last_row(painter, axis)
    return picture


def _paint_rulers_and_points(painter: QPainter, axis: Geometry, timeline: Timeline, edition: Edition) -> None:
    """Paints what only the whole timeline has: rulers and points."""
    clip_to_times(painter, axis)
    painting.paint_times(painter, axis, painting.paint_movements(painter, axis, timeline, edition.score))
    painting.paint_bars(painter, axis, timeline, edition.score)
    painting.paint_checked(painter, axis, timeline)
    painting.paint_points(painter, axis, timeline)


def _paint_contents(painter: QPainter, axis: Geometry, timeline: Timeline) -> None:
    """Paints what the slim strip has too: doubtful bars, clips and spans, and the dots of annotations."""
    painter.setClipRect(axis.body)
    painting.paint_doubts(painter, axis, timeline)
    band_painting.paint_lanes(painter, axis, timeline)
    clip_to_times(painter, axis)
    painting.paint_cues(painter, axis, timeline)


def _paint_remark(painter: QPainter, axis: Geometry, timeline: Timeline, edition: Edition, progress: float) -> None:
    """Says in the waveform's place why there is none, or that it is not complete yet."""
    look = theme.current()
    room = axis.wave.adjusted(8, 0, -8, 0)
    alignment = Qt.AlignmentFlag.AlignCenter
    if timeline.takes and progress == 1:
        return
    if timeline.takes:
        text = f"Drawing the waveform… {progress:.0%}"
        alignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
    elif timeline.recording:
        text = "No sound: playing in silence"
    elif edition.only_pages:
        text = "Pages have no sound of their own. Drop a recording here, and they will follow it."
    else:
        text = "Played from the score. Drop a recording here to add one."
    if room.height() >= axis.plan.text_px:
        painter.setPen(colour(look.muted))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(room.width()))
        painter.drawText(room, alignment, text)


def _paint_range_in_view(painter: QPainter, axis: Geometry, whole: Geometry) -> None:
    """Shows which part of the whole is in view: as a frame in the overview, or as a thin line under the slim strip."""
    accent = theme.current().accent
    if axis.plan.is_slim:
        line = QRectF(axis.left, axis.height - 2, axis.length_px, 2)
        painter.fillRect(whole.stretch(line, axis.first_s, axis.last_s), colour(accent, 0.7))
    else:
        painter.setPen(QPen(colour(accent, 0.7), 1))
        painter.setBrush(colour(accent, 0.14))
        frame = whole.stretch(axis.overview, axis.first_s, axis.last_s)
        painter.drawRoundedRect(frame.adjusted(0, 0.5, 0, -0.5), 3, 3)
