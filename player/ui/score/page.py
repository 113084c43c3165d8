"""What the score view needs of any way of showing a score. The highlight, pop-ups and scrolling use only this."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from player.base.notifier import Notifier
from player.base.problems import Problem
from player.engrave.system_map import SystemMap
from player.engrave.systems import Box
from player.mei.document import Document
from player.score.analysis import Analysis
from player.score.model import Bar, Event, Place
from player.score.score import Score
from player.ui.common import theme

MARGIN_PX = 16


@dataclass(frozen=True, slots=True, eq=False)
class SystemRow:
    """A horizontal slice of the page: a system, or what stands between systems. Scrolling keeps whole rows in view."""

    top: int
    height: int
    has_music: bool
    fills_screen: bool = field(default=False, kw_only=True)
    """Whether it is shown alone, like a slide."""
    missing: range = field(default=range(0), kw_only=True)
    """The indexes of the bars for which it only stands in, until they have been engraved."""

    @property
    def bottom(self) -> int:
        return self.top + self.height


class Cursor(NamedTuple):
    """Where a place in the music is on the page."""

    row: SystemRow
    line: QRectF
    """The cursor's line across the staves. It has no width."""


class Heights(NamedTuple):
    """A vertical range of the page, in pixels from its top."""

    top: float
    bottom: float


class PlacedSystem(NamedTuple):
    """A system and its position on the page. `scale` is the number of pixels for one drawing unit."""

    system_map: SystemMap
    origin: QPointF
    scale: float

    def rect_of(self, box: Box) -> QRectF:
        """Converts a box in the system's drawing units to a rectangle on the page."""
        left, top, right, bottom = (value * self.scale for value in box)
        return QRectF(self.origin.x() + left, self.origin.y() + top, right - left, bottom - top)


class Page(ABC):
    """The whole score as one long page, in logical pixels. Its geometry never changes: a new zoom is a new page."""

    score: Score | None
    height: int
    width = 0
    """The width of a page that may have to be scrolled sideways, or 0 if the music flows into the view."""
    is_picture = False
    """Whether it shows printed pages, whose notes are not known."""
    space_px: float
    """The distance between two lines of a staff."""

    @abstractmethod
    def rows_between(self, top: float, bottom: float) -> Sequence[SystemRow]:
        """Returns the rows that reach into the range between two heights, from the top down."""

    @abstractmethod
    def bar_rect(self, bar: Bar, quarters: float = 0.0) -> QRectF | None:
        """Returns a bar's rectangle, or None if the page does not show it.

        Of a bar that is broken over two systems, it returns the part that holds the position `quarters`.
        """

    @abstractmethod
    def element_rect(self, key: str, near: Bar | None = None) -> QRectF | None:
        """Returns the rectangle of the element with this key, if it is shown. `near` only speeds up the search."""

    @abstractmethod
    def rects_between(self, top: float, bottom: float, keys: list[str]) -> list[QRectF]:
        """Returns the rectangles of those elements in `keys` that stand between two heights."""

    @abstractmethod
    def cursor(self, place: Place) -> Cursor | None:
        """Returns where the cursor stands for a place, or None if the page does not show that place."""

    @abstractmethod
    def hit(self, point: QPointF) -> tuple[Place, Event | None] | None:
        """Returns the place and the note under a point, or else the start of the bar there and no note."""

    @abstractmethod
    def first_place(self, top: float) -> Place | None:
        """Returns the first place in view when the view's top is at `top`."""

    @abstractmethod
    def prepare(self, wanted: list[Heights], pixel_ratio: float, seconds: float) -> None:
        """Works for about `seconds` on the pictures for the `wanted` parts of the page, in that order."""

    @abstractmethod
    def is_ready(self, wanted: list[Heights], pixel_ratio: float) -> bool:
        """Tells whether the `wanted` parts of the page can be painted completely."""

    def stand_in_for(self, bar_index: int) -> SystemRow | None:
        """Returns the row that stands in for a bar which is still to be made, or None for any other bar."""
        return None

    def row_of(self, place: Place) -> SystemRow | None:
        """Returns the row that shows a place or stands in for it."""
        cursor = self.cursor(place)
        return cursor.row if cursor else self.stand_in_for(place.bar)

    def follows_a_gap(self, row: SystemRow) -> bool:
        """Tells whether the row above this one only stands in for bars that are still to be made."""
        return any(one.missing for one in self.rows_between(row.top - 1, row.top - 1))

    def look_across(self, left: float, right: float) -> None:  # noqa: B027
        """Tells a page that is wider than the view which part is in sight, so that it prepares only that."""

    def systems_in(self, row: SystemRow) -> Sequence[PlacedSystem]:
        """Returns the systems in a row, for drawing marks on them. A page that returns none shows no marks."""
        return []

    def ink(self) -> str:
        """Returns the colour in which the music is drawn."""
        return theme.current().ink

    def paint_paper(self, painter: QPainter, area: QRectF) -> None:
        """Paints the background, which lies under the highlight."""
        painter.fillRect(area, theme.current().paper)

    @abstractmethod
    def paint(self, painter: QPainter, area: QRectF, width_px: int) -> None:
        """Paints as much of the music in `area` as is ready, in a view that is `width_px` wide.

        What has been painted before must show through the paper.
        """

    @abstractmethod
    def paint_tinted(self, painter: QPainter, rect: QRectF, colour_name: str) -> None:
        """Paints the ink inside a rectangle again in another colour, so that a hollow note head stays hollow."""

    def region(self, place: Place) -> QRectF | None:
        """Returns the rectangle of the bar at a place or, in music without barlines, of the notes around it."""
        if self.score and (rect := self.bar_rect(self.score.bars[place.bar], place.quarters)):
            return rect
        cursor = self.cursor(place)
        return cursor.line.adjusted(-6 * self.space_px, 0, 10 * self.space_px, 0) if cursor else None


class PageMaker(ABC):
    """A source of pages for the score view.

    It works in the background, and emits `changed` when it has a better page.
    """

    zoom_setting = "score/zoom"

    def __init__(self) -> None:
        self.changed: Notifier[()] = Notifier()
        self.document: Document | None = None

    @abstractmethod
    def set_document(self, document: Document | None) -> None:
        """Starts on a new document. Another thread goes on reading it, so take what is needed of it now."""

    @abstractmethod
    def system_height_px(self) -> float:
        """Estimates the height of a system at zoom 1, before any has been made."""

    def widest_zoom(self, width_px: float) -> float:
        """Returns the largest zoom at which a system still fits into this width."""
        return math.inf

    def fill_screen(self, height_px: int, width_px: int) -> float | None:
        """Offers to make each line fill a screen of this size, from the next `fit` until the presentation ends.

        It returns the zoom that this takes, or None if all lines are to have one size, for the view to choose.
        """
        return None

    @abstractmethod
    def fit(self, width_px: float, height_px: float, zoom: float, bar_in_view: Bar | None) -> None:
        """Starts making the page for a view of this size and zoom, beginning with the bar in view."""

    @abstractmethod
    def hurry(self, bar: Bar) -> None:
        """Makes this bar next, because the page lacks it and it is wanted now."""

    def is_remaking(self) -> bool:
        """Tells whether its page is still an old one, since it has nothing yet for the latest `fit`."""
        return False

    def still_shows(self, row: SystemRow) -> bool:
        """Tells whether the next page will have the music of this row of the last one, unchanged."""
        return True

    def prepare(self, bar: Bar) -> None:  # noqa: B027
        """Makes this bar when nothing is more pressing, because the page lacks it and it will be wanted soon."""

    @abstractmethod
    def page(self, score: Score | None, zoom: float, analysis: Analysis) -> Page:
        """Returns a page of all that has been made so far, with room for the marks of the analysis."""

    @abstractmethod
    def is_busy(self) -> bool:
        """Tells whether a better page is still being made."""

    @abstractmethod
    def problems(self, score: Score) -> list[Problem]:
        """Returns a problem for each part of the score that could not be shown."""
