"""The messages between the window and the engraver: orders and engraved systems. Lengths are in Verovio's units."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

FADED = "faded-staff"
STARTS_A_BAR = "starts-a-bar"
"""The class of a repeat sign inside a measure."""
SPACER = "chord-spacer"
"""The class of what only keeps room for a chord label, and is not drawn."""
STAFF_SPACE = 180
"""Drawing units between two staff lines."""
INK = "#010203"
"""A placeholder in `System.shapes` for the theme's colour of the notes. Colours that the file sets are kept."""
MUSIC_FONT = "Leipzig"
TIME_LIMIT_S = 60.0
"""How long the engraver may go without a sign of progress."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


def pack_boxes(boxes: Iterable[Box]) -> "array[float]":
    """Returns boxes in the compact form of `System.boxes`."""
    return array("f", chain.from_iterable(boxes))


class TextRun(NamedTuple):
    text: str
    size: float
    bold: bool
    italic: bool
    family: str
    color: str | None


class TextLine(NamedTuple):
    x: float
    y: float
    anchor: str
    runs: list[TextRun]


@dataclass(frozen=True, slots=True)
class System:
    """One engraved system, or the title, as shapes and text with the boxes of its elements."""

    width: float
    height: float
    shapes: list[bytes]
    """Compressed SVG documents without text, each small enough to draw in a few milliseconds."""
    texts: list[TextLine]
    staves: Box
    bars: dict[str, Box]
    """The box of each bar's staff lines, by the bar's key."""
    rows: dict[str, int]
    boxes: "array[float]"
    """The box of each element, as a row of four numbers; `rows` gives the row for its key. For a note, its head."""
    ink: Box
    """The box around all that is drawn."""
    reaches: tuple[tuple[float, float], ...] = ()
    """How far left and right each of `shapes` goes."""

    @property
    def has_music(self) -> bool:
        return bool(self.bars or self.shapes)

    def box(self, key: str) -> Box | None:
        """Returns the box of the element with this key, or None if it is not in this system."""
        row = self.rows.get(key)
        return None if row is None else Box(*self.boxes[4 * row : 4 * row + 4])


class ChordRoom(NamedTuple):
    """The room that one row of chord labels needs in one measure, which is given by its key."""

    movement: int
    measure: str
    widths: tuple[tuple[float, int], ...]
    """Beats in order, each with the least distance from it to the next of them, or to the barline."""
    end_beat: float
    """The beat at which the closing barline stands."""


class EngravingOptions(NamedTuple):
    """How a score is to be engraved. Staves are given by the index of a movement, and their `@n`."""

    hidden: frozenset[tuple[int, str]] = frozenset()
    faded: frozenset[tuple[int, str]] = frozenset()
    shows_resting: bool = False
    semitones: int = 0
    is_one_line: bool = False
    chord_room: tuple[ChordRoom, ...] = ()
    screen_height: int = 0
    """The height of the screen that each line is to fill, in a presentation. With 0, lines are broken as on paper."""
    heading: tuple[str, str] | None = None
    """A title and a composer that have been typed since the file was read."""


AS_ENCODED = EngravingOptions()


class Batch(NamedTuple):
    """Some systems to engrave at one go. Measures are given by their index in the movement."""

    start: int
    """The measure with which the first system begins."""
    limit: int
    """A measure that must begin a system, or the number of measures. The batch ends before it, at the latest."""
    system_count: int
    """How many systems are wanted. There may be a few more, or fewer."""
    is_preview: bool = False
    """Whether all that is wanted is a quick look at the measures up to the limit, each at its natural width."""


class EngravingOrder(NamedTuple):
    """A job for the engraver: the bytes of an MEI file, and what to engrave of it at what width."""

    data: bytes
    part: int
    movement: int
    width: float
    options: EngravingOptions = AS_ENCODED
    batch: Batch | None = None
    """The systems that are wanted, or None for the whole movement."""
    with_title: bool = True


class ReadingOrder(NamedTuple):
    """A job for the engraver: to read an MEI file now, so that the first `EngravingOrder` for it takes less time."""

    data: bytes
    part: int


class EngravedMeasures(NamedTuple):
    """Consecutive measures of a movement, and their systems.

    That is one system, with the title before it if it is the first; or all systems of a movement engraved at one go.
    """

    movement: int
    measures: range
    systems: list[System]
    fills_screens: bool = False
    """Whether each system is made to fill a screen."""
    is_preview: bool = False
    """Whether it is only the beginning of a system that takes long, and is shown until that has been engraved."""
    chord_room: frozenset[ChordRoom] = frozenset()
    """The room that was made in these measures."""


class EngravedMovement(NamedTuple):
    """The systems of one movement, or in `fault` the reason why it has none."""

    movement: int
    systems: list[System]
    fault: str | None = None
