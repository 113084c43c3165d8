"""The chart on screen: playhead, values under the pointer, and seeking."""

from bisect import bisect_right

from PySide6.QtCore import QEvent, QRect, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from player.project.session import Session
from player.score.model import Place
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import scaled_font, tooltip
from player.ui.compare.chart import Chart, Curve


class ChartView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setAccessibleName("Chart of tempo and loudness")
        self.setMouseTracking(True)
        self.setMinimumSize(300, 150)
        self.setFont(scaled_font(self.font(), 0.88))
        self._session = session
        self.chart: Chart | None = None
        self.heard: Curve | None = None
        """The curve of the recording that is playing."""
        self._picture: tuple[object, QPixmap] | None = None
        self._playhead_x: float | None = None
        self._hover_x: float | None = None
        session.moved.connect(self._moved)

    def set_chart(self, chart: Chart | None, heard: Curve | None) -> None:
        self.chart, self.heard = chart, heard
        self.update()

    def _x_now(self) -> float | None:
        if not self.chart or not self.heard:
            return None
        curve, seconds = self.heard, self._session.seconds
        index = bisect_right(curve.measurements, seconds, key=lambda measurement: measurement.begin_s) - 1
        if index < 0 or seconds > (measurement := curve.measurements[index]).end_s:
            return None
        share = (seconds - measurement.begin_s) / (measurement.end_s - measurement.begin_s)
        return self.chart.x(curve.lefts[index] + share * (curve.rights[index] - curve.lefts[index]))

    def _moved(self) -> None:
        if self.isVisible():
            for x in (self._playhead_x, self._x_now()):
                self.update(QRect(round(x or 0) - 3, 0, 6, self.height()))

    def paintEvent(self, event: QPaintEvent) -> None:
        look, ratio = theme.current(), self.devicePixelRatioF()
        state = self.chart, self.size(), look, ratio
        if not self._picture or self._picture[0] != state:
            picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(look.paper)
            with QPainter(picture) as painter:
                painter.setFont(self.font())
                if self.chart:
                    self.chart.paint(painter, QRectF(self.rect()).adjusted(2, 4, 0, -2), look)
                else:
                    painter.setPen(look.muted)
                    painter.drawText(
                        self.rect(), Qt.AlignmentFlag.AlignCenter, "Tick a recording that is aligned with the score."
                    )
            self._picture = state, picture
        self._playhead_x = self._x_now()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture[1])
            for x, name in ((self._hover_x, look.border), (self._playhead_x, look.cursor)):
                if self.chart and x is not None:
                    painter.fillRect(
                        QRectF(x - 0.75, self.chart.plot.top(), 1.5, self.chart.plot.height()), colour(name)
                    )

    def values_at(self, x: float) -> list[str]:
        found, edition = self.chart.under(x) if self.chart else [], self._session.edition
        if not found or not edition:
            return []
        first = found[0][0].measurements[found[0][1]]
        lines = [
            f"Bar {edition.score.bar_label(first.bar)}"
            + (f", written ♩ = {first.written_tempo:.0f}" if first.written_tempo else "")
        ]
        for curve, index, _ in found:
            measurement = curve.measurements[index]
            level = "" if measurement.loudness_db is None else f", {curve.levels_db[index]:.0f} dB"
            lines.append(
                f"{curve.name}: ♩ = {curve.tempi[index]:.1f}{'' if measurement.measured else ' (estimated)'}{level}"
            )
        return lines

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        lines = self.values_at(event.position().x())
        self._hover_x = event.position().x() if lines else None
        QToolTip.showText(
            event.globalPosition().toPoint(), tooltip(*lines).replace("<p>", "<p style='white-space:pre'>"), self
        )
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover_x = None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        found = self.chart.under(event.position().x()) if self.chart else []
        for curve, index, share in sorted(found, key=lambda one: one[0] is not self.heard)[:1]:
            measurement = curve.measurements[index]
            if curve is self.heard:
                self._session.seek(measurement.begin_s + share * (measurement.end_s - measurement.begin_s))
            else:
                self._session.seek_place(Place(measurement.bar, measurement.quarters))
