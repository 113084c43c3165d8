"""The chart on screen: playhead, values under the pointer, seeking and zooming."""

from bisect import bisect_right

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from player.compare.comparison import AxisRange
from player.score.model import Place
from player.session.session import Session
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import pinch_factor, scaled_font, tooltip
from player.ui.compare.canvas import Spot
from player.ui.compare.chart import Chart, Drawing

_FEWEST_BARS = 2


class ChartView(QWidget):
    """The widget that shows a chart. Zooming and scrolling only emit `axis_range_chosen`, with None for all bars."""

    axis_range_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setAccessibleName("Chart of the recordings")
        self.setMouseTracking(True)
        self.setMinimumSize(300, 150)
        self.setFont(scaled_font(self.font(), 0.88))
        self._session = session
        self.chart: Chart | None = None
        self.drawing = Drawing(QRectF(), [])
        self._picture: tuple[object, QPixmap] | None = None
        self._playhead_x: float | None = None
        self._hover_x: float | None = None
        session.playhead.moved.connect(self._repaint_playhead)

    def set_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self._picture = None
        self.drawing = Drawing(QRectF(), [])
        self.update()

    @property
    def _axis_range(self) -> AxisRange:
        return (self.chart.figure.stretch or self.chart.comparison.whole) if self.chart else (0.0, 1.0)

    def x_of(self, along: float) -> float:
        """Returns the horizontal pixel for a position on the bar axis."""
        low, high = self._axis_range
        bars = self.drawing.bars
        return bars.left() + bars.width() * (along - low) / (high - low)

    def _x_now(self) -> float | None:
        """Returns the playhead's horizontal pixel, or None if it is not in the chart."""
        if not self.chart or not (curve := self.chart.heard):
            return None
        seconds = self._session.seconds
        index = bisect_right(curve.measurements, seconds, key=lambda measurement: measurement.begin_s) - 1
        if index < 0 or seconds > (measurement := curve.measurements[index]).end_s:
            return None
        share = (seconds - measurement.begin_s) / (measurement.end_s - measurement.begin_s)
        along = float(curve.lefts[index] + share * (curve.rights[index] - curve.lefts[index]))
        return round(self.x_of(along)) if self._axis_range[0] <= along <= self._axis_range[1] else None

    def _repaint_playhead(self) -> None:
        """Repaints where the playhead's line was and is now, if it has moved."""
        if self.isVisible() and (now_x := self._x_now()) != self._playhead_x:
            for x in (self._playhead_x, now_x):
                self.update(QRect(round(x or 0) - 3, 0, 6, self.height()))

    def _draw_picture(self) -> QPixmap:
        """Returns a picture of the chart at the widget's size, or of a hint if there is no chart."""
        look = theme.current()
        ratio = self.devicePixelRatioF()
        picture = QPixmap(self.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(look.paper)
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            if self.chart:
                self.drawing = self.chart.paint(painter, QRectF(self.rect()).adjusted(8, 6, -8, -2), look, ratio)
            else:
                painter.setPen(look.muted)
                painter.drawText(
                    self.rect(),
                    Qt.AlignmentFlag.AlignCenter,
                    "To see a chart, put a check mark beside a recording that is aligned with the score.",
                )
        return picture

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.current()
        state = (self.size(), theme.current(), self.devicePixelRatioF())
        if not self._picture or self._picture[0] != state:
            self._picture = state, self._draw_picture()
        self._playhead_x = self._x_now()
        bars = self.drawing.bars
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture[1])
            for x, name in ((self._hover_x, look.border), (self._playhead_x, look.cursor)):
                if x is not None:
                    painter.fillRect(QRectF(x - 0.75, bars.top(), 1.5, bars.height()), colour(name))

    def spot_at(self, point: QPointF) -> Spot | None:
        return self.drawing.spot_at(point)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self.spot_at(event.position())
        self._hover_x = event.position().x() if spot and spot.along is not None else None
        is_clickable = spot and (spot.curve or spot.along is not None)
        self.setCursor(Qt.CursorShape.PointingHandCursor if is_clickable else Qt.CursorShape.ArrowCursor)
        text = tooltip(*spot.lines).replace("<p>", "<p style='white-space:pre'>") if spot else ""
        QToolTip.showText(event.globalPosition().toPoint(), text, self)
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover_x = None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Moves the playhead to the clicked bar. A click on a recording's own row or dot plays that recording."""
        session = self._session
        edition = self._session.edition
        spot = self.spot_at(event.position())
        if not spot or not self.chart or not edition or event.button() != Qt.MouseButton.LeftButton:
            return
        recording = spot.curve.timeline.recording if spot.curve else None
        if recording and edition.document.contains(recording.element):
            session.switch_to(edition.timeline(recording.element))
        curve = spot.curve or self.chart.heard
        if spot.along is not None and curve and (seconds := curve.seconds_at(spot.along)) is not None:
            session.seek(seconds)
        elif spot.along is not None:
            bars = self.chart.comparison.bars
            session.seek_place(Place(bars[min(int(spot.along), len(bars) - 1)]))
        if spot.curve:
            session.play()

    def _show_axis_range(self, low: float, length: float) -> None:
        """Asks for `length` bars from `low` on to be shown, as far as the axis allows."""
        if self.chart and self.drawing.bars.isValid():
            whole = self.chart.comparison.whole[1]
            length = min(max(length, _FEWEST_BARS), whole)
            low = min(max(low, 0), whole - length)
            self.axis_range_chosen.emit((low, low + length) if length < whole else None)

    def zoom_by(self, factor: float, around_x: float | None = None) -> None:
        """Zooms in by a factor around `around_x`, or else around the playhead or the middle."""
        low, high = self._axis_range
        bars = self.drawing.bars
        around_x = self._x_now() if around_x is None else around_x
        share = 0.5 if around_x is None else min(max((around_x - bars.left()) / max(bars.width(), 1), 0), 1)
        length = max((high - low) / factor, _FEWEST_BARS)
        self._show_axis_range(low + share * (high - low - length), length)

    def event(self, event: QEvent) -> bool:
        if factor := pinch_factor(event):
            self.zoom_by(factor, self._hover_x)
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        delta = event.angleDelta()
        low, high = self._axis_range
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.3 ** (delta.y() / 120), event.position().x())
        else:
            self._show_axis_range(low - (delta.x() or delta.y()) / 1200 * (high - low), high - low)
