"""Tempo or loudness along the bars: a line for each recording, or for many their median, spread and chosen ones."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen, QPolygonF

from player.compare.comparison import Curve, Values
from player.compare.figure import FEW, MOST_PICKED
from player.ui.common import theme
from player.ui.compare.canvas import LEFT, Canvas, Finder, Scale, Spot

_LOUDNESS_RANGE_DB = 50
_ESTIMATED = [0.1, 2.4]
_WRITTEN = [6.0, 3.0]
_MARKERS = ((16, 0), (4, 45), (3, 0), (4, 0))
"""Corners and turn: a circle, a square, a triangle and a diamond. Open for the first four lines, then full."""
_MARKER_PX = 3.2
_MARKER_SPACING_PX = 22
_OUTER_BAND = 0.16
_INNER_BAND = 0.34
"""The share of ink in the bands for the middle 80 % and the middle 50 %."""
_MEDIAN_PX = 2.4
_GREY_LINES = (
    ("#000000", 0.9),
    ("#a8a8a8", 2.4),
    ("#000000", 1.9),
    ("#777777", 0.9),
    ("#606060", 2.4),
    ("#b0b0b0", 1.3),
)
LEADER_PX = 24


class _Point(NamedTuple):
    at: QPointF
    is_measured: bool
    joins: bool
    """Whether a line joins it to the point before."""


def has_median(canvas: Canvas) -> bool:
    """Tells whether there are so many recordings that their median is drawn instead of a line for each."""
    return len(canvas.comparison.curves) > FEW


def drawn_curves(canvas: Canvas) -> list[Curve]:
    """Returns the curves that get a line of their own: all, or among many the picked ones and the one being heard."""
    curves = canvas.comparison.curves
    if not has_median(canvas):
        return curves
    picked = [curves[number] for number in canvas.figure.picked[-MOST_PICKED:]]
    is_extra = canvas.heard and not any(curve is canvas.heard for curve in picked)
    return [*picked, canvas.heard] if canvas.heard and is_extra else picked


def labels(canvas: Canvas) -> list[str]:
    """Returns the names that stand beside the lines."""
    return [*map(canvas.comparison.name_of, drawn_curves(canvas)), *(["Median"] if has_median(canvas) else [])]


def _tint(canvas: Canvas, number: int) -> str:
    """Returns the colour of the line with this number."""
    return _grey_line(canvas, number)[0] if canvas.figure.is_grey else theme.series_colour(number)


def _grey_line(canvas: Canvas, number: int) -> tuple[str, float]:
    """Returns a line's colour and width in a black-and-white figure. Over the grey bands, only black stands out."""
    return _GREY_LINES[0 if has_median(canvas) else number % len(_GREY_LINES)]


def _width(canvas: Canvas, number: int) -> float:
    return _grey_line(canvas, number)[1] if canvas.figure.is_grey else 1.7


def _median_tint(canvas: Canvas) -> str:
    return "#6e6e6e" if canvas.figure.is_grey and canvas.figure.picked else canvas.look.text


def _band_tint(canvas: Canvas, share: float) -> QColor:
    """Returns an opaque mixture of the paper and a share of ink, since journals refuse transparency."""
    paper = QColor(canvas.look.paper)
    ink = QColor("#5c5c5c" if canvas.figure.is_grey else canvas.look.wave_core)
    parts = zip((paper.red(), paper.green(), paper.blue()), (ink.red(), ink.green(), ink.blue()), strict=True)
    red, green, blue = (round(plain + share * (full - plain)) for plain, full in parts)
    return QColor(red, green, blue)


def _pen(tint: str, width: float, dashes: list[float] | None = None) -> QPen:
    pen = QPen(QColor(tint), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
    if dashes:
        pen.setDashPattern(dashes)
    return pen


def _paint_marker(canvas: Canvas, number: int, at: QPointF) -> None:
    """Paints the symbol that tells the line with this number from others in black and white."""
    corners, turn = _MARKERS[number % len(_MARKERS)]
    angles = (math.radians(turn + 360 * n / corners) for n in range(corners))
    radius = _MARKER_PX * (1.2 if corners < 5 else 0.9)
    canvas.painter.setPen(QPen(QColor(canvas.look.text), 0.9))
    canvas.painter.setBrush(QColor(canvas.look.paper if number < len(_MARKERS) else canvas.look.text))
    canvas.painter.drawPolygon(QPolygonF([at + QPointF(math.sin(a), -math.cos(a)) * radius for a in angles]))


def _written_tempi(canvas: Canvas) -> list[tuple[float, float, float]]:
    """Returns the written tempo in view as steps: left and right on the bar axis, and beats per minute."""
    low, high = canvas.axis_range
    steps = {
        (float(left), float(right), one.written_tempo * canvas.per_quarter)
        for curve in canvas.comparison.curves
        for left, right, one in zip(curve.lefts, curve.rights, curve.measurements, strict=True)
        if canvas.figure.has_written_tempo and one.written_tempo and right > low and left < high
    }
    return sorted(steps)


def paint_legend(canvas: Canvas, area: QRectF, has_tempo: bool) -> float:
    """Paints the legend for the lines and bands at the top of `area`, and returns the y of its bottom."""
    comparison = canvas.comparison
    muted = canvas.look.muted
    named = drawn_curves(canvas) if canvas.has_names_in_legend else []
    entries = [(comparison.name_of(one), _pen(_tint(canvas, n), _width(canvas, n))) for n, one in enumerate(named)]
    if has_median(canvas):
        count = sum(comparison.curves[n].within(canvas.axis_range).any() for n in comparison.alike)
        entries.append((f"Median of {count}", _pen(_median_tint(canvas), _MEDIAN_PX)))
        for name, share in (("Middle 50 %", _INNER_BAND), ("Middle 80 %", _OUTER_BAND)):
            entries.append((name, QPen(_band_tint(canvas, share), 9, c=Qt.PenCapStyle.FlatCap)))
    if has_tempo and _written_tempi(canvas):
        entries.append(("Written tempo", _pen(muted, 0.9, _WRITTEN)))
    if has_tempo and comparison.has_estimates(canvas.axis_range):
        entries.append(("Estimated", _pen(muted, 1.4, _ESTIMATED)))
    x, y = area.left(), area.top()
    for number, (name, pen) in enumerate(entries):
        width = canvas.width_of(name) + 42
        if x + width > area.right() + 14 and x > area.left():
            x, y = area.left(), y + canvas.line_px
        canvas.painter.setPen(pen)
        canvas.painter.drawLine(QPointF(x, y + canvas.line_px / 2), QPointF(x + 20, y + canvas.line_px / 2))
        if number < len(named) and canvas.figure.is_grey:
            _paint_marker(canvas, number, QPointF(x + 10, y + canvas.line_px / 2))
        canvas.text(QRectF(x + 26, y, area.right() - x - 22, canvas.line_px), LEFT, name)
        x += width
    return y + canvas.line_px if entries else y


def _points(
    canvas: Canvas, plot: QRectF, y: Scale, edges: tuple[Values, Values], values: Values, measured: list[bool]
) -> list[_Point]:
    """Returns a point in the plot for each value in view.

    `edges` are the values' left and right ends on the bar axis.
    """
    points = []
    reached = math.nan
    for left, right, value, is_measured in zip(*edges, values, measured, strict=True):
        if not math.isnan(value) and right > canvas.axis_range[0] + 1e-6 and left < canvas.axis_range[1] - 1e-6:
            at = QPointF(canvas.x(plot, (left + right) / 2), min(max(y(value), plot.top()), plot.bottom()))
            points.append(_Point(at, is_measured, abs(left - reached) < 1e-4))
            reached = right
    return points


def _paint_line(canvas: Canvas, points: list[_Point], tint: str, width: float) -> None:
    """Paints a line through the points, dotted where they are estimated and broken at gaps."""
    runs: list[tuple[bool, list[QPointF]]] = []
    for point in points:
        if not point.joins or runs[-1][0] != point.is_measured:
            runs.append((point.is_measured, runs[-1][1][-1:] if point.joins else []))
        runs[-1][1].append(point.at)
    for is_measured, own in runs:
        canvas.painter.setPen(_pen(tint, width, None if is_measured else _ESTIMATED))
        canvas.painter.drawPolyline(QPolygonF(own if len(own) > 1 else [own[0] + QPointF(dx, 0) for dx in (-1.5, 1.5)]))


def _marker_positions(points: list[_Point]) -> Iterator[QPointF]:
    """Yields the positions of points that are far enough apart for markers."""
    free_x = -math.inf
    for point in points:
        if point.at.x() >= free_x:
            free_x = point.at.x() + _MARKER_SPACING_PX
            yield point.at


def _paint_spread(canvas: Canvas, plot: QRectF, y: Scale, spread: Values, measured: list[bool]) -> list[_Point]:
    """Paints the median and the bands around it, and returns the median's points."""
    edges = canvas.comparison.edges[:-1], canvas.comparison.edges[1:]
    rows = [_points(canvas, plot, y, edges, row, measured) for row in spread]
    pieces = np.cumsum([not point.joins for point in rows[0]])
    canvas.painter.setPen(Qt.PenStyle.NoPen)
    for lower, upper, share in ((rows[0], rows[4], _OUTER_BAND), (rows[1], rows[3], _INNER_BAND)):
        canvas.painter.setBrush(_band_tint(canvas, share))
        for _, piece in groupby(range(len(lower)), pieces.__getitem__):
            own = list(piece)
            canvas.painter.drawPolygon(QPolygonF([*(lower[n].at for n in own), *(upper[n].at for n in own[::-1])]))
    _paint_line(canvas, rows[2], _median_tint(canvas), _MEDIAN_PX)
    return rows[2]


def _paint_labels(canvas: Canvas, plot: QRectF, room_px: float, ends: list[tuple[QPointF, str, int | None]]) -> None:
    """Paints the lines' names beside the plot, each as near to the height of its line's end as the others allow."""
    ends = sorted(ends, key=lambda end: end[0].y())
    step = min(canvas.line_px, (plot.height() + canvas.line_px) / max(len(ends), 1))
    heights = [at.y() for at, _, _ in ends]
    for count in range(1, len(heights)):
        heights[count] = max(heights[count], heights[count - 1] + step)
    for count in range(len(heights) - 1, -1, -1):
        heights[count] = min(heights[count], heights[count + 1] - step if count + 1 < len(heights) else plot.bottom())
    for (at, name, number), y in zip(ends, heights, strict=True):
        tint = _median_tint(canvas) if number is None else _tint(canvas, number)
        stub = QPointF(plot.right() + 8, y), QPointF(plot.right() + LEADER_PX - 5, y)
        if plot.right() - at.x() < plot.width() / 8:
            canvas.rule(at.x() + 4, at.y(), stub[0].x() - 2, y, canvas.look.border, 0.4)
        canvas.painter.setPen(_pen(tint, _MEDIAN_PX if number is None else _width(canvas, number)))
        canvas.painter.drawLine(*stub)
        if number is not None and canvas.figure.is_grey:
            _paint_marker(canvas, number, (stub[0] + stub[1]) / 2)
        canvas.text(QRectF(plot.right() + LEADER_PX, y - 20, room_px - LEADER_PX, 40), LEFT, name)


def _paint_curves(
    canvas: Canvas, plot: QRectF, room_px: float, is_tempo: bool, values_of: Callable[[Curve], Values]
) -> None:
    """Paints a whole plot of tempo or loudness: its axis, median, lines and names."""
    comparison = canvas.comparison
    drawn = drawn_curves(canvas)
    grid = comparison.grid([values_of(curve) for curve in comparison.curves])
    spread = comparison.spread(grid) if has_median(canvas) else np.empty((0, grid.shape[1]))
    own = [row for row, curve in zip(grid, comparison.curves, strict=True) if any(curve is one for one in drawn)]
    shown = np.vstack([spread, *own])[:, comparison.cells_in(canvas.axis_range)]
    shown = shown[~np.isnan(shown)]
    if len(shown) == 0:
        canvas.text(plot, Qt.AlignmentFlag.AlignCenter, "The sound has not been read yet.", canvas.look.muted)
        return
    written = _written_tempi(canvas) if is_tempo else []
    if is_tempo:
        # One clipped beat must not flatten all the rest.
        limits = [shown.min(), min(shown.max(), 1.5 * np.percentile(shown, 97)), *(step[2] for step in written)]
        y = canvas.value_axis(plot, min(limits), max(limits), ("Tempo", f"({canvas.tempo_unit})"))
    else:
        y = canvas.value_axis(plot, max(shown.min(), shown.max() - _LOUDNESS_RANGE_DB), shown.max(), ("Level", "(dB)"))
    canvas.section_lines(plot, is_labelled=is_tempo)
    flags = [np.array([one.measured or not is_tempo for one in curve.measurements]) for curve in comparison.curves]
    ends: list[tuple[QPointF, str, int | None]] = []
    if has_median(canvas):
        is_measured = comparison.spread(comparison.grid(flags))[2] >= 0.5
        ends += [
            (point.at, "Median", None) for point in _paint_spread(canvas, plot, y, spread, is_measured.tolist())[-1:]
        ]
    canvas.painter.setPen(_pen(canvas.look.muted, 0.9, _WRITTEN))
    corners = (
        QPointF(canvas.x(plot, np.clip(x, *canvas.axis_range)), y(tempo)) for *edges, tempo in written for x in edges
    )
    canvas.painter.drawPolyline(QPolygonF(list(corners)))
    # The heavy lines first, so that they do not hide the fine ones.
    for number, curve in sorted(enumerate(drawn), key=lambda pair: -_width(canvas, pair[0])):
        measured = [one.measured or not is_tempo for one in curve.measurements]
        points = _points(canvas, plot, y, (curve.lefts, curve.rights), values_of(curve), measured)
        _paint_line(canvas, points, _tint(canvas, number), _width(canvas, number))
        if canvas.figure.is_grey:
            for at in _marker_positions(points):
                _paint_marker(canvas, number, at)
        ends += [(point.at, comparison.name_of(curve), number) for point in points[-1:]]
    if not canvas.has_names_in_legend:
        _paint_labels(canvas, plot, room_px, ends)


def _finder(canvas: Canvas, plot: QRectF) -> Finder:
    """Returns the function that gives the values of the drawn curves at the pointer."""
    comparison = canvas.comparison
    drawn = drawn_curves(canvas)
    per_quarter = canvas.per_quarter
    unit = canvas.tempo_unit

    def find(point: QPointF) -> Spot | None:
        """Returns what to tell about a point of the plot: its bar, and the tempi there."""
        along = canvas.along(plot, point.x())
        lines = [f"{canvas.bar_name(along)}, in {unit}"]
        cell = int(np.clip(np.searchsorted(comparison.edges, along) - 1, 0, len(comparison.middles) - 1))
        if has_median(canvas) and not math.isnan((spread := comparison.spread(comparison.tempi[:, [cell]]))[2, 0]):
            _, lower, median, upper, _ = spread[:, 0] * per_quarter
            lines.append(f"Median: {median:.1f}; the middle half {lower:.1f} to {upper:.1f}")
        for curve in drawn:
            if (index := curve.index_at(along)) is not None:
                estimated = "" if curve.measurements[index].measured else " (estimated)"
                level = "" if math.isnan(curve.levels_db[index]) else f", {curve.levels_db[index]:.0f} dB"
                lines.append(f"{comparison.name_of(curve)}: {curve.tempi[index] * per_quarter:.1f}{estimated}{level}")
        return Spot(lines, None, along)

    return find


def paint_tempo(canvas: Canvas, plot: QRectF, room_px: float) -> Finder:
    """Paints the tempo curves, and returns what finds their values. `room_px` is the room for names on the right."""
    _paint_curves(canvas, plot, room_px, True, lambda curve: curve.tempi * canvas.per_quarter)
    return _finder(canvas, plot)


def paint_loudness(canvas: Canvas, plot: QRectF, room_px: float) -> Finder:
    """Paints the loudness curves, and returns what finds their values. `room_px` is the room for names on the right."""
    _paint_curves(canvas, plot, room_px, False, lambda curve: curve.levels_db)
    return _finder(canvas, plot)
