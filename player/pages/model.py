"""Names a page of a file, and regions on it. Positions are shares of the page's width and height."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

MAX_PAGES = 1000
MAX_PIXELS = 200_000_000
"""The limit for one picture, in a file of its own or in a PDF."""


class PageSource(NamedTuple):
    """One page of a PDF or picture file."""

    path: Path
    index_in_file: int = 0


class Region(NamedTuple):
    """A rectangle on a page, in shares of its width and height."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def middle_x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle_y(self) -> float:
        return (self.top + self.bottom) / 2

    @staticmethod
    def around(regions: "Sequence[Region]") -> "Region":
        """Returns the smallest region that holds all of these."""
        lefts, tops, rights, bottoms = zip(*regions, strict=True)
        return Region(min(lefts), min(tops), max(rights), max(bottoms))

    def clip_to_page(self) -> "Region":
        """Returns the part of this region that is on the page."""
        return Region(*(min(max(edge, 0.0), 1.0) for edge in self))

    def is_level_with(self, other: "Region") -> bool:
        """Tells whether two regions share more than half of the height of the less tall one."""
        return min(self.bottom, other.bottom) - max(self.top, other.top) > min(self.height, other.height) / 2


WHOLE_PAGE = Region(0.0, 0.0, 1.0, 1.0)
