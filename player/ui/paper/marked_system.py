"""Systems with their marks, for paper: what the handout and the music example share."""

import zlib
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from player.base.progress import Progress
from player.engrave.analysis_marks import Room, SystemMarks
from player.engrave.shapes import Shape
from player.engrave.system_map import SystemMap
from player.engrave.systems import INK, Box, System
from player.export.system_source import MovementSystems, OutputSystem, SystemSource
from player.score.analysis import Analysis
from player.ui.common.fonts import draw_line
from player.ui.score.marks import paint_shapes


class MarkedSystem(NamedTuple):
    """An engraved or printed system with the marks of the analysis, ready to paint."""

    system: System
    room: Room
    """The space that the marks need above and below the system."""
    shapes: list[Shape]
    boxes: list[Box]
    """The box around each mark."""
    picture: bytes
    """The image file of a printed system. It is empty for an engraved one."""

    @property
    def height(self) -> float:
        """The height with the room for the marks, in drawing units."""
        return self.room.above + self.system.height + self.room.below

    def paint(self, painter: QPainter, outlined: bool = False) -> None:
        """Paints the system and its marks in drawing units, from the top of its room.

        With `outlined`, text becomes shapes, which need no font.
        """
        whole = QRectF(0, 0, self.system.width, self.system.height)
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.translate(0, self.room.above)
        if self.picture:
            # In a PDF, a picture takes the opacity of whatever brush was used last.
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawImage(whole, QImage.fromData(self.picture))
        paint_shapes(painter, self.shapes, "black", outlined)
        for shapes in self.system.shapes:
            QSvgRenderer(QByteArray(zlib.decompress(shapes).replace(INK.encode(), b"#000000"))).render(painter, whole)
        for line in self.system.texts:
            draw_line(painter, line, "black", outlined)
        painter.restore()


def marked_systems(
    source: SystemSource,
    movements: list[MovementSystems],
    analysis: Analysis,
    progress: Progress,
    is_written_on: bool = False,
) -> list[list[MarkedSystem]]:
    """Returns each movement's systems, ready to paint. With `is_written_on`, the marks leave room for handwriting."""
    pictures = source.pictures([one for movement in movements for one in movement.systems], "JPEG", progress)

    def mark_system(one: OutputSystem) -> MarkedSystem:
        marking = SystemMarks(SystemMap(source.score, one.system), analysis, is_written_on)
        picture = b"" if one.crop is None else pictures[one.crop]
        return MarkedSystem(one.system, marking.room, marking.shapes(), [mark.box for mark in marking.drawn()], picture)

    return [[mark_system(one) for one in movement.systems] for movement in movements]
