"""Pictures of systems at the screen's resolution, drawn a few milliseconds at a time so that nothing stalls."""

import math
import time
import zlib
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from player.engrave.systems import INK, System
from player.ui.common.fonts import draw_line

# Tall and long systems are drawn in tiles of this many logical pixels.
TILE_HEIGHT_PX = 512
COLUMN_PX = 2048
_BUDGET_BYTES = 96_000_000
_TEXTS_PER_STEP = 12
_OVERHANG = 20_000
"""In drawing units: how far a text may run from where it is anchored."""


class Cell(NamedTuple):
    """The position of a tile in its system: `row` counts down, and `column` across."""

    row: int
    column: int

    @property
    def corner(self) -> QPointF:
        return QPointF(self.column * COLUMN_PX, self.row * TILE_HEIGHT_PX)


class TileName(NamedTuple):
    """Which tile is meant: its system, the pixels for one drawing unit of that, and its cell."""

    system: System
    scale: float
    cell: Cell

    @property
    def key(self) -> tuple[int, float, Cell]:
        return id(self.system), self.scale, self.cell


@dataclass
class _Tile:
    system: System  # held so that its id is not reused
    image: QImage
    steps: Iterator[None] | None


def draw_system(image: QImage, system: System, scale: float, corner: QPointF, ink: str) -> Iterator[None]:
    """Draws the part of a system from `corner` on into an image, a little each time the iterator is advanced.

    `scale` is the number of logical pixels for one drawing unit.
    """

    def painter() -> QPainter:
        result = QPainter(image)
        result.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        result.translate(-corner)
        result.scale(scale, scale)
        return result

    left, right = corner.x() / scale - _OVERHANG, (corner.x() + COLUMN_PX) / scale + _OVERHANG
    texts = [line for line in system.texts if left < line.x < right]
    for shapes, reach in zip(system.shapes, system.reaches, strict=True):
        if reach[1] < left or reach[0] > right:
            continue
        renderer = QSvgRenderer(QByteArray(zlib.decompress(shapes).replace(INK.encode(), ink.encode())))
        with painter() as drawing:
            renderer.render(drawing, QRectF(0, 0, system.width, system.height))
        yield
    for first in range(0, len(texts), _TEXTS_PER_STEP):
        with painter() as drawing:
            for line in texts[first : first + _TEXTS_PER_STEP]:
                draw_line(drawing, line, ink)
        yield


class Tiles:
    """A cache of the pictures of systems. When it is full, those unused for longest are dropped."""

    def __init__(self) -> None:
        self._tiles: OrderedDict[tuple[int, float, Cell], _Tile] = OrderedDict()
        self._look = (0.0, 0.0, "")

    def set_look(self, page_scale: float, pixel_ratio: float, ink: str) -> None:
        """Sets how tiles are drawn, and drops all of them if that has changed."""
        if self._look != (page_scale, pixel_ratio, ink):
            self._look = page_scale, pixel_ratio, ink
            self._tiles.clear()

    def clear(self) -> None:
        self._tiles.clear()

    def image(self, name: TileName) -> QImage | None:
        """Returns a tile's picture as far as it has been drawn, or None if it has not been begun."""
        tile = self._tiles.get(name.key)
        return tile.image if tile else None

    def missing(self, wanted: Iterable[TileName]) -> bool:
        """Tells whether any of these tiles is not finished."""
        tiles = (self._tiles.get(name.key) for name in wanted)
        return any(tile is None or tile.steps is not None for tile in tiles)

    def work(self, wanted: list[TileName], seconds: float) -> None:
        """Draws the unfinished ones among these tiles, in order, for about `seconds`."""
        deadline = time.perf_counter() + seconds
        for name in wanted:
            tile = self._tile(name, keep=len(wanted))
            for _ in tile.steps or ():
                if time.perf_counter() > deadline:
                    return
            tile.steps = None

    def _tile(self, name: TileName, keep: int) -> _Tile:
        """Returns a tile, beginning it if it is new. To make room it drops old ones, but leaves at least `keep`."""
        key = name.key
        if key not in self._tiles:
            system, scale, cell = name
            _, ratio, ink = self._look
            height_px = min(TILE_HEIGHT_PX, system.height * scale - cell.corner.y())
            size = (
                math.ceil(min(COLUMN_PX, system.width * scale - cell.corner.x()) * ratio),
                max(1, math.ceil(height_px * ratio)),
            )
            image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(ratio)
            image.fill(Qt.GlobalColor.transparent)
            self._tiles[key] = _Tile(system, image, draw_system(image, system, scale, cell.corner, ink))
            while len(self._tiles) > keep and sum(t.image.sizeInBytes() for t in self._tiles.values()) > _BUDGET_BYTES:
                self._tiles.popitem(last=False)
        self._tiles.move_to_end(key)
        return self._tiles[key]
