"""The messages between the window and the engraver: orders and engraved systems. Lengths are in Verovio's units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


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
    boxes: NDArray[np.float32]
    """The box of each element, in the row that `rows` gives for its key. For a note, its head."""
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
        return None if row is None else Box(*self.boxes[row].tolist())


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
    screen_height: float = 0.0
    """The height of the screen that each line is to fill, in a presentation. With 0, lines are broken as on paper."""
    heading: tuple[str, str] | None = None
    """A title and a composer that have been typed since the file was read."""


AS_ENCODED = EngravingOptions()


class EngravingOrder(NamedTuple):
    """A job for the engraver: the bytes of an MEI file, and which movements to engrave at what width."""

    data: bytes
    width: float
    movements: list[int]
    """The indexes of the movements, in the order in which they are wanted."""
    preview: str | None
    """Some bars of the first of them, as MEI, to engrave ahead of all else."""
    time_limit_s: float
    part: int = 0
    with_title: bool = True
    options: EngravingOptions = AS_ENCODED


class EngravedMovement(NamedTuple):
    """The systems of one movement, or in `fault` the reason why it has none."""

    movement: int
    systems: list[System]
    is_preview: bool = False
    is_one_line: bool = False
    fault: str | None = None
    screen_size: tuple[float, float] | None = None
    """The width and height of the screen, if each system is made to fill one."""
