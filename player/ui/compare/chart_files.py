"""The chart as a figure for a paper: 180 by 100 mm, on white."""

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QFont, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from player.base.files import Destination
from player.base.kinds import FileKind
from player.ui.common.theme import LIGHT
from player.ui.compare.chart import Chart

_WIDTH_MM, _HEIGHT_MM = 180, 100
_UNITS_PER_MM = 4
_PNG_DOTS_PER_MM = 12


def _paint(chart: Chart, device: QPaintDevice, scale: float) -> None:
    with QPainter(device) as painter:
        painter.scale(scale, scale)
        font = QFont(painter.font())
        font.setPixelSize(12)
        painter.setFont(font)
        page = QRectF(0, 0, _WIDTH_MM * _UNITS_PER_MM, _HEIGHT_MM * _UNITS_PER_MM)
        painter.fillRect(page, "white")
        chart.paint(painter, page.adjusted(6, 8, -4, -6), LIGHT)


def save_chart(chart: Chart, destination: Destination) -> None:
    """As SVG or PDF if the name says so, else PNG."""
    buffer, suffix = QBuffer(), destination.path.suffix.lower()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    size = QSize(_WIDTH_MM * _UNITS_PER_MM, _HEIGHT_MM * _UNITS_PER_MM)
    if suffix == ".svg":
        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setResolution(round(25.4 * _UNITS_PER_MM))
        svg.setSize(size)
        svg.setViewBox(QRect(0, 0, size.width(), size.height()))
        svg.setTitle("Tempo and loudness by bar")
        _paint(chart, svg, 1)
    elif suffix == ".pdf":
        pdf = QPdfWriter(buffer)
        pdf.setPageSize(QPageSize(QSizeF(_WIDTH_MM, _HEIGHT_MM), QPageSize.Unit.Millimeter))
        pdf.setPageMargins(QMarginsF())
        pdf.setResolution(round(25.4 * _UNITS_PER_MM))
        _paint(chart, pdf, pdf.width() / size.width())
    else:
        image = QImage(size * (_PNG_DOTS_PER_MM // _UNITS_PER_MM), QImage.Format.Format_RGB32)
        _paint(chart, image, _PNG_DOTS_PER_MM / _UNITS_PER_MM)
        image.setDotsPerMeterX(1000 * _PNG_DOTS_PER_MM)
        image.setDotsPerMeterY(1000 * _PNG_DOTS_PER_MM)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    kind = {".svg": FileKind.SVG, ".pdf": FileKind.OWN_PDF}.get(suffix, FileKind.PNG)
    destination.write(kind, bytes(buffer.data().data()))
