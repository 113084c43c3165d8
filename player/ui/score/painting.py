"""Paints the score's page. Highlights go under or over cached pictures; nothing is engraved again for them."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPen

from player.ui import theme
from player.ui.score.fonts import text_font
from player.ui.score.layout import MARGIN_PX, Layout, Row
from player.ui.score.tiles import BAND_PX, Tiles
from player.ui.theme import colour


class Sounding(NamedTuple):
    """What is lit, in page coordinates."""

    bar: QRectF | None = None
    cursor: QRectF | None = None
    notes: tuple[QRectF, ...] = ()
    anchored: bool = False

    def extent(self) -> QRectF:
        result = QRectF()
        for rect in (self.bar, self.cursor, *self.notes):
            if rect is not None:
                result = result.united(rect.adjusted(-14, -14, 14, 14))
        return result


def paint_bar(painter: QPainter, sounding: Sounding) -> None:
    """An estimated bar is paler, with a dashed edge."""
    if sounding.bar is not None:
        highlight = theme.current().highlight
        style = Qt.PenStyle.SolidLine if sounding.anchored else Qt.PenStyle.DashLine
        painter.setPen(QPen(colour(highlight, 0.9), 1.3, style))
        painter.setBrush(colour(highlight, 0.27 if sounding.anchored else 0.18))
        painter.drawRoundedRect(sounding.bar, 5, 5)


def paint_marks(painter: QPainter, rects: list[QRectF], name: str, space_px: float) -> None:
    padding = 0.45 * space_px
    painter.setPen(QPen(colour(name, 0.75), 1.2))
    for rect in rects:
        painter.setBrush(colour(name, 0.25 if rect.height() < 3 * space_px else 0.08))
        painter.drawRoundedRect(rect.adjusted(-padding, -padding, padding, padding), 2 * padding, 2 * padding)


def paint_page(painter: QPainter, layout: Layout, tiles: Tiles, area: QRectF, width_px: int, font: QFont) -> None:
    for row, system, band in layout.bands_between(area.top(), area.bottom()):
        if image := tiles.image(system, band):
            painter.drawImage(QPointF(MARGIN_PX, row.top + band * BAND_PX), image)
    for row in layout.rows_between(area.top(), area.bottom()):
        if row.text:
            _paint_text(painter, row, width_px, font)


def _paint_text(painter: QPainter, row: Row, width_px: int, font: QFont) -> None:
    if row.is_heading:
        font = text_font(bold=True)
        font.setPixelSize(21)
    painter.setFont(font)
    painter.setPen(colour(theme.current().ink if row.is_heading else theme.current().muted))
    rect = QRectF(2 * MARGIN_PX, row.top, width_px - 4 * MARGIN_PX, row.height)
    across = Qt.AlignmentFlag.AlignLeft if row.is_heading else Qt.AlignmentFlag.AlignHCenter
    painter.drawText(rect, across | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap, row.text)


def paint_cursor(painter: QPainter, sounding: Sounding, layout: Layout, tiles: Tiles) -> None:
    name, space_px = theme.current().cursor, layout.space_px
    painter.setPen(Qt.PenStyle.NoPen)
    for note in sounding.notes:
        painter.setBrush(colour(name, 0.22))
        painter.drawEllipse(note.center(), note.width() / 2 + 0.55 * space_px, note.height() / 2 + 0.55 * space_px)
        _paint_tinted(painter, note, name, layout, tiles)
    if sounding.cursor is not None:
        painter.setBrush(colour(name, 0.75))
        painter.drawRoundedRect(sounding.cursor.adjusted(-1, 0, 1, 0), 1, 1)


def _paint_tinted(painter: QPainter, rect: QRectF, name: str, layout: Layout, tiles: Tiles) -> None:
    """The page's own ink inside a rectangle, in another colour, so that a hollow note head stays hollow."""
    for row, system, band in layout.bands_between(rect.top(), rect.bottom()):
        if image := tiles.image(system, band):
            origin, ratio = QPointF(MARGIN_PX, row.top + band * BAND_PX), image.devicePixelRatio()
            pixels = QRectF((rect.topLeft() - origin) * ratio, rect.size() * ratio).toAlignedRect()
            piece = image.copy(pixels)
            with QPainter(piece) as tinting:
                tinting.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
                tinting.fillRect(piece.rect(), colour(name))
            painter.drawImage(origin + QPointF(pixels.topLeft()) / ratio, piece)


def paint_leader(painter: QPainter, card: QRectF, place: QRectF) -> None:
    """A line from a card to the place that it speaks of."""
    below = card.top() >= place.bottom()
    tip = QPointF(place.left(), place.bottom() if below else place.top())
    x = min(max(tip.x(), card.left() + 6), card.right() - 6)
    painter.setPen(QPen(colour(theme.current().annotation, 0.8), 1.3))
    painter.setBrush(colour(theme.current().annotation))
    painter.drawLine(QPointF(x, min(max(tip.y(), card.top() + 4), card.bottom() - 4)), tip)
    painter.drawEllipse(tip, 2.5, 2.5)
