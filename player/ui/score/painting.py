"""Paints the highlight, the cursor and the selection under or over the page, which is never remade for them."""

from functools import cache, reduce
from operator import add
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QRegion

from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.score.page import Page


class Highlight(NamedTuple):
    """What is highlighted because it sounds now, in the page's coordinates."""

    bar: QRectF | None = None
    cursor: QRectF | None = None
    notes: tuple[QRectF, ...] = ()
    anchored: bool = False
    words: tuple[QRectF, ...] = ()
    """The chord labels and syllables that sound."""
    lap: int | None = None
    """Which verse is sung, from 0, where there are several."""

    def extent(self) -> QRectF:
        """Returns a rectangle around everything that is painted for this highlight."""
        result = QRectF()
        for rect in (self.bar, self.cursor, *self.notes, *self.words):
            if rect is not None:
                result = result.united(_halo(rect))
        return result

    def only_cursor_moved_since(self, before: "Highlight") -> bool:
        """Tells whether nothing but the cursor and the sounding notes differs from `before`."""
        if self.cursor is None or before.cursor is None:
            return False
        return (self.bar, self.anchored, self.words, self.lap) == (
            before.bar,
            before.anchored,
            before.words,
            before.lap,
        )

    def region_changed_since(self, before: "Highlight", origin: QPointF) -> QRegion:
        """Returns the region to repaint when only the cursor and the notes have changed.

        The region is in the coordinates of a view whose top left corner is at `origin`.
        """
        assert self.cursor is not None and before.cursor is not None
        rects = [self.cursor.united(before.cursor).adjusted(-2, -1, 2, 1)]
        if self.notes != before.notes:
            notes = (*before.notes, *self.notes)
            rects += [_halo(note) for note in notes if (note in before.notes) != (note in self.notes)]
        return reduce(add, (QRegion(rect.translated(-origin).toAlignedRect()) for rect in rects))


def _halo(rect: QRectF) -> QRectF:
    """Returns the rectangle enlarged by all that may be drawn around it."""
    return rect.adjusted(-14, -14, 14, 14)


def region_around(rects: list[QRectF], space_px: float, origin: QPointF) -> QRegion:
    """Returns the region that marks or rings around these rectangles cover, in a view whose corner is at `origin`."""
    region = QRegion()
    reach_px = 2 * space_px + 2
    for rect in rects:
        region += rect.adjusted(-reach_px, -reach_px, reach_px, reach_px).translated(-origin).toAlignedRect()
    return region


def paint_bar(painter: QPainter, highlight: Highlight) -> None:
    """Paints the highlight behind the sounding bar and words. An estimated bar is paler, with a dashed edge."""
    if highlight.bar is not None:
        tint = theme.current().highlight
        style = Qt.PenStyle.SolidLine if highlight.anchored else Qt.PenStyle.DashLine
        painter.setPen(QPen(colour(tint, 0.9), 1.3, style))
        painter.setBrush(colour(tint, 0.27 if highlight.anchored else 0.18))
        painter.drawRoundedRect(highlight.bar, 5, 5)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour(theme.current().highlight, 0.55))
    for word in highlight.words:
        painter.drawRoundedRect(word.adjusted(-4, 0, 4, 0), 5, 5)


def paint_ink(painter: QPainter, page: Page, area: QRectF, width_px: int, faded: list[QRectF]) -> None:
    """Paints the page's music in `area`, paler inside the `faded` rectangles."""
    pale = QRegion()
    for rect in (rect for rect in faded if rect.intersects(area)):
        pale += rect.toAlignedRect()
    if pale.isEmpty():
        page.paint(painter, area, width_px)
        return
    painter.save()
    for region, opacity in ((QRegion(area.toAlignedRect()) - pale, 1.0), (pale, 0.28)):
        painter.setClipRegion(region)
        painter.setOpacity(opacity)
        page.paint(painter, area, width_px)
    painter.restore()


def paint_marks(painter: QPainter, rects: list[QRectF], colour_name: str, space_px: float) -> None:
    """Paints a tinted, rounded frame around each rectangle, as for selected or annotated notes."""
    padding = 0.45 * space_px
    for rect in rects:
        is_a_note = rect.height() < 3 * space_px
        painter.setPen(QPen(colour(colour_name, 0.75 if is_a_note else 0.4), 1.2))
        painter.setBrush(colour(colour_name, 0.25 if is_a_note else 0.06))
        painter.drawRoundedRect(rect.adjusted(-padding, -padding, padding, padding), 2 * padding, 2 * padding)


def paint_notes(painter: QPainter, highlight: Highlight, page: Page, area: QRectF) -> None:
    """Colours the sounding notes."""
    colour_name = theme.current().cursor
    space_px = page.space_px
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    reach_px = 0.55 * space_px + 1
    for note in (n for n in highlight.notes if n.adjusted(-reach_px, -reach_px, reach_px, reach_px).intersects(area)):
        painter.setBrush(colour(colour_name, 0.22))
        painter.drawEllipse(note.center(), note.width() / 2 + 0.55 * space_px, note.height() / 2 + 0.55 * space_px)
        page.paint_tinted(painter, note, colour_name)


def paint_cursor(painter: QPainter, highlight: Highlight, origin: QPointF) -> None:
    """Paints the cursor in a view whose top left corner is at `origin`."""
    if highlight.cursor is not None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(
            highlight.cursor.adjusted(-1, 0, 1, 0).translated(-origin), _cursor_colour(theme.current().cursor)
        )


@cache
def _cursor_colour(name: str) -> QColor:
    return colour(name, 0.75)


def paint_rings(painter: QPainter, markers: list[QRectF]) -> None:
    """Paints a glow around the markers of the annotations that are being read."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour(theme.current().annotation, 0.3))
    for marker in markers:
        reach_px = 0.3 * marker.height()
        painter.drawEllipse(marker.adjusted(-reach_px, -reach_px, reach_px, reach_px))


def paint_boundary(painter: QPainter, line: QRectF, space_px: float) -> None:
    """Paints a line with a knob at each end, where a boundary that is being dragged falls in the music."""
    tint = colour(theme.current().accent)
    top = QPointF(line.left(), line.top() - space_px)
    bottom = QPointF(line.left(), line.bottom() + space_px)
    painter.setPen(QPen(tint, 2.5))
    painter.setBrush(tint)
    painter.drawLine(top, bottom)
    for end in (top, bottom):
        painter.drawEllipse(end, 3, 3)
