"""Paints printed pages from their tiles."""

from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from player.pages.facsimile import Facsimile
from player.pages.system_crops import Cropper
from player.score.analysis import Analysis
from player.score.score import Score
from player.ui.common import theme
from player.ui.common.theme import LIGHT, colour
from player.ui.printed.layout import PagePiece, PrintedLayout
from player.ui.printed.tiles import PageTiles, Patch
from player.ui.score.page import Heights

_TILE_PIXELS = 1_500_000
_DIMMED_PAPER = "#e6e3dc"


class PrintedPage(PrintedLayout):
    """Printed pages in the score view: their layout, and the painting of it from tiles."""

    def __init__(
        self,
        score: Score | None,
        facsimile: Facsimile | None,
        systems_only: bool,
        page_px: int,
        room_px: float,
        analysis: Analysis,
        cropper: Cropper,
        tiles: PageTiles,
    ) -> None:
        super().__init__(score, facsimile, systems_only, page_px, room_px, analysis, cropper)
        self._tiles = tiles

    def _patches(self, top: float, bottom: float, ratio: float) -> Iterator[tuple[PagePiece, Patch]]:
        """Yields the tiles between two heights, as slices across each piece that are a whole number of screen pixels
        high.
        """
        for piece in self.pieces_between(top, bottom):
            if not self.facsimile or not (source := self.facsimile.surfaces[piece.surface_index].source):
                continue
            width, height = (max(round(side * ratio), 1) for side in (piece.rect.width(), piece.rect.height()))
            band = max(_TILE_PIXELS // width, 64)
            first = max(0, int((top - piece.rect.top()) * ratio) // band * band)
            for row in range(first, min(height, round((bottom - piece.rect.top()) * ratio) + 1), band):
                rows = min(band, height - row)
                low, high = (piece.region.top + piece.region.height * edge / height for edge in (row, row + rows))
                yield piece, Patch(source, piece.region._replace(top=low, bottom=high), (width, rows))

    def _tiles_needed(self, wanted: list[Heights], pixel_ratio: float) -> list[Patch]:
        """Returns the tiles that the wanted parts of the page need."""
        return [patch for heights in wanted for _, patch in self._patches(*heights, pixel_ratio)]

    def prepare(self, wanted: list[Heights], pixel_ratio: float, seconds: float) -> None:
        self._tiles.want(self._tiles_needed(wanted, pixel_ratio), seconds)

    def is_ready(self, wanted: list[Heights], pixel_ratio: float) -> bool:
        return not self._tiles.pending_tiles(self._tiles_needed(wanted, pixel_ratio))

    def paint_paper(self, painter: QPainter, area: QRectF) -> None:
        look = theme.current()
        paper = colour("white" if look is LIGHT else _DIMMED_PAPER)
        painter.fillRect(area, paper if self.shows_systems else colour(look.hover))
        for rect in self.papers:
            if rect.bottom() + 2 >= area.top() and rect.top() - 1 <= area.bottom():
                painter.fillRect(rect.adjusted(-1, -1, 1, 2), colour(look.border))
                painter.fillRect(rect, paper)

    def ink(self) -> str:
        return LIGHT.ink

    def paint(self, painter: QPainter, area: QRectF, width_px: int) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)
        for piece, patch in self._patches(area.top(), area.bottom(), painter.device().devicePixelRatioF()):
            if image := self._tiles.image(patch):
                painter.drawImage(piece.rect_of(patch.region), image)
                continue
            painter.save()
            painter.setClipRect(piece.rect_of(patch.region))
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
            for region, image in self._tiles.stand_ins(patch):
                painter.drawImage(piece.rect_of(region), image)
            painter.restore()
        painter.restore()
        for piece in self.pieces_between(area.top(), area.bottom()):
            if fault := self._fault(piece):
                self._paint_outline(painter, piece, fault)

    def _fault(self, piece: PagePiece) -> str:
        """Returns why a piece's picture cannot be shown, or "" if it can."""
        assert self.facsimile
        surface = self.facsimile.surfaces[piece.surface_index]
        if surface.source:
            return self._tiles.faults.get(surface.source, "")
        return surface.graphic.fault if surface.graphic else "the file names no picture of it"

    def _paint_outline(self, painter: QPainter, piece: PagePiece, fault: str) -> None:
        """Paints the outlines and numbers of the bars, so that they can be followed without their picture."""
        assert self.facsimile and self.score
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for system in self.facsimile.systems_by_surface.get(piece.surface_index, ()):
            for zone in system.zones:
                if piece.rect.contains((rect := self.zone_rect(zone)).center()):
                    painter.setPen(colour(LIGHT.border))
                    painter.drawRoundedRect(rect.adjusted(1, 1, -1, -1), 4, 4)
                    painter.setPen(colour(LIGHT.muted))
                    painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, self.score.bar_label(zone.bars[0]))
        if not self.shows_systems and not piece.region.top:
            painter.setPen(colour(LIGHT.muted))
            text = f"Page {piece.surface_index + 1} cannot be shown: {fault}."
            painter.drawText(QRectF(piece.rect.topLeft() + QPointF(12, 8), piece.rect.bottomRight()), text)

    def paint_tinted(self, painter: QPainter, rect: QRectF, colour_name: str) -> None:
        """Does nothing, since no note has a known place on a printed page."""
