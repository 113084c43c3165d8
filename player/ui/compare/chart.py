"""The chart of tempo and loudness, drawn the same on screen and on paper."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from player.formats.tempo_table import Series
from player.score.score import Score
from player.sync.curves import Measurement
from player.sync.routes import RouteMap
from player.ui.common import theme
from player.ui.common.theme import Theme, colour

_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_ESTIMATED, _WRITTEN = Qt.PenStyle.DotLine, Qt.PenStyle.DashLine


class Curve(NamedTuple):
    name: str
    colour: str
    measurements: list[Measurement]
    lefts: list[float]
    rights: list[float]
    """In bars along the axis."""
    tempi: list[float]
    levels_db: list[float]


def _smoothed(values: Sequence[float], middles: Sequence[float], radius: float) -> list[float]:
    """A triangular mean over `radius` bars on each side. Missing values stay missing."""
    y, x = np.array(values), np.array(middles)
    if not radius:
        return list(values)
    result = []
    for index in range(len(y)):
        near = slice(max(0, index - 100), index + 100)
        weights = np.maximum(1 - np.abs(x[near] - x[index]) / (radius + 1), 0) * ~np.isnan(y[near])
        result.append(math.nan if np.isnan(y[index]) else float(np.nan_to_num(y[near]) @ weights / weights.sum()))
    return result


def _ticks(low: float, high: float, most: int) -> list[float]:
    step = next((s for s in (1, 2, 5, 10, 20, 50, 100, 200, 500) if (high - low) / s <= most), high - low)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Chart:
    """The axis has every bar that any of the recordings plays, in playing order."""

    def __init__(
        self,
        score: Score,
        routes: RouteMap,
        series: Sequence[Series],
        smoothing_bars: float = 0,
        colours: Sequence[str] = (),
    ) -> None:
        self._score = score
        self.steps = sorted({measurement.step for _, measurements in series for measurement in measurements})
        self._bars = [routes.bar_at[step] for step in self.steps]
        self._slots = {step: slot for slot, step in enumerate(self.steps)}
        self.curves = [
            self._curve(
                timeline.name, colours[count] if colours else theme.series_colour(count), measurements, smoothing_bars
            )
            for count, (timeline, measurements) in enumerate(series)
        ]
        self.plot = QRectF()
        """Where both panels were last drawn."""

    def along(self, step: int, bar: int, quarters: float) -> float:
        return self._slots[step] + quarters / self._score.bars[bar].quarters

    def _curve(self, name: str, tint: str, measurements: list[Measurement], radius: float) -> Curve:
        lefts = [self.along(r.step, r.bar, r.quarters) for r in measurements]
        rights = [self.along(r.step, r.bar, r.quarters + r.length_quarters) for r in measurements]
        middles = [(left + right) / 2 for left, right in zip(lefts, rights, strict=True)]
        # Durations are averaged, not speeds: one hurried beat must not lift a whole phrase.
        tempi = [1 / slowness for slowness in _smoothed([1 / r.tempo for r in measurements], middles, radius)]
        levels = _smoothed(
            [math.nan if r.loudness_db is None else r.loudness_db for r in measurements], middles, radius
        )
        return Curve(name, tint, measurements, lefts, rights, tempi, levels)

    def x(self, along: float) -> float:
        return self.plot.left() + self.plot.width() * along / max(len(self.steps), 1)

    def under(self, x: float) -> list[tuple[Curve, int, float]]:
        """For each curve that has a measurement there: its index, and how far through it the spot is."""
        along = (x - self.plot.left()) / max(self.plot.width(), 1) * len(self.steps)
        found = []
        for curve in self.curves:
            for index, (left, right) in enumerate(zip(curve.lefts, curve.rights, strict=True)):
                if left <= along < right:
                    found.append((curve, index, (along - left) / (right - left)))
                    break
        return found

    def paint(self, painter: QPainter, area: QRectF, look: Theme) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line_px = painter.fontMetrics().height()
        top = self._paint_legend(painter, area.adjusted(4 * line_px, 0, 0, 0), look)
        self.plot = QRectF(QPointF(area.left() + 4 * line_px, top + 4), area.bottomRight() - QPointF(10, 1.5 * line_px))
        levels = [level for curve in self.curves for level in curve.levels_db if not math.isnan(level)]
        upper = QRectF(self.plot)
        if levels:
            upper.setHeight(0.62 * self.plot.height() - line_px / 2)
            lower = self.plot.adjusted(0, upper.height() + line_px, 0, 0)
            y = self._paint_axis(painter, lower, max(min(levels), max(levels) - 50), max(levels), "Level, dB", look)
            self._paint_curves(painter, y, lambda curve: curve.levels_db, False)
        tempi = [tempo for curve in self.curves for tempo in curve.tempi]
        written = sorted(
            {
                (a, b, r.written_tempo)
                for c in self.curves
                for a, b, r in zip(c.lefts, c.rights, c.measurements, strict=True)
                if r.written_tempo
            }
        )
        # One clipped beat must not flatten all the rest.
        shown = [
            min(tempi),
            min(max(tempi), 1.5 * float(np.percentile(tempi, 97))),
            *(tempo for _, _, tempo in written),
        ]
        y = self._paint_axis(painter, upper, min(shown), max(shown), "Tempo, ♩/min", look)
        painter.setPen(QPen(colour(look.muted), 1.2, _WRITTEN))
        painter.drawPolyline(QPolygonF([QPointF(self.x(x), y(tempo)) for a, b, tempo in written for x in (a, b)]))
        self._paint_curves(painter, y, lambda curve: curve.tempi, True)
        self._paint_bars(painter, look)

    def _paint_legend(self, painter: QPainter, area: QRectF, look: Theme) -> float:
        """Returns its bottom."""
        entries = [(curve.name, curve.colour, Qt.PenStyle.SolidLine) for curve in self.curves]
        measurements = [one for curve in self.curves for one in curve.measurements]
        if any(one.written_tempo for one in measurements):
            entries.append(("written tempo", look.muted, _WRITTEN))
        if not all(one.measured for one in measurements):
            entries.append(("estimated", look.muted, _ESTIMATED))
        metrics, x, y = painter.fontMetrics(), area.left(), area.top()
        for name, tint, style in entries:
            text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, int(area.width() / 2))
            width = metrics.horizontalAdvance(text) + 46
            x, y = (area.left(), y + metrics.height()) if x + width > area.right() else (x, y)
            painter.setPen(QPen(colour(tint), 1.2 if style == _WRITTEN else 1.8, style))
            painter.drawLine(QLineF(x, y + metrics.height() / 2, x + 22, y + metrics.height() / 2))
            painter.setPen(colour(look.text))
            painter.drawText(QRectF(x + 28, y, width, metrics.height()), _LEFT, text)
            x += width
        return y + metrics.height()

    def _paint_axis(
        self, painter: QPainter, panel: QRectF, low: float, high: float, title: str, look: Theme
    ) -> Callable[[float], float]:
        line_px = painter.fontMetrics().height()
        low, high = low - 0.5 - 0.06 * (high - low), high + 0.5 + 0.06 * (high - low)
        ticks = _ticks(low, high, max(3, int(panel.height() / (1.4 * line_px))))

        def y(value: float) -> float:
            return panel.bottom() - panel.height() * (min(max(value, low), high) - low) / (high - low)

        painter.setPen(QPen(colour(look.border), 1))
        painter.drawPolyline(QPolygonF([panel.topLeft(), panel.bottomLeft(), panel.bottomRight()]))
        for tick in ticks:
            painter.setPen(QPen(colour(look.line), 0.8))
            painter.drawLine(QLineF(panel.left(), y(tick), panel.right(), y(tick)))
            painter.setPen(colour(look.muted))
            painter.drawText(
                QRectF(panel.left() - 65, y(tick) - line_px, 60, 2 * line_px), _RIGHT, f"{tick:.0f}".replace("-", "−")
            )
        painter.save()
        painter.translate(panel.left() - 3.2 * line_px, panel.center().y())
        painter.rotate(-90)
        painter.setPen(colour(look.text))
        painter.drawText(QRectF(-100, -line_px, 200, 2 * line_px), _CENTRED, title)
        painter.restore()
        return y

    def _paint_curves(
        self,
        painter: QPainter,
        y: Callable[[float], float],
        values: Callable[[Curve], list[float]],
        marks_estimates: bool,
    ) -> None:
        for curve in self.curves:
            runs: list[tuple[bool, list[QPointF]]] = []
            reached = math.nan
            for left, right, value, measurement in zip(
                curve.lefts, curve.rights, values(curve), curve.measurements, strict=True
            ):
                if not math.isnan(value):
                    point, solid = (
                        QPointF(self.x((left + right) / 2), y(value)),
                        measurement.measured or not marks_estimates,
                    )
                    joins = abs(left - reached) < 1e-4
                    if not joins or runs[-1][0] != solid:
                        runs.append((solid, runs[-1][1][-1:] if joins else []))
                    runs[-1][1].append(point)
                    reached = right
            for solid, points in runs:
                style = Qt.PenStyle.SolidLine if solid else _ESTIMATED
                painter.setPen(
                    QPen(colour(curve.colour), 1.7, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
                )
                painter.drawPolyline(
                    QPolygonF(points if points[1:] else [points[0] + QPointF(dx, 0) for dx in (-1.5, 1.5)])
                )

    def _paint_bars(self, painter: QPainter, look: Theme) -> None:
        """Numbers, and a line wherever the music jumps back or a movement begins."""
        score, metrics, plot = self._score, painter.fontMetrics(), self.plot
        starts = {0} | {
            n
            for n, (a, b) in enumerate(pairwise(self._bars), 1)
            if b <= a or score.bars[a].movement != score.bars[b].movement
        }
        bar_px = plot.width() / max(len(self._bars), 1)
        stride = next(
            (count for count in (1, 2, 5, 10, 20, 50) if count * bar_px > metrics.horizontalAdvance("0000")), 100
        )
        free_x = -math.inf
        for slot, bar in enumerate(self._bars):
            text, x = score.bar_label(bar)[:8], self.x(slot + 0.5)
            if slot and slot in starts:
                painter.setPen(QPen(colour(look.border), 1))
                painter.drawLine(QLineF(self.x(slot), plot.top(), self.x(slot), plot.bottom()))
            half_px = metrics.horizontalAdvance(text) / 2 + 3
            if x - half_px >= free_x and (slot in starts or (text.isdecimal() and int(text) % stride == 0)):
                painter.setPen(colour(look.muted))
                painter.drawLine(QLineF(x, plot.bottom(), x, plot.bottom() + 3))
                painter.drawText(QRectF(x - 40, plot.bottom() + 4, 80, metrics.height()), _CENTRED, text)
                free_x = x + half_px
        painter.setPen(colour(look.text))
        painter.drawText(
            QRectF(plot.left() - 4 * metrics.height(), plot.bottom() + 4, 60, metrics.height()), _LEFT, "Bar"
        )
