"""What all plots share: their colours, axes and colour scales. A value `along` counts bars on the horizontal axis."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from player.base.wording import nth_time
from player.compare.comparison import AxisRange, Comparison, Curve, Values
from player.compare.figure import BEAT_UNITS, Figure, beats_named
from player.ui.common.theme import LIGHT, Theme

CENTRED = Qt.AlignmentFlag.AlignCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
GREY = replace(
    LIGHT, paper="#ffffff", text="#000000", muted="#333333", border="#555555", line="#e0e0e0", accent="#505050",
    wave="#aaaaaa", wave_core="#444444",
)  # fmt: skip
# Both grow evenly darker, so that the coloured one survives a photocopier too.
_COLOURED_RAMP = ("#fdf6d8", "#bfe0b4", "#5ab7bd", "#2a74b0", "#1b2a6b")
_GREY_RAMP = ("#f7f7f7", "#c6c6c6", "#8f8f8f", "#555555", "#111111")
_SCALE_STEPS = 24
Scale = Callable[[float], float]


class Spot(NamedTuple):
    """What lies under the pointer."""

    lines: list[str]
    curve: Curve | None = None
    along: float | None = None


Finder = Callable[[QPointF], Spot | None]


def ticks(low: float, high: float, most: int) -> list[float]:
    """Returns round numbers between `low` and `high` for an axis, with at most `most` steps across that range."""
    steps = (0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
    step = next((step for step in steps if (high - low) / step <= most), high - low)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def number_text(value: float) -> str:
    """Returns a number with at most two decimals and a true minus sign."""
    return f"{round(value, 2) + 0.0:g}".replace("-", "−")


@dataclass(frozen=True)
class Canvas:
    """A painter together with the comparison and the figure that it draws.

    `heard` is the recording being listened to.
    """

    painter: QPainter
    look: Theme
    comparison: Comparison
    figure: Figure
    heard: Curve | None
    has_names_in_legend: bool = False
    """Whether the recordings are named in the legend, because there is no room beside the lines."""

    @property
    def line_px(self) -> int:
        """The height of a line of text."""
        return self.painter.fontMetrics().height()

    @property
    def axis_range(self) -> AxisRange:
        """The part of the bar axis that is shown."""
        return self.figure.stretch or self.comparison.whole

    @property
    def per_quarter(self) -> float:
        """How many of the figure's beats make a quarter note."""
        return 1 / BEAT_UNITS[self.figure.beat_unit]

    @property
    def tempo_unit(self) -> str:
        return f"{beats_named(self.figure.beat_unit)}/min"

    def width_of(self, text: str) -> int:
        return self.painter.fontMetrics().horizontalAdvance(text)

    def x(self, plot: QRectF, along: float) -> float:
        """Returns the horizontal pixel in a plot for a position on the bar axis."""
        return plot.left() + plot.width() * (along - self.axis_range[0]) / (self.axis_range[1] - self.axis_range[0])

    def along(self, plot: QRectF, x: float) -> float:
        """Returns the position on the bar axis for a horizontal pixel in a plot."""
        return self.axis_range[0] + (x - plot.left()) / max(plot.width(), 1) * (self.axis_range[1] - self.axis_range[0])

    def bar_name(self, along: float) -> str:
        return f"Bar {self.comparison.bar_label(along)}"

    def text(self, rect: QRectF, flags: Qt.AlignmentFlag, text: str, tint: str = "") -> None:
        """Draws text in a rectangle, shortened in the middle if it does not fit."""
        self.painter.setPen(QColor(tint or self.look.text))
        self.painter.drawText(
            rect,
            flags,
            self.painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, math.ceil(rect.width())),
        )

    def rule(self, x1: float, y1: float, x2: float, y2: float, tint: str = "", width: float = 0.8) -> None:
        """Draws a straight line, by default in the colour of borders."""
        self.painter.setPen(QPen(QColor(tint or self.look.border), width))
        self.painter.drawLine(QLineF(x1, y1, x2, y2))

    def upright_text(self, x: float, middle_y: float, length: float, lines: Sequence[str]) -> None:
        """Draws lines of text that read upwards, centred on `middle_y`. The first line's top is at `x`."""
        self.painter.save()
        self.painter.translate(x, middle_y)
        self.painter.rotate(-90)
        for count, line in enumerate(lines):
            self.text(QRectF(-length / 2, count * self.line_px, length, self.line_px), CENTRED, line)
        self.painter.restore()

    def value_axis(self, plot: QRectF, low: float, high: float, title: Sequence[str]) -> Scale:
        """Draws the vertical axis with its title, the frame and the grid.

        Returns the function from a value to its y.
        """
        # A flat line would get marks with decimals, which are too wide.
        margin = max(0.5 + 0.06 * (high - low), 4.5 - (high - low) / 2)
        low, high = low - margin, high + margin

        def y(value: float) -> float:
            return plot.bottom() - plot.height() * (value - low) / (high - low)

        most = max(3, int(plot.height() / (1.7 * self.line_px)))
        # One number alone gives no scale.
        if len(marks := ticks(low, high, most)) < 2:
            marks = ticks(low, high, 5)
        for tick in marks:
            self.rule(plot.left(), y(tick), plot.right(), y(tick), self.look.line, 0.6)
            self.rule(plot.left() - 3, y(tick), plot.left(), y(tick))
            self.text(QRectF(plot.left() - 66, y(tick) - 20, 60, 40), RIGHT, number_text(tick), self.look.muted)
        self.painter.setPen(QPen(QColor(self.look.border), 0.8))
        self.painter.drawPolyline(QPolygonF([plot.topLeft(), plot.bottomLeft(), plot.bottomRight()]))
        left = plot.left() - self.width_of("−000") - 6 - len(title) * self.line_px
        self.upright_text(left, plot.center().y(), plot.height() + self.line_px, title)
        return y

    def _starts(self) -> set[int]:
        """Returns the positions on the bar axis where the music jumps back or a movement begins."""
        bars = self.comparison.score.bars
        pairs = enumerate(pairwise(self.comparison.bars), 1)
        return {n for n, (a, b) in pairs if b <= a or bars[a].movement != bars[b].movement}

    def section_lines(self, plot: QRectF, is_labelled: bool = False) -> None:
        """Draws a line where a repeat or a movement begins, with a label such as "2nd time" if `is_labelled`."""
        low, high = self.axis_range
        slots = sorted(slot for slot in self._starts() if low < slot < high)
        for slot, following in pairwise([*slots, high]):
            x = self.x(plot, slot)
            times = self.comparison.time_through(slot)
            self.rule(x, plot.top(), x, plot.bottom())
            label = QRectF(x + 3, plot.top(), self.x(plot, following) - x - 3, self.line_px)
            if is_labelled and times > 1 and self.width_of(nth_time(times)) < label.width():
                self.text(label, LEFT, nth_time(times), self.look.muted)

    def bar_axis(self, plot: QRectF) -> None:
        """Draws the bar numbers and the axis title, in two lines under a plot."""
        score = self.comparison.score
        low, high = self.axis_range
        bottom = plot.bottom()
        bar_px = plot.width() / (high - low)
        starts = {math.ceil(low), *self._starts()}
        stride = next((count for count in (1, 2, 5, 10, 20, 50) if count * bar_px > self.width_of("0000")), 100)
        free_x = -math.inf
        slots = range(math.ceil(low - 1e-6), min(math.ceil(high - 1e-6), len(self.comparison.bars)))
        for slot in slots:
            bar = score.bars[self.comparison.bars[slot]]
            # By the beat, the number stands at its barline; by the bar, under the bar's one value.
            text = score.bar_label(bar.index)[:8]
            x = self.x(plot, slot + (0 if self.comparison.by_beat else 0.5))
            half_px = self.width_of(text) / 2 + 3
            is_due = slot in starts or (text.isdecimal() and int(text) % stride == 0)
            if is_due and x - half_px >= free_x and x <= plot.right():
                self.rule(x, bottom, x, bottom + 3)
                self.text(QRectF(x - 40, bottom + 4, 80, self.line_px), CENTRED, text, self.look.muted)
                free_x = x + half_px
        self._axis_title(plot, slots)

    def _axis_title(self, plot: QRectF, slots: range) -> None:
        """Draws the title of the bar axis or, with several movements in view, the name of each under its own bars."""
        score = self.comparison.score
        row = QRectF(plot.left(), plot.bottom() + 4 + self.line_px, plot.width(), self.line_px)
        runs = [(one, list(own)) for one, own in groupby(slots, lambda n: score.bars[self.comparison.bars[n]].movement)]
        if len(runs) <= 1:
            needs_name = runs and len(score.movements) > 1
            self.text(row, CENTRED, f"Bar of {score.movement_name(runs[0][0])}" if needs_name else "Bar")
            return
        for movement, own in runs:
            row.setLeft(self.x(plot, own[0]))
            row.setRight(min(self.x(plot, own[-1] + 1), plot.right()))
            name = self.painter.fontMetrics().elidedText(
                score.movement_name(movement), Qt.TextElideMode.ElideRight, int(row.width()) - 6
            )
            self.text(row, LEFT, name)

    def ramp(self, shares: Values) -> list[QColor]:
        """Returns the colour scale's colour for each value from 0 to 1."""
        stops = np.array([QColor(name).getRgb() for name in (_GREY_RAMP if self.figure.is_grey else _COLOURED_RAMP)])
        parts = (
            np.interp(shares, np.linspace(0, 1, len(stops)), stops[:, part]).astype(int).tolist() for part in range(3)
        )
        return list(map(QColor, *parts))

    def colour_scale(self, beside: QRectF, marks: Sequence[tuple[float, float]], title: Sequence[str]) -> None:
        """Draws the legend for the colours to the right of a plot.

        Each mark is a share of the scale, from 0 to 1, and its value.
        """
        height = min(beside.height(), 14 * self.line_px)
        bar = QRectF(beside.right() + 10, beside.center().y() - height / 2, 9, height)
        for step, tint in enumerate(self.ramp(np.linspace(1, 0, _SCALE_STEPS))):
            self.painter.fillRect(bar.adjusted(0, step * height / _SCALE_STEPS, 0, 0), tint)
        self.painter.setPen(QPen(QColor(self.look.border), 0.6))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self.painter.drawRect(bar)
        free_y = math.inf
        for share, value in marks:
            if (y := bar.bottom() - share * height) < free_y:
                self.rule(bar.right(), y, bar.right() + 3, y)
                self.text(QRectF(bar.right() + 5, y - 20, 60, 40), LEFT, number_text(value), self.look.muted)
                free_y = y - self.line_px
        self.upright_text(
            bar.right() + 6 + self.width_of("−0.0"), bar.center().y(), beside.height() + 2 * self.line_px, title
        )

    @property
    def scale_width_px(self) -> float:
        """The width that the colour scale needs, with its numbers and title."""
        return 27 + self.width_of("−0.0") + 2 * self.line_px
