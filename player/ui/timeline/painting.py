"""Draws the rows of the timeline. The cost follows the view's width, not the number of points."""

import math
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF

from player.base.clock import clock_text
from player.base.colours import label_colour
from player.score.score import Score
from player.sync.point_table import PointOrigin
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.timeline.geometry import Geometry

_TICKS_S = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
_TICK_SPACING_PX = 80
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_SLIVER_PX = 7
_WIDEST_HATCHED_PX = 60


def paint_times(painter: QPainter, geometry: Geometry, taken: list[QRectF]) -> None:
    """Paints the ruler of times, leaving out the marks that would run into a `taken` rectangle."""
    row = geometry.times
    look = theme.current()
    wanted_s = _TICK_SPACING_PX / geometry.px_per_s
    step_s = next((step for step in _TICKS_S if step >= wanted_s), 3600 * math.ceil(wanted_s / 3600))
    decimals = 0 if step_s >= 1 else 1 if step_s >= 0.1 else 2
    for count in range(math.ceil(geometry.first_s / step_s), math.floor(geometry.last_s / step_s) + 1):
        x = round(geometry.x(count * step_s)) + 0.5
        text = clock_text(count * step_s, decimals)
        right = x + 4 + painter.fontMetrics().horizontalAdvance(text)
        if any(rect.left() < right and x < rect.right() for rect in taken):
            continue
        painter.setPen(colour(look.border))
        painter.drawLine(QLineF(x, row.top() + 5, x, row.bottom() - 3))
        if right < row.right():
            painter.setPen(colour(look.muted))
            painter.drawText(QRectF(x + 4, row.top(), 2 * _TICK_SPACING_PX, row.height()), _LEFT, text)


def paint_movements(painter: QPainter, geometry: Geometry, timeline: Timeline, score: Score) -> list[QRectF]:
    """Paints the movements' names in the ruler of times, and returns their rectangles.

    The name of the first movement in view stays at the left edge.
    """
    if len(score.movements) <= 1:
        return []
    row = geometry.times
    look = theme.current()
    labels = []
    for movement, begin_s, end_s in timeline.score_map.movement_runs:
        left, right = max(geometry.x(begin_s), row.left()), min(geometry.x(end_s), row.right())
        if right - left > 24:
            text = painter.fontMetrics().elidedText(
                score.movement_name(movement), Qt.TextElideMode.ElideRight, int(right - left) - 12
            )
            label = QRectF(left, row.top() + 1, painter.fontMetrics().horizontalAdvance(text) + 12, row.height() - 2)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(look.selection))
            painter.drawRoundedRect(label, 4, 4)
            painter.setPen(colour(look.text))
            painter.drawText(label, Qt.AlignmentFlag.AlignCenter, text)
            labels.append(label)
    return labels


def paint_doubts(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Shades the stretches where the aligner is unsure."""
    name = theme.current().warning
    for span in timeline.doubts_s:
        left, right = (min(max(geometry.x(seconds), -20), geometry.width + 20) for seconds in span)
        for row in (geometry.bars, geometry.wave):
            area = QRectF(left, row.top(), max(right - left, 2), row.height())
            painter.fillRect(area, colour(name, 0.14))
            # Zoomed in, hatching would hide the sound that is to be judged.
            if row == geometry.bars or area.width() < _WIDEST_HATCHED_PX:
                painter.fillRect(area, QBrush(colour(name, 0.35), Qt.BrushStyle.BDiagPattern))


def paint_bars(painter: QPainter, geometry: Geometry, timeline: Timeline, score: Score) -> None:
    """Paints the bar numbers and barlines. Anchored barlines are solid, and estimated ones dotted."""
    row = geometry.bars
    look = theme.current()
    score_map = timeline.score_map
    first, last = (score_map.index_at(seconds) for seconds in (geometry.first_s, geometry.last_s))
    lines: dict[bool, list[QLineF]] = {True: [], False: []}
    passes = score_map.passes[max(first, 0) : last + 1]
    bar_px = (passes[-1].end_s - passes[0].begin_s) / len(passes) * geometry.px_per_s if passes else 0.0
    label_px = painter.fontMetrics().horizontalAdvance("0" * len(str(len(score.bars)))) + 5
    stride = next((count for count in (1, 2, 4, 10, 20, 50) if count * bar_px >= label_px), 100)
    free_x = -math.inf
    painter.setPen(colour(look.text))
    labels = score.bar_labels
    wave = geometry.wave
    numbered = {"1", *map(str, range(1 if stride < 10 else 0, len(labels) + 1, stride))}
    if bar_px < 6:
        passes = [one for one in passes if labels[one.bar] in numbered]
    for one in passes:
        x = round(geometry.x(one.begin_s)) + 0.5
        text = labels[one.bar][:8]
        if x < 0 or not score.bars[one.bar].measured:
            continue
        due = stride == 1 or text in numbered
        if due and x >= free_x:
            free_x = x + painter.fontMetrics().horizontalAdvance(text) + 4
            painter.drawText(QRectF(x + 3, row.top(), 80, row.height()), _LEFT, text)
            lines[one.anchored].append(QLineF(x, row.top() + 2, x, row.bottom()))
        elif bar_px >= 6:
            lines[one.anchored].append(QLineF(x, row.bottom() - 4, x, row.bottom()))
        if due or bar_px >= 6:
            lines[one.anchored].append(QLineF(x, wave.top(), x, wave.bottom()))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for anchored, style in ((True, Qt.PenStyle.SolidLine), (False, Qt.PenStyle.DotLine)):
        painter.setPen(QPen(colour(look.muted, 0.4 if anchored else 0.55), 0, style))
        painter.drawLines(lines[anchored])
    painter.restore()


def paint_clips(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Paints the clips and spans in their lanes, or a hint if there are none."""
    slivers: dict[int, list[Band | SpanBand]] = {}
    if not timeline.all_bands and (timeline.recording or timeline.score_map.passes):
        painter.setPen(colour(theme.current().muted, 0.85))
        painter.drawText(geometry.clips, Qt.AlignmentFlag.AlignCenter, "Drag along here to mark a section")
    pixel_s = 1 / geometry.px_per_s
    for band in timeline.all_bands:
        begin_s, end_s = band.begin_s, band.end_s
        if end_s < geometry.first_s or begin_s > geometry.last_s:
            continue
        if end_s - begin_s < _SLIVER_PX * pixel_s:
            slivers.setdefault(band.lane, []).append(band)
            continue
        rect = geometry.band(band)
        name = label_colour(band.label)
        painter.setPen(QPen(colour(name, 0.85), 1))
        painter.setBrush(colour(name, 0.24))
        painter.drawRoundedRect(rect.adjusted(1, 0.5, -1, -0.5), 4, 4)
        room = rect.intersected(geometry.clips).adjusted(7, 0, -4, 0)
        if room.width() > 8 and rect.height() > 11:
            painter.setPen(colour(theme.current().text))
            text = painter.fontMetrics().elidedText(band.label, Qt.TextElideMode.ElideRight, int(room.width()))
            painter.drawText(room, _LEFT, text)
    for lane in slivers.values():
        _paint_slivers(painter, geometry, sorted(lane, key=attrgetter("begin_s")))


def _paint_slivers(painter: QPainter, geometry: Geometry, bands: list[Band | SpanBand]) -> None:
    """Paints sections that are too narrow for a label.

    Thousands may share a few pixels, so those that touch are drawn as one, in the colour of the first.
    """
    gap_s = 2 / geometry.px_per_s
    first = bands[0]
    for band, following in zip(bands, [*bands[1:], None], strict=True):
        if not following or following.begin_s > band.end_s + gap_s:
            rect = geometry.band(first)
            rect.setRight(max(rect.right(), geometry.x(band.end_s)))
            painter.fillRect(rect, colour(label_colour(first.label), 0.6))
            first = following or first


def visible_columns(geometry: Geometry, times_s: NDArray[np.float64]) -> list[int]:
    """Returns the pixel columns in view in which these sorted times fall, each column once."""
    low, high = np.searchsorted(times_s, (geometry.first_s - 1e-9, geometry.last_s + 1e-9))
    if low == high:
        return []
    columns = np.rint(geometry.x(geometry.first_s) + (times_s[low:high] - geometry.first_s) * geometry.px_per_s)
    distinct: list[int] = columns[np.diff(columns, prepend=-1) > 0].astype(int).tolist()
    return distinct


def diamond(x: float, y: float, radius: float) -> QPolygonF:
    return QPolygonF([QPointF(x, y - radius), QPointF(x + radius, y), QPointF(x, y + radius), QPointF(x - radius, y)])


def paint_checked(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Underlines the bars that a person has checked, if the aligner made any of the recording's points."""
    if timeline.table and timeline.table.origins.any():
        row = geometry.bars
        passes = timeline.score_map.passes
        for first, stop in np.flatnonzero(np.diff(timeline.checked, prepend=False, append=False)).reshape(-1, 2):
            left, right = (
                min(max(geometry.x(s), -20), geometry.width + 20)
                for s in (passes[first].begin_s, passes[stop - 1].end_s)
            )
            painter.fillRect(
                QRectF(left, row.bottom() - 2.5, max(right - left, 2), 2.5), colour(theme.current().success)
            )


def paint_points(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Paints the points, and a dot for each cue.

    The aligner's points are hollow, accepted ones green, and those set by hand blue.
    """
    row = geometry.points
    look = theme.current()
    inks = {PointOrigin.MACHINE: look.muted, PointOrigin.ACCEPTED: look.success, PointOrigin.PERSON: look.accent}
    for origin, ink in inks.items() if timeline.table else ():
        assert timeline.table
        columns = visible_columns(geometry, timeline.point_times_s[timeline.table.origins == origin])
        is_hollow = origin is PointOrigin.MACHINE
        if len(columns) < row.width() / 8:
            painter.setPen(QPen(colour(ink), 1))
            painter.setBrush(colour(look.paper if is_hollow else ink))
            for x in columns:
                painter.drawPolygon(diamond(x + 0.5, row.center().y(), 3.5 if is_hollow else 4))
        else:
            tick = colour(ink, 0.55 if is_hollow else 1)
            top = round(row.top()) + 5
            for x in columns:
                painter.fillRect(x, top, 1, 9, tick)
    painter.setBrush(colour(look.annotation))
    painter.setPen(QPen(colour(look.paper), 1.2))
    drawn_x = -math.inf
    for x in visible_columns(geometry, np.array([cue.seconds for cue in timeline.cues])):
        if x >= drawn_x + 5:
            painter.drawEllipse(QPointF(x + 0.5, geometry.wave.top() + 8), 5, 5)
            drawn_x = x
