"""Pictures of systems at the screen's resolution, drawn a few milliseconds at a time so that nothing stalls."""

import math
import time
import zlib
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from player.engrave.systems import INK, System
from player.ui.engraved.fonts import draw_line

BAND_PX = 512
"""Tall systems are drawn in bands of this many logical pixels."""
_BUDGET_BYTES = 96_000_000
_TEXTS_PER_STEP = 12


@dataclass
class _Tile:
    system: System  # held so that its id is not reused
    image: QImage
    steps: Iterator[None] | None


def draw_system(image: QImage, system: System, scale: float, top_px: float, ink: str) -> Iterator[None]:
    """Draws a little each time it is advanced. `scale` is logical pixels for a drawing unit."""

    def painter() -> QPainter:
        result = QPainter(image)
        result.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        result.translate(0, -top_px)
        result.scale(scale, scale)
        return result

    for shapes in system.shapes:
        renderer = QSvgRenderer(QByteArray(zlib.decompress(shapes).replace(INK.encode(), ink.encode())))
        with painter() as drawing:
            renderer.render(drawing, QRectF(0, 0, system.width, system.height))
        yield
    for first in range(0, len(system.texts), _TEXTS_PER_STEP):
        with painter() as drawing:
            for line in system.texts[first : first + _TEXTS_PER_STEP]:
                draw_line(drawing, line, ink)
        yield


class Tiles:
    def __init__(self) -> None:
        self._tiles: OrderedDict[tuple[int, int], _Tile] = OrderedDict()
        self._look = (0.0, 0.0, "")

    def set_look(self, scale: float, pixel_ratio: float, ink: str) -> None:
        if self._look != (scale, pixel_ratio, ink):
            self._look = scale, pixel_ratio, ink
            self._tiles.clear()

    def clear(self) -> None:
        self._tiles.clear()

    def image(self, system: System, band: int) -> QImage | None:
        """As far as it has been drawn."""
        tile = self._tiles.get((id(system), band))
        return tile.image if tile else None

    def missing(self, wanted: Iterable[tuple[System, int]]) -> bool:
        tiles = (self._tiles.get((id(system), band)) for system, band in wanted)
        return any(tile is None or tile.steps is not None for tile in tiles)

    def work(self, wanted: list[tuple[System, int]], seconds: float) -> None:
        """Draw the first of these that are unfinished, for about this long."""
        deadline = time.perf_counter() + seconds
        for system, band in wanted:
            tile = self._tile(system, band, keep=len(wanted))
            for _ in tile.steps or ():
                if time.perf_counter() > deadline:
                    return
            tile.steps = None

    def _tile(self, system: System, band: int, keep: int) -> _Tile:
        key = id(system), band
        if key not in self._tiles:
            scale, ratio, ink = self._look
            height_px = min(BAND_PX, system.height * scale - band * BAND_PX)
            size = math.ceil(system.width * scale * ratio), max(1, math.ceil(height_px * ratio))
            image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(ratio)
            image.fill(Qt.GlobalColor.transparent)
            self._tiles[key] = _Tile(system, image, draw_system(image, system, scale, band * BAND_PX, ink))
            while len(self._tiles) > keep and sum(t.image.sizeInBytes() for t in self._tiles.values()) > _BUDGET_BYTES:
                self._tiles.popitem(last=False)
        self._tiles.move_to_end(key)
        return self._tiles[key]
