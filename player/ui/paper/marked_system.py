"""Systems with their marks, for paper: what the handout and the music example share."""

import zlib
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from player.engrave.analysis_marks import Marking, Room, Shape
from player.engrave.system_map import SystemMap
from player.engrave.systems import INK, Box, System
from player.score.analysis import Analysis
from player.score.score import Score
from player.ui.engraved.fonts import draw_line
from player.ui.score.marks import paint_shapes


class MarkedSystem(NamedTuple):
    system: System
    room: Room
    shapes: list[Shape]
    boxes: list[Box]
    """Around its marks."""
    picture: bytes
    """Of a printed one."""

    @classmethod
    def of(
        cls, score: Score, analysis: Analysis, system: System, picture: bytes = b"", is_written_on: bool = False
    ) -> "MarkedSystem":
        marking = Marking(SystemMap(score, system), analysis, is_written_on)
        return cls(system, marking.room, marking.shapes(), [one.box for one in marking.drawn()], picture)

    @property
    def height(self) -> float:
        return self.room.above + self.system.height + self.room.below

    def paint(self, painter: QPainter, outlined: bool = False) -> None:
        """In drawing units, from the top of its room. With `outlined`, text becomes shapes, which need no font."""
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
