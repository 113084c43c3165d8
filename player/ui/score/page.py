"""What the score view needs of any way of showing a score. The highlight, pop-ups and scrolling use only this."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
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
    """A system, or what stands between systems. Scrolling keeps whole strips in view."""

    top: int
    height: int
    has_music: bool

    @property
    def bottom(self) -> int:
        return self.top + self.height


class Cursor(NamedTuple):
    strip: SystemRow
    line: QRectF
    """Across the staves, without width."""


class Heights(NamedTuple):
    top: float
    bottom: float


class PlacedSystem(NamedTuple):
    """A system on the page. `scale` is pixels for a drawing unit."""

    line: SystemMap
    origin: QPointF
    scale: float

    def rect_of(self, box: Box) -> QRectF:
        left, top, right, bottom = (value * self.scale for value in box)
        return QRectF(self.origin.x() + left, self.origin.y() + top, right - left, bottom - top)


class Page(ABC):
    """The whole score as one long page, in logical pixels. Its geometry never changes: a new zoom is a new page."""

    score: Score | None
    height: int
    width = 0
    """Of a page that does not flow into the view, and may have to be scrolled sideways."""
    is_picture = False
    """Whether it is of printed pages, whose notes are not known."""
    space_px: float
    """Between two lines of a staff."""

    @abstractmethod
    def strips_between(self, top: float, bottom: float) -> Sequence[SystemRow]: ...

    @abstractmethod
    def bar_rect(self, bar: Bar, quarters: float = 0.0) -> QRectF | None:
        """Of a bar that is broken over two systems, the part where that moment is."""

    @abstractmethod
    def element_rect(self, key: str, near: Bar | None = None) -> QRectF | None:
        """`near` only makes it quicker."""

    @abstractmethod
    def rects_between(self, top: float, bottom: float, keys: list[str]) -> list[QRectF]:
        """Of those elements that stand there."""

    @abstractmethod
    def cursor(self, place: Place) -> Cursor | None: ...

    @abstractmethod
    def hit(self, point: QPointF) -> tuple[Place, Event | None] | None:
        """The note under a point, else the start of its bar."""

    @abstractmethod
    def first_place(self, top: float) -> Place | None:
        """The first music in view below `top`."""

    @abstractmethod
    def prepare(self, wanted: list[Heights], pixel_ratio: float, seconds: float) -> None:
        """Work for about this long towards being able to paint these, in this order."""

    @abstractmethod
    def is_ready(self, wanted: list[Heights], pixel_ratio: float) -> bool: ...

    def look_across(self, left: float, right: float) -> None:  # noqa: B027
        """Of a page that is wider than the view, only this much need be prepared."""

    def lines_in(self, strip: SystemRow) -> Sequence[PlacedSystem]:
        """For marks, which a page that has none to give does not show."""
        return []

    def ink(self) -> str:
        return theme.current().ink

    def paint_paper(self, painter: QPainter, area: QRectF) -> None:
        """What lies under the highlight."""
        painter.fillRect(area, theme.current().paper)

    @abstractmethod
    def paint(self, painter: QPainter, area: QRectF, width_px: int) -> None:
        """As much as is ready. What is already on the canvas must show through the paper."""

    @abstractmethod
    def paint_tinted(self, painter: QPainter, rect: QRectF, colour_name: str) -> None:
        """The ink inside a rectangle again, in another colour, so that a hollow note head stays hollow."""

    def region(self, place: Place) -> QRectF | None:
        """The bar at a place or, without measures, the notes around it."""
        if self.score and (rect := self.bar_rect(self.score.bars[place.bar], place.quarters)):
            return rect
        cursor = self.cursor(place)
        return cursor.line.adjusted(-6 * self.space_px, 0, 10 * self.space_px, 0) if cursor else None


class PageMaker(ABC):
    """Works in the background, and says when it has a better page to give."""

    zoom_setting = "score/zoom"

    def __init__(self) -> None:
        self.changed: Notifier[()] = Notifier()
        self.document: Document | None = None

    @abstractmethod
    def set_document(self, document: Document | None) -> None:
        """Another thread goes on reading the document: take what is needed of it now."""

    @abstractmethod
    def system_height_px(self) -> float:
        """A guess, at zoom 1, before anything has been made."""

    def widest_zoom(self, width_px: float) -> float:
        """At which a system still fits into this width."""
        return math.inf

    @abstractmethod
    def fit(self, width_px: float, zoom: float, bar_in_view: Bar | None) -> None: ...

    @abstractmethod
    def hurry(self, bar: Bar) -> None:
        """The page lacks this bar, and it is wanted now."""

    @abstractmethod
    def page(self, score: Score | None, zoom: float, analysis: Analysis) -> Page:
        """With room for the marks of the analysis."""

    @abstractmethod
    def is_busy(self) -> bool: ...

    @abstractmethod
    def problems(self, score: Score) -> list[Problem]:
        """What it could not show."""
