"""Draws clips and spans in their lanes. A clip is a solid capsule, and a span a pale bracket as in the score."""

from collections.abc import Sequence
from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from player.sync.band_colours import band_colour
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.lanes import Lane, Row, bands_in, levels_in

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_SLIVER_PX = 7
_LEAST_TEXT_PX = 10
_LEAST_ELIDED_LETTERS = 4
_LEAST_ELIDED_PX = 20
_STRIPE_PX = 4
_FIRST_CLIP_HINT = "Drag here to make a clip: a part of this recording"
_CLIP_HINT = "Drag here to make a clip"


def paint_lanes(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Paints the clips and spans of the lanes in view."""
    for lane, row in geometry.lanes.items():
        levels = levels_in(timeline, lane, geometry.first_s, geometry.last_s)
        for depth, bands in enumerate(levels):
            if lane.is_folded:
                _paint_shapes(painter, geometry, timeline, _stripe(row, depth, len(levels)), bands)
            else:
                _paint_shapes(painter, geometry, timeline, row, bands)
                _paint_labels(painter, geometry, row, bands)
    clip_lanes = [lane for lane in geometry.lanes if lane.group is Row.CLIPS and not lane.is_folded]
    if clip_lanes and not geometry.plan.is_slim:
        _paint_clip_hint(painter, geometry, timeline, clip_lanes[-1])


def _stripe(row: QRectF, depth: int, depth_count: int) -> QRectF:
    """Returns the row of one level in a folded lane. The deepest levels share a row if not all of them fit."""
    count = min(depth_count, max(int(row.height() // _STRIPE_PX), 1))
    height = _STRIPE_PX + 2 if count == 1 else _STRIPE_PX
    top = round(row.center().y() - count * height / 2) + min(depth, count - 1) * height
    return QRectF(row.left(), top, row.width(), height)


def _paint_shapes(
    painter: QPainter, geometry: Geometry, timeline: Timeline, row: QRectF, bands: Sequence[Band | SpanBand]
) -> None:
    """Paints the bands of one level, without their labels."""
    sliver_s = _SLIVER_PX / geometry.px_per_s
    slivers = []
    painter.setPen(Qt.PenStyle.NoPen)
    for band in bands:
        if band.end_s - band.begin_s < sliver_s:
            slivers.append(band)
            continue
        rect = geometry.band(row, band).adjusted(0.5, 0, -1, 0)
        name = band_colour(timeline, band)
        if isinstance(band, Band):
            painter.setBrush(_clip_fill(name))
            corner_px = _corner_px(rect, is_clip=True)
            painter.drawRoundedRect(rect, corner_px, corner_px)
        elif rect.height() <= _STRIPE_PX:
            painter.fillRect(rect, colour(name, 0.55))
        else:
            left = round(rect.left())
            painter.fillRect(QRectF(left, rect.top(), round(rect.right()) - left, rect.height()), colour(name, 0.17))
            painter.fillRect(QRectF(left, rect.top(), 2, rect.height()), colour(name))
    if slivers:
        _paint_slivers(painter, geometry, timeline, row, slivers)


def _corner_px(rect: QRectF, is_clip: bool) -> float:
    return min(rect.height(), rect.width()) / 2 if is_clip else 1.5


@lru_cache(256)
def _clip_fill(name: str) -> QColor:
    """Returns a colour darkened until white text can be read on it."""
    fill = QColor(name)
    while 0.2126 * fill.redF() ** 2.2 + 0.7152 * fill.greenF() ** 2.2 + 0.0722 * fill.blueF() ** 2.2 > 0.2:
        fill = fill.darker(105)
    return fill


def _paint_slivers(
    painter: QPainter, geometry: Geometry, timeline: Timeline, row: QRectF, bands: list[Band | SpanBand]
) -> None:
    """Paints bands that are too narrow for a shape of their own.

    Thousands may share a few pixels, so those that touch are drawn as one, in the colour of the first.
    """
    gap_s = 2 / geometry.px_per_s
    first = bands[0]
    for band, following in zip(bands, [*bands[1:], None], strict=True):
        if not following or following.begin_s > band.end_s + gap_s:
            rect = geometry.band(row, first)
            rect.setRight(max(rect.right(), geometry.x(band.end_s)))
            name = band_colour(timeline, first)
            painter.fillRect(rect, _clip_fill(name) if isinstance(first, Band) else colour(name, 0.6))
            first = following or first


def _paint_labels(painter: QPainter, geometry: Geometry, row: QRectF, bands: Sequence[Band | SpanBand]) -> None:
    """Paints each label in its band, or after the band if it only fits there, or else cut short."""
    metrics = painter.fontMetrics()
    ink = colour(theme.current().text)
    least_s = (_LEAST_TEXT_PX + 5) / geometry.px_per_s
    limits_s = [*(band.begin_s for band in bands[1:]), geometry.last_s]
    for band, limit_s in zip(bands, limits_s, strict=True):
        if limit_s - band.begin_s < least_s or not band.label:
            continue
        is_clip = isinstance(band, Band)
        rect = geometry.band(row, band).intersected(row)
        inside = rect.adjusted(8, 0, -6, 0) if is_clip else rect.adjusted(6, 0, -2, 0)
        after = QRectF(rect.right() + 3, rect.top(), geometry.x(limit_s) - rect.right() - 5, rect.height())
        text_px = metrics.horizontalAdvance(band.label)
        if inside.width() < text_px <= after.width():
            painter.setPen(ink)
            painter.drawText(after, _LEFT | Qt.TextFlag.TextSingleLine, band.label)
            continue
        if text_px <= inside.width():
            text = band.label
        elif inside.width() >= _LEAST_ELIDED_PX:
            text = metrics.elidedText(band.label, Qt.TextElideMode.ElideRight, int(inside.width()))
        else:
            continue
        if text == band.label or len(text) >= _LEAST_ELIDED_LETTERS:
            painter.setPen(QColor(Qt.GlobalColor.white) if is_clip else ink)
            painter.drawText(inside, _LEFT | Qt.TextFlag.TextSingleLine, text)


def _paint_clip_hint(painter: QPainter, geometry: Geometry, timeline: Timeline, lane: Lane) -> None:
    """Says how a clip is made, in the widest free part of a lane, if it fits there with room to spare."""
    bands = bands_in(timeline, lane, geometry.first_s, geometry.last_s)
    begins_s = [geometry.first_s, *(band.end_s for band in bands)]
    ends_s = [*(band.begin_s for band in bands), geometry.last_s]
    widest_s = max(zip(begins_s, ends_s, strict=True), key=lambda gap_s: gap_s[1] - gap_s[0])
    gap = geometry.stretch(geometry.lanes[lane], *widest_s)
    metrics = painter.fontMetrics()
    hint = _CLIP_HINT if timeline.bands else _FIRST_CLIP_HINT
    # The label of the clip before the gap may stand in it.
    label_px = max((metrics.horizontalAdvance(band.label) for band in bands if band.end_s == widest_s[0]), default=0)
    if gap.width() > metrics.horizontalAdvance(hint) + 2 * label_px + 48:
        painter.setPen(colour(theme.current().muted, 0.85))
        painter.drawText(gap, Qt.AlignmentFlag.AlignCenter, hint)


def paint_outline(painter: QPainter, rect: QRectF, is_clip: bool, pen: QPen) -> None:
    """Paints the outline of a band that is selected or being drawn, filled with the painter's brush."""
    rect = rect.adjusted(0, -0.25, -0.5, 0.25)
    painter.setPen(pen)
    painter.drawRoundedRect(rect, _corner_px(rect, is_clip), _corner_px(rect, is_clip))
