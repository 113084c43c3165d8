"""Paints the analysis (spans, chord labels and markers) on the page, and finds the mark under the pointer."""

from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from player.engrave.analysis_marks import Tint, drawn_marks
from player.engrave.shapes import Disc, DrawnMark, Rule, Shape
from player.engrave.systems import Box, TextLine, TextRun
from player.mei.xml import Element
from player.score.analysis import Analysis, Marker
from player.score.chords import ChordLabel
from player.score.spans import Passage, ScoreSpan
from player.ui.common import theme
from player.ui.common.fonts import draw_line
from player.ui.common.theme import colour
from player.ui.score.page import Page, PlacedSystem

_EDGE_PX = 7


def box_rect(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.right - box.left, box.bottom - box.top)


@lru_cache(256)
def _pen(colour_name: str, width: float, dashes: tuple[float, ...]) -> QPen:
    """Returns the pen for a rule. It is kept, since making one takes longer than drawing with it."""
    pen = QPen(colour(colour_name), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashes:
        pen.setDashPattern([length / width for length in dashes])
    return pen


def paint_shapes(painter: QPainter, shapes: Iterable[Shape], ink: str, outlined: bool = False) -> None:
    """Paints the lines, discs and texts of marks, with a painter that is scaled to drawing units.

    `ink` is the colour of text that has none of its own. With `outlined`, letters are drawn as shapes.
    """
    for shape in shapes:
        if isinstance(shape, Rule):
            painter.setPen(_pen(shape.colour, shape.width, tuple(shape.dashes)))
            painter.drawPolyline([QPointF(*point) for point in shape.points])
        elif isinstance(shape, Disc):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(shape.colour, shape.opacity))
            painter.drawRoundedRect(box_rect(shape.box), shape.radius, shape.radius)
        else:
            run = TextRun(shape.text, shape.size, shape.is_bold, shape.is_italic, "", shape.colour or None)
            painter.save()
            painter.setOpacity(painter.opacity() * shape.opacity)
            draw_line(painter, TextLine(shape.x, shape.baseline, "start", [run]), ink, outlined)
            painter.restore()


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
        self._shown_selected: Collection[Element] = ()

    def systems_between(self, top: float, bottom: float) -> Iterator[PlacedSystem]:
        """Yields the systems that stand between two heights on the page."""
        return (placed for row in self._page.rows_between(top, bottom) for placed in self._page.systems_in(row))

    def _marks_of(self, placed: PlacedSystem) -> tuple[list[DrawnMark], list[Tint]]:
        """Returns a system's marks and its coloured note heads, working them out the first time."""
        if id(placed.system_map) not in self._marks_by_system:
            self._marks_by_system[id(placed.system_map)] = drawn_marks(placed.system_map, self.analysis)
        return self._marks_by_system[id(placed.system_map)]

    def found_between(self, top: float, bottom: float) -> Iterator[MarkHit]:
        """Yields the marks of the systems that stand between two heights on the page."""
        systems = self.systems_between(top, bottom) if self.analysis else ()
        return (MarkHit(drawn, placed.rect_of(drawn.box)) for placed in systems for drawn in self._marks_of(placed)[0])

    def at(self, point: QPointF) -> MarkHit | None:
        """Returns the smallest mark under a point of the page, or else one just beside it.

        The ends of a bracket that several spans share belong to the one that is shown as selected.
        """
        for drawn, rect in self._selected_shared_brackets(point.y()):
            is_at_an_end = min(abs(point.x() - rect.left()), abs(point.x() - rect.right())) < _EDGE_PX
            if is_at_an_end and rect.adjusted(-4, 0, 4, 0).contains(point):
                return MarkHit(drawn, rect)
        near = (
            one for one in self.found_between(point.y(), point.y()) if one.rect.adjusted(-4, 0, 4, 0).contains(point)
        )
        return min(near, key=lambda one: (not one.rect.contains(point), one.rect.width()), default=None)

    def _selected_shared_brackets(self, y: float) -> Iterator[MarkHit]:
        """Yields the brackets in which a selected span is only a label, in the systems at a height on the page."""
        for placed in self.systems_between(y, y) if self._shown_selected else ():
            for drawn in self._marks_of(placed)[0]:
                if drawn.shared_bracket and self._is_selected(drawn):
                    yield MarkHit(drawn.shared_bracket, placed.rect_of(drawn.shared_bracket.box))

    def _is_selected(self, drawn: DrawnMark) -> bool:
        return not isinstance(drawn.subject, Marker) and drawn.subject.element in self._shown_selected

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
        self._shown_selected = set(selected)
        for placed in self.systems_between(area.top(), area.bottom()):
            drawn, tints = self._marks_of(placed)
            painter.save()
            painter.translate(placed.origin)
            painter.scale(placed.scale, placed.scale)
            paint_shapes(painter, (tint.halo for tint in tints), "")
            for one in drawn:
                if one.shared_bracket and self._is_selected(one):
                    painter.fillRect(box_rect(one.shared_bracket.box), colour(look.accent, 0.08))
                # A span's label may be longer than its bracket.
                label_px = 600 if isinstance(one.subject, ScoreSpan) else 0
                if not placed.rect_of(one.box).adjusted(-9, -9, label_px + 9, 9).intersects(area):
                    continue
                if self._is_selected(one):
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
