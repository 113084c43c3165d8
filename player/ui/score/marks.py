"""Paints the analysis (spans, chord labels and markers) on the page, and finds the mark under the pointer."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from player.engrave.analysis_marks import Disc, DrawnMark, Rule, Shape, SystemMarks, Tint
from player.engrave.systems import STAFF_SPACE, Box, TextLine, TextRun
from player.mei.xml import Element
from player.score.analysis import Analysis, Marker
from player.score.chords import ChordLabel
from player.score.spans import Passage, ScoreSpan
from player.ui.common import theme
from player.ui.common.fonts import draw_line
from player.ui.common.theme import colour
from player.ui.score.page import Page, PlacedSystem

_RULE_WIDTH = 0.17 * STAFF_SPACE


def box_rect(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.right - box.left, box.bottom - box.top)


def paint_shapes(painter: QPainter, shapes: Iterable[Shape], ink: str, outlined: bool = False) -> None:
    """Paints the lines, discs and texts of marks, with a painter that is scaled to drawing units.

    `ink` is the colour of text that has none of its own. With `outlined`, letters are drawn as shapes.
    """
    for shape in shapes:
        if isinstance(shape, Rule):
            painter.setPen(QPen(colour(shape.colour), _RULE_WIDTH, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline([QPointF(*point) for point in shape.points])
        elif isinstance(shape, Disc):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(shape.colour, shape.opacity))
            painter.drawEllipse(box_rect(shape.box))
        else:
            run = TextRun(shape.text, shape.size, shape.is_bold, shape.is_italic, "", shape.colour or None)
            draw_line(painter, TextLine(shape.x, shape.baseline, "start", [run]), ink, outlined)


class MarkHit(NamedTuple):
    """A mark of the analysis, and its rectangle on the page."""

    drawn: DrawnMark
    rect: QRectF


class PageMarks:
    """The marks of an analysis on one page. A system's shapes are worked out when it first comes into view."""

    def __init__(self, page: Page, analysis: Analysis) -> None:
        self._page = page
        self.analysis = analysis
        self._marks_by_system: dict[int, tuple[list[DrawnMark], list[Tint]]] = {}

    def systems_between(self, top: float, bottom: float) -> Iterator[PlacedSystem]:
        """Yields the systems that stand between two heights on the page."""
        return (placed for row in self._page.rows_between(top, bottom) for placed in self._page.systems_in(row))

    def _marks_of(self, placed: PlacedSystem) -> tuple[list[DrawnMark], list[Tint]]:
        """Returns a system's marks and its coloured note heads, working them out the first time."""
        if id(placed.system_map) not in self._marks_by_system:
            marking = SystemMarks(placed.system_map, self.analysis)
            self._marks_by_system[id(placed.system_map)] = marking.drawn(), marking.tints()
        return self._marks_by_system[id(placed.system_map)]

    def found_between(self, top: float, bottom: float) -> Iterator[MarkHit]:
        """Yields the marks of the systems that stand between two heights on the page."""
        systems = self.systems_between(top, bottom) if self.analysis else ()
        return (MarkHit(drawn, placed.rect_of(drawn.box)) for placed in systems for drawn in self._marks_of(placed)[0])

    def at(self, point: QPointF) -> MarkHit | None:
        """Returns the mark under a point of the page, or else one just beside it."""
        near = (
            one for one in self.found_between(point.y(), point.y()) if one.rect.adjusted(-4, 0, 4, 0).contains(point)
        )
        return min(near, key=lambda one: not one.rect.contains(point), default=None)

    def chord_rects(self, chords: Collection[ChordLabel], top: float, bottom: float) -> list[QRectF]:
        """Returns where these chord labels are drawn, in the systems between two heights."""
        return [rect for drawn, rect in self.found_between(top, bottom) if drawn.subject in chords] if chords else []

    def passage_rects(self, passage: Passage, top: float, bottom: float) -> Iterator[QRectF]:
        """Yields a rectangle over the staves for each part of a passage, in the systems between two heights."""
        for placed in self.systems_between(top, bottom):
            for start, end in placed.system_map.stretches:
                if start < passage.end and passage.start < end:
                    left, right = map(placed.system_map.edge_at, (max(start, passage.start), min(end, passage.end)))
                    yield placed.rect_of(placed.system_map.system.staves._replace(left=left, right=right))

    def paint_under(self, painter: QPainter, area: QRectF, selected: Collection[Element]) -> None:
        """Paints the marks and the halos of notes, and shades the selected marks. Call it before painting the music."""
        if not self.analysis:
            return
        look = theme.current()
        for placed in self.systems_between(area.top(), area.bottom()):
            drawn, tints = self._marks_of(placed)
            painter.save()
            painter.translate(placed.origin)
            painter.scale(placed.scale, placed.scale)
            paint_shapes(painter, (tint.halo for tint in tints), "")
            for one in drawn:
                # A span's label may be longer than its bracket.
                label_px = 600 if isinstance(one.subject, ScoreSpan) else 0
                if not placed.rect_of(one.box).adjusted(-9, -9, label_px + 9, 9).intersects(area):
                    continue
                if not isinstance(one.subject, Marker) and one.subject.element in selected:
                    painter.fillRect(box_rect(one.box), colour(look.accent, 0.2))
                paint_shapes(painter, one.shapes, self._page.ink())
            painter.restore()

    def paint_over(self, painter: QPainter, area: QRectF) -> None:
        """Colours the note heads that the analysis picks out. Call it after painting the music."""
        if not self.analysis:
            return
        is_light = theme.current() is theme.LIGHT
        for placed in self.systems_between(area.top(), area.bottom()):
            for head, name, is_halo_only in self._marks_of(placed)[1]:
                if not is_halo_only and (rect := placed.rect_of(head)).intersects(area):
                    self._page.paint_tinted(painter, rect, name if is_light else colour(name).lighter(160).name())
