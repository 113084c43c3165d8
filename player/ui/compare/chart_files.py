"""The chart as a figure for a paper."""

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QFont, QPainter

from player.base.files import Destination
from player.ui.common.figures import save_figure
from player.ui.common.theme import LIGHT
from player.ui.compare.chart import Chart

_SIZE_MM = QSizeF(180, 100)


def save_chart(chart: Chart, destination: Destination) -> None:
    def paint(painter: QPainter, whole: QRectF) -> None:
        font = QFont(painter.font())
        font.setPixelSize(12)
        painter.setFont(font)
        chart.paint(painter, whole.adjusted(6, 8, -4, -6), LIGHT)

    save_figure(_SIZE_MM, "Tempo and loudness by bar", paint, destination)
