"""Plots with a row for each recording: the heat map of tempo, and the waveforms stretched to the bars."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from player.audio.waveform import Peaks
from player.base.clock import clock_text
from player.base.media import MediaInfo
from player.compare.comparison import Curve, Values
from player.ui.compare.canvas import RIGHT, Canvas, Finder, Spot, ticks
from player.ui.timeline.waveform import waveform_image

_LEAST_NAME_PX = 7
_SCALE_PERCENTILES = 2, 98
_PRINT_RATIO = 3


def paint_names(canvas: Canvas, plot: QRectF, room_px: float, curves: Sequence[Curve]) -> None:
    """Paints the recordings' names to the left of their rows, in smaller type if need be.

    Where the rows are too low, only the picked recordings and the one being heard are named.
    """
    painter = canvas.painter
    row_px = plot.height() / len(curves)
    picked = [canvas.heard, *(canvas.comparison.curves[number] for number in canvas.figure.picked)]
    painter.save()
    font = QFont(painter.font())
    font.setPixelSize(round(max(min(painter.fontInfo().pixelSize(), row_px - 1), _LEAST_NAME_PX)))
    for row, curve in enumerate(curves):
        stands_out = any(curve is one for one in picked)
        font.setBold(stands_out)
        painter.setFont(font)
        if row_px >= _LEAST_NAME_PX or stands_out:
            rect = QRectF(plot.left() - room_px, plot.top() + (row + 0.5) * row_px - 20, room_px - 6, 40)
            canvas.text(
                rect, RIGHT, canvas.comparison.name_of(curve), canvas.look.accent if curve is canvas.heard else ""
            )
    painter.restore()


def _finder(canvas: Canvas, plot: QRectF) -> Finder:
    """Returns the function that gives the recording, bar and tempo at the pointer."""
    curves = canvas.comparison.curves

    def find(point: QPointF) -> Spot | None:
        """Returns the recording, bar, time and tempo at a point of the plot."""
        curve = curves[min(max(int((point.y() - plot.top()) / plot.height() * len(curves)), 0), len(curves) - 1)]
        along = canvas.along(plot, point.x())
        name = canvas.comparison.name_of(curve)
        if (index := curve.index_at(along)) is None:
            return Spot([name, f"{canvas.bar_name(along)} is not played here."])
        tempo = f"{curve.tempi[index] * canvas.per_quarter:.1f} {canvas.tempo_unit}"
        return Spot(
            [name, f"{canvas.bar_name(along)}, at {clock_text(curve.seconds_at(along) or 0)}: {tempo}"], curve, along
        )

    return find


def paint_heat(canvas: Canvas, plot: QRectF, room_px: float) -> Finder:
    """Paints the heat map of tempo, and returns what finds its values.

    Equal steps of colour are equal ratios of tempo. `room_px` is the room for names on the left.
    """
    comparison = canvas.comparison
    painter = canvas.painter
    cells = np.flatnonzero(comparison.cells_in(canvas.axis_range))
    logs = np.log(comparison.tempi[:, cells] * canvas.per_quarter)
    low, high = np.nanpercentile(logs, _SCALE_PERCENTILES) + np.array([-0.01, 0.01])
    xs = [canvas.x(plot, edge) for edge in comparison.edges[cells[0] : cells[-1] + 2].clip(*canvas.axis_range)]
    row_px = plot.height() / len(logs)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for row, own in enumerate(logs):
        tints = canvas.ramp(np.nan_to_num((own - low) / (high - low)))
        top = plot.top() + row * row_px
        for cell, is_missing in enumerate(np.isnan(own).tolist()):
            # Each laps over the next, or PDF readers draw hairlines between them.
            rect = QRectF(xs[cell], top, xs[cell + 1] - xs[cell] + 0.5, row_px + 0.5).intersected(plot)
            painter.fillRect(rect, QColor(canvas.look.paper) if is_missing else tints[cell])
            if is_missing:
                canvas.rule(xs[cell], top + row_px / 2, xs[cell + 1], top + row_px / 2)
            elif not comparison.is_measured[row, cells[cell]]:
                dot = QRectF((xs[cell] + xs[cell + 1]) / 2 - 1, top + row_px / 2 - 1, 2, 2)
                painter.fillRect(dot, QColor("white" if tints[cell].lightness() < 128 else "black"))
    painter.restore()
    painter.setPen(QPen(QColor(canvas.look.border), 0.8))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(plot)
    canvas.section_lines(plot)
    paint_names(canvas, plot, room_px, comparison.curves)
    marks = [((np.log(tempo) - low) / (high - low), tempo) for tempo in ticks(np.exp(low), np.exp(high), 7)]
    canvas.colour_scale(plot, marks, ("Tempo", f"({canvas.tempo_unit})"))
    return _finder(canvas, plot)


def _levels(curve: Curve, peaks: Mapping[MediaInfo, Peaks], edges: Values) -> Values:
    """Returns the peak and RMS levels between these positions on the bar axis, as shares of the recording's loudest."""
    levels = np.zeros((2, len(edges) - 1))
    timeline = curve.timeline
    times_s = np.array([(one.begin_s, one.end_s) for one in curve.measurements])
    breaks = np.abs(curve.lefts[1:] - curve.rights[:-1]) + np.abs(times_s[1:, 0] - times_s[:-1, 1]) > 1e-3
    for run in np.split(np.arange(len(times_s)), np.flatnonzero(breaks) + 1):
        knots = np.append(curve.lefts[run], curve.rights[run[-1]]), np.append(times_s[run, 0], times_s[run[-1], 1])
        edges_s = np.interp(edges, *knots)
        for take in (take for take in timeline.takes if take.media in peaks):
            is_played = (edges[1:] > knots[0][0]) & (edges[:-1] < knots[0][-1])
            if len(own := np.flatnonzero(is_played & (edges_s[:-1] >= take.begin_s) & (edges_s[:-1] < take.end_s))):
                levels[:, own] = peaks[take.media].columns(edges_s[own[0] : own[-1] + 2] - take.origin_s) + 1e-9
    result: Values = levels / max(
        [0.01, *(peaks[take.media].loudest for take in timeline.takes if take.media in peaks)]
    )
    return result


def paint_waveforms(
    canvas: Canvas, plot: QRectF, room_px: float, peaks: Mapping[MediaInfo, Peaks], ratio: float | None
) -> Finder:
    """Paints each recording's waveform stretched to the bars, and returns what finds its values.

    `room_px` is the room for names on the left. `ratio` is the screen's pixel ratio, or None on paper.
    """
    curves = canvas.comparison.curves
    look = canvas.look
    ratio = ratio or _PRINT_RATIO
    row_px = plot.height() / len(curves)
    low, high = canvas.axis_range
    edges = np.linspace(low, high, max(round(plot.width() * ratio), 1) + 1)
    for row, curve in enumerate(curves):
        rect = QRectF(plot.left(), plot.top() + row * row_px, plot.width(), row_px)
        if curve is canvas.heard:
            canvas.painter.fillRect(rect, QColor(look.selection))
        canvas.painter.drawImage(rect, waveform_image(_levels(curve, peaks, edges), round(row_px * ratio), look))
    if plot.width() / (high - low) >= 12:
        for slot in range(int(low) + 1, int(np.ceil(high))):
            canvas.rule(canvas.x(plot, slot), plot.top(), canvas.x(plot, slot), plot.bottom(), look.border, 0.5)
    canvas.rule(plot.left(), plot.bottom(), plot.right(), plot.bottom())
    canvas.section_lines(plot)
    paint_names(canvas, plot, room_px, curves)
    return _finder(canvas, plot)
