"""The analysis on the page: painting it, and what of it lies under a point."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from player.engrave.analysis_marks import Disc, DrawnMark, Marking, Rule, Shape, Tint
from player.engrave.systems import STAFF_SPACE, Box, TextLine, TextRun
from player.mei.xml import Element
from player.score.analysis import Analysis, Marker
from player.score.chords import ChordLabel
from player.score.spans import Passage, ScoreSpan
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.engraved.fonts import draw_line
from player.ui.score.page import Page, PlacedSystem

_RULE_WIDTH = 0.17 * STAFF_SPACE


def box_rect(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.right - box.left, box.bottom - box.top)


def paint_shapes(painter: QPainter, shapes: Iterable[Shape], ink: str, outlined: bool = False) -> None:
    """The painter is in drawing units."""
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
    drawn: DrawnMark
    rect: QRectF


class PageMarks:
    """For one page. A system's shapes are worked out when it first comes into view."""

    def __init__(self, page: Page, analysis: Analysis) -> None:
        self._page = page
        self.analysis = analysis
        self._known: dict[int, tuple[list[DrawnMark], list[Tint]]] = {}

    def lines_between(self, top: float, bottom: float) -> Iterator[PlacedSystem]:
        return (placed for strip in self._page.strips_between(top, bottom) for placed in self._page.lines_in(strip))

    def _of(self, placed: PlacedSystem) -> tuple[list[DrawnMark], list[Tint]]:
        if id(placed.line) not in self._known:
            marking = Marking(placed.line, self.analysis)
            self._known[id(placed.line)] = marking.drawn(), marking.tints()
        return self._known[id(placed.line)]

    def found_between(self, top: float, bottom: float) -> Iterator[MarkHit]:
        lines = self.lines_between(top, bottom) if self.analysis else ()
        return (MarkHit(drawn, placed.rect_of(drawn.box)) for placed in lines for drawn in self._of(placed)[0])

    def at(self, point: QPointF) -> MarkHit | None:
        near = (
            one for one in self.found_between(point.y(), point.y()) if one.rect.adjusted(-4, 0, 4, 0).contains(point)
        )
        return min(near, key=lambda one: not one.rect.contains(point), default=None)

    def chord_rects(self, chords: Collection[ChordLabel], top: float, bottom: float) -> list[QRectF]:
        return [rect for drawn, rect in self.found_between(top, bottom) if drawn.subject in chords] if chords else []

    def passage_rects(self, passage: Passage, top: float, bottom: float) -> Iterator[QRectF]:
        for placed in self.lines_between(top, bottom):
            for start, end in placed.line.stretches:
                if start < passage.end and passage.start < end:
                    left, right = map(placed.line.edge_at, (max(start, passage.start), min(end, passage.end)))
                    yield placed.rect_of(placed.line.system.staves._replace(left=left, right=right))

    def paint_under(self, painter: QPainter, area: QRectF, selected: Collection[Element]) -> None:
        """Before the page's ink."""
        look = theme.current()
        for placed in self.lines_between(area.top(), area.bottom()) if self.analysis else ():
            drawn, tints = self._of(placed)
            painter.save()
            painter.translate(placed.origin)
            painter.scale(placed.scale, placed.scale)
            paint_shapes(painter, (tint.halo for tint in tints), "")
            # A label may be longer than its bracket.
            for one in (
                one
                for one in drawn
                if placed.rect_of(one.box)
                .adjusted(-9, -9, 600 * isinstance(one.subject, ScoreSpan) + 9, 9)
                .intersects(area)
            ):
                if not isinstance(one.subject, Marker) and one.subject.element in selected:
                    painter.fillRect(box_rect(one.box), colour(look.accent, 0.2))
                paint_shapes(painter, one.shapes, self._page.ink())
            painter.restore()

    def paint_over(self, painter: QPainter, area: QRectF) -> None:
        is_light = theme.current() is theme.LIGHT
        for placed in self.lines_between(area.top(), area.bottom()) if self.analysis else ():
            for head, name, is_halo_only in self._of(placed)[1]:
                if not is_halo_only and (rect := placed.rect_of(head)).intersects(area):
                    self._page.paint_tinted(painter, rect, name if is_light else colour(name).lighter(160).name())
