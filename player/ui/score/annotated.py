"""Finds the notes and the markers that annotations point out on a page."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF

from player.mei.annotations import Annotation
from player.mei.xml import Element
from player.score.analysis import Marker
from player.ui.score.marks import PageMarks
from player.ui.score.page import Heights, Page


class AnnotatedMusic:
    """What some annotations point out on one page: the notes that they mark, and their markers, which get a ring."""

    def __init__(self, page: Page, marks: PageMarks) -> None:
        self._page = page
        self._marks = marks
        self.note_rects: list[QRectF] = []
        self._ringed: set[Element] = set()
        self._row_tops: list[int] | None = None
        """The rows in which `_markers` were found."""
        self._markers: dict[Element, QRectF] = {}

    def point_out(self, annotations: Sequence[Annotation]) -> None:
        keys = dict.fromkeys(key for annotation in annotations for key in annotation.marked)
        self.note_rects = [rect for key in keys if (rect := self._page.element_rect(key)) is not None]
        self._ringed = {annotation.element for annotation in annotations}

    def markers(self, in_view: Heights) -> dict[Element, QRectF]:
        """Returns where on the page the marker of each annotation in view is drawn."""
        # Each pop-up and each step of a scroll asks several times.
        row_tops = [row.top for row in self._page.rows_between(*in_view)]
        if row_tops != self._row_tops:
            hits = ((drawn.subject, rect) for drawn, rect in self._marks.found_between(*in_view))
            self._markers = {one.annotation.element: rect for one, rect in hits if isinstance(one, Marker)}
            self._row_tops = row_tops
        return self._markers

    def ring_rects(self, in_view: Heights) -> list[QRectF]:
        markers = self.markers(in_view) if self._ringed else {}
        return [markers[one] for one in self._ringed if one in markers]
