"""Draws the rulers and points of the timeline. The cost follows the view's width, not the number of points."""

from __future__ import annotations

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF

from player.base.clock import clock_text
from player.base.lazy import NDArray, np
from player.score.score import Score
from player.sync.point_table import PointOrigin
from player.sync.timeline import Timeline
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.lanes import Row

_TICKS_S = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
_TICK_SPACING_PX = 80
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
_WIDEST_HATCHED_PX = 60
_LEAST_LABEL_PX = 24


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
        painter.drawLine(QLineF(x, row.top() + 3, x, row.bottom() - 2))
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
            label = QRectF(left, row.top(), painter.fontMetrics().horizontalAdvance(text) + 12, row.height())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(look.selection))
            painter.drawRoundedRect(label, 4, 4)
            painter.setPen(colour(look.text))
            painter.drawText(label, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
            labels.append(label)
    return labels


def paint_doubts(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Shades the stretches where the aligner is unsure. The slim strip only underlines them."""
    name = theme.current().warning
    for span in timeline.doubts_s:
        if geometry.plan.is_slim:
            area = geometry.stretch(geometry.wave, *span)
            painter.fillRect(QRectF(area.left(), area.bottom() - 3, area.width(), 2), colour(name, 0.7))
            continue
        for row in (geometry.bars, geometry.wave):
            area = geometry.stretch(row, *span)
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
        if x < row.left() - 1 or not score.bars[one.bar].measured:
            continue
        due = stride == 1 or text in numbered
        if due and x >= free_x and Row.BARS not in geometry.plan.folded:
            free_x = x + painter.fontMetrics().horizontalAdvance(text) + 4
            if free_x <= row.right():
                painter.drawText(QRectF(x + 3, row.top(), 80, row.height()), _LEFT, text)
            lines[one.anchored].append(QLineF(x, row.top() + 2, x, row.bottom()))
        elif due or bar_px >= 6:
            lines[one.anchored].append(QLineF(x, row.bottom() - 4, x, row.bottom()))
        if due or bar_px >= 6:
            lines[one.anchored].append(QLineF(x, wave.top(), x, wave.bottom()))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for anchored, style in ((True, Qt.PenStyle.SolidLine), (False, Qt.PenStyle.DotLine)):
        painter.setPen(QPen(colour(look.muted, 0.33 if anchored else 0.5), 0, style))
        painter.drawLines(lines[anchored])
    painter.restore()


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
            line = geometry.stretch(row, passes[first].begin_s, passes[stop - 1].end_s)
            line.setTop(row.bottom() - 2.5)
            painter.fillRect(line, colour(theme.current().success))


def paint_points(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Paints the points. The aligner's are hollow, accepted ones green, and those set by hand blue."""
    if not timeline.table or not geometry.points.height():
        return
    row = geometry.points
    look = theme.current()
    is_folded = Row.POINTS in geometry.plan.folded
    inks = {PointOrigin.MACHINE: look.muted, PointOrigin.ACCEPTED: look.success, PointOrigin.PERSON: look.accent}
    for origin, ink in inks.items():
        columns = visible_columns(geometry, timeline.point_times_s[timeline.table.origins == origin])
        is_hollow = origin is PointOrigin.MACHINE
        if len(columns) < row.width() / 8 and not is_folded:
            painter.setPen(QPen(colour(ink), 1))
            painter.setBrush(colour(look.paper if is_hollow else ink))
            for x in columns:
                painter.drawPolygon(diamond(x + 0.5, row.center().y() + 0.5, 3.5 if is_hollow else 4))
        else:
            tick = colour(ink, 0.45 if is_hollow else 1)
            tick_px = 3 if is_folded else 7
            top = round(row.center().y()) - tick_px // 2
            for x, width_px in _runs(columns):
                painter.fillRect(x, top, width_px, tick_px, tick)
    if not is_folded:
        _paint_point_labels(painter, geometry, timeline)


def _runs(columns: list[int]) -> list[tuple[int, int]]:
    """Returns the first column and the width of each run of neighbouring columns."""
    xs = np.array(columns, dtype=int)
    firsts = np.flatnonzero(np.diff(xs, prepend=-2) > 1)
    return list(zip(xs[firsts].tolist(), np.diff(firsts, append=len(xs)).tolist(), strict=True))


def _paint_point_labels(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Paints the label of each point that has room for it before the next point."""
    row = geometry.points
    low, high = np.searchsorted(timeline.point_times_s, (geometry.first_s, geometry.last_s))
    times_s = timeline.point_times_s[low:high]
    rooms_px = np.diff(times_s, append=geometry.last_s) * geometry.px_per_s - 14
    painter.setPen(colour(theme.current().text))
    for index in np.flatnonzero(rooms_px > _LEAST_LABEL_PX):
        if label := timeline.points[low + index].label:
            room = QRectF(geometry.x(times_s[index]) + 8, row.top() + 0.5, rooms_px[index], row.height())
            text = painter.fontMetrics().elidedText(label, Qt.TextElideMode.ElideRight, int(room.width()))
            painter.drawText(room, _LEFT | Qt.TextFlag.TextSingleLine, text)


def paint_cues(painter: QPainter, geometry: Geometry, timeline: Timeline) -> None:
    """Paints a dot at the top of the waveform for each cue."""
    if not timeline.cues:
        return
    look = theme.current()
    radius = 2.75 if geometry.plan.is_slim else 4.5
    painter.setBrush(colour(look.annotation))
    painter.setPen(QPen(colour(look.window if geometry.plan.is_slim else look.paper), 1))
    drawn_x = -math.inf
    for x in visible_columns(geometry, np.array([cue.seconds for cue in timeline.cues])):
        if x >= drawn_x + 5:
            painter.drawEllipse(QPointF(x + 0.5, geometry.wave.top() + radius + 2), radius, radius)
            drawn_x = x
