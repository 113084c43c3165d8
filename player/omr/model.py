"""What optical music recognition (OMR) finds on a page. Positions are shares of the page's width and height.

The cache stores these as JSON lists, so the order of their fields is part of its format.
"""

from typing import NamedTuple

from player.pages.model import Region


class RecognisedBar(NamedTuple):
    """A bar on a page, with what its barlines show."""

    region: Region
    opens_repeat: bool = False
    closes_repeat: bool = False
    is_final: bool = False
    is_double: bool = False
    ending: int = 0
    """The number of the ending that it is in."""


class RecognisedNote(NamedTuple):
    """A note head or a rest on a page. `staff` counts from 0 at the top of its system."""

    x: float
    staff: int
    step: int | None
    """Lines and spaces up from the C of MIDI pitch 0. None for a rest."""
    accidental: int | None
    """The accidental in semitones, if one stands before it or earlier in its bar."""
    quarters: float
    tied: bool


class RecognisedKey(NamedTuple):
    """A key signature at one position in a system."""

    x: float
    fits: list[list[float]]
    """For each staff, how well each signature from seven flats to seven sharps fits."""


class RecognisedSystem(NamedTuple):
    """One system on a page, with its bars, notes and key signatures."""

    bars: list[RecognisedBar]
    notes: list[RecognisedNote]
    keys: list[RecognisedKey]
    space: float
    """The distance between two staff lines, as a share of the page's width."""
    is_indented: bool
    has_meter: bool
    is_doubtful: bool


class RecognisedPage(NamedTuple):
    """The systems on one page."""

    systems: list[RecognisedSystem]
    fault: str = ""
    """Why the page could not be read, if it could not."""
