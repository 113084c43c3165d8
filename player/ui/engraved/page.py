"""Paints engraved systems from their cached pictures."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from player.engrave.engraving import Engraving
from player.engrave.system_map import SystemMap
from player.score.analysis import Analysis
from player.score.score import Score
from player.ui.common import theme
from player.ui.common.fonts import text_font
from player.ui.common.theme import colour
from player.ui.engraved.layout import EngravedSystemRow, Layout
from player.ui.engraved.tiles import TileName, Tiles
from player.ui.score.page import MARGIN_PX, Heights

_WIDEST_VIEW_PX = 4000


class EngravedPage(Layout):
    """An engraved page: its layout, and the painting of it from tiles."""

    def __init__(
        self,
        score: Score | None,
        engraving: Engraving,
        scale: float,
        analysis: Analysis,
        system_maps: dict[int, SystemMap],
        tiles: Tiles,
    ) -> None:
        super().__init__(score, engraving, scale, analysis, system_maps)
        self._tiles = tiles
        self._across = 0.0, float(_WIDEST_VIEW_PX)

    def look_across(self, left: float, right: float) -> None:
        self._across = left, right + (right - left) / 2

    def _tiles_for(self, wanted: list[Heights], pixel_ratio: float) -> list[TileName]:
        """Returns the tiles that the wanted parts of the page need, after setting their scale and colour."""
        self._tiles.set_look(self.scale, pixel_ratio, theme.current().ink)
        left, right = self._across
        areas = (QRectF(left, top, right - left, bottom - top) for top, bottom in wanted)
        return [name for area in areas for name, _ in self.cells_in(area)]

    def prepare(self, wanted: list[Heights], pixel_ratio: float, seconds: float) -> None:
        self._tiles.work(self._tiles_for(wanted, pixel_ratio), seconds)

    def is_ready(self, wanted: list[Heights], pixel_ratio: float) -> bool:
        return not self._tiles.missing(self._tiles_for(wanted, pixel_ratio))

    def paint(self, painter: QPainter, area: QRectF, width_px: int) -> None:
        for name, corner in self.cells_in(area):
            if image := self._tiles.image(name):
                painter.drawImage(corner, image)
        for row in self.rows_between(area.top(), area.bottom()):
            if row.text:
                _paint_text(painter, row, width_px)

    def paint_tinted(self, painter: QPainter, rect: QRectF, colour_name: str) -> None:
        for name, origin in self.cells_in(rect):
            if image := self._tiles.image(name):
                ratio = image.devicePixelRatio()
                pixels = QRectF((rect.topLeft() - origin) * ratio, rect.size() * ratio).toAlignedRect()
                piece = image.copy(pixels)
                with QPainter(piece) as tinting:
                    tinting.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
                    tinting.fillRect(piece.rect(), colour(colour_name))
                painter.drawImage(origin + QPointF(pixels.topLeft()) / ratio, piece)


def _paint_text(painter: QPainter, row: EngravedSystemRow, width_px: int) -> None:
    """Paints a row that holds a movement's heading or a message."""
    painter.save()
    if row.is_heading:
        font = text_font(bold=True)
        font.setPixelSize(21)
        painter.setFont(font)
    painter.setPen(colour(theme.current().ink if row.is_heading else theme.current().muted))
    rect = QRectF(2 * MARGIN_PX, row.top, width_px - 4 * MARGIN_PX, row.height)
    across = Qt.AlignmentFlag.AlignLeft if row.is_heading else Qt.AlignmentFlag.AlignHCenter
    painter.drawText(rect, across | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap, row.text)
    painter.restore()
