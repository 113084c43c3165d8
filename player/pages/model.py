"""What is seen on a page. Places are shares of its width and height."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

MAX_PAGES = 1000
MAX_PIXELS = 200_000_000
"""Of one picture, in a file of its own or in a PDF."""


class PageSource(NamedTuple):
    path: Path
    index_in_file: int = 0


class Region(NamedTuple):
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
        lefts, tops, rights, bottoms = zip(*regions, strict=True)
        return Region(min(lefts), min(tops), max(rights), max(bottoms))

    def clipped(self) -> "Region":
        """To the page."""
        return Region(*(min(max(edge, 0.0), 1.0) for edge in self))

    def is_level_with(self, other: "Region") -> bool:
        return min(self.bottom, other.bottom) - max(self.top, other.top) > min(self.height, other.height) / 2


WHOLE_PAGE = Region(0.0, 0.0, 1.0, 1.0)


class RecognisedBar(NamedTuple):
    region: Region
    opens_repeat: bool = False
    closes_repeat: bool = False
    is_final: bool = False
    is_double: bool = False
    ending: int = 0
    """The number of the ending that it is in."""


class RecognisedNote(NamedTuple):
    x: float
    staff: int
    step: int | None
    """Lines and spaces up from the C of MIDI pitch 0. None for a rest."""
    accidental: int | None
    """In semitones, if one stands before it or earlier in its bar."""
    quarters: float
    tied: bool


class RecognisedKey(NamedTuple):
    x: float
    fits: list[list[float]]
    """For each staff, how well each signature from seven flats to seven sharps fits."""


class RecognisedSystem(NamedTuple):
    bars: list[RecognisedBar]
    notes: list[RecognisedNote]
    keys: list[RecognisedKey]
    space: float
    """Between two lines, as a share of the page's width."""
    is_indented: bool
    has_meter: bool
    is_doubtful: bool


class RecognisedPage(NamedTuple):
    systems: list[RecognisedSystem]
    fault: str = ""
    """Why it could not be looked at."""
