"""Saves a drawing as a figure for a paper, on white, in PDF, SVG or PNG."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QRectF, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from player.base.file_kinds import FileKind
from player.base.files import Destination

UNITS_PER_MM = 4
FIGURE_KINDS = "PDF (*.pdf);;SVG (*.svg);;PNG (*.png)"
_PNG_DOTS_PER_MM = 12


def figure_kind(destination: Destination) -> FileKind:
    """Returns SVG or PDF if the destination's suffix says so, and otherwise PNG."""
    return {".svg": FileKind.SVG, ".pdf": FileKind.OWN_PDF}.get(destination.path.suffix.lower(), FileKind.PNG)


def save_figure(
    size_mm: QSizeF, title: str, paint: Callable[[QPainter, QRectF], None], destination: Destination
) -> None:
    """Writes what `paint` draws as SVG or PDF if the destination's suffix says so, and otherwise as PNG.

    `paint` is given the rectangle of the whole figure, in units of which `UNITS_PER_MM` make a millimetre.
    """
    buffer = QBuffer()
    kind = figure_kind(destination)
    size = (size_mm * UNITS_PER_MM).toSize()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)

    def draw(device: QPaintDevice, scale: float) -> None:
        with QPainter(device) as painter:
            painter.scale(scale, scale)
            painter.fillRect(whole := QRectF(0, 0, size.width(), size.height()), "white")
            paint(painter, whole)

    if kind is FileKind.SVG:
        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setResolution(round(25.4 * UNITS_PER_MM))
        svg.setSize(size)
        svg.setViewBox(QRect(0, 0, size.width(), size.height()))
        svg.setTitle(title)
        draw(svg, 1)
    elif kind is FileKind.OWN_PDF:
        pdf = QPdfWriter(buffer)
        pdf.setPageSize(QPageSize(size_mm, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
        pdf.setPageMargins(QMarginsF())
        pdf.setResolution(round(25.4 * UNITS_PER_MM))
        draw(pdf, pdf.width() / size.width())
    else:
        image = QImage(size * (_PNG_DOTS_PER_MM // UNITS_PER_MM), QImage.Format.Format_RGB32)
        draw(image, _PNG_DOTS_PER_MM / UNITS_PER_MM)
        image.setDotsPerMeterX(1000 * _PNG_DOTS_PER_MM)
        image.setDotsPerMeterY(1000 * _PNG_DOTS_PER_MM)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    destination.write(kind, bytes(buffer.data().data()))
