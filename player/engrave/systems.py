"""What passes between the window and the engraver. Lengths are in Verovio's drawing units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FADED = "faded-staff"
STARTS_A_BAR = "starts-a-bar"
"""The class of a repeat sign inside a measure."""
STAFF_SPACE = 180
"""Drawing units between two staff lines."""
INK = "#010203"
"""Stands for the theme's ink in `System.shapes`; colours that the file sets are kept."""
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
    """One line of music, or the title."""

    width: float
    height: float
    shapes: list[bytes]
    """Compressed SVG documents without text, each small enough to draw in a few milliseconds."""
    texts: list[TextLine]
    staves: Box
    bars: dict[str, Box]
    """By key, from the staff lines."""
    rows: dict[str, int]
    boxes: NDArray[np.float32]
    """The box of each element, in the row that `rows` gives for its key. For a note, its head."""
    ink: Box
    """Around all that is drawn."""
    reaches: tuple[tuple[float, float], ...] = ()
    """How far left and right each of `shapes` goes."""

    @property
    def has_music(self) -> bool:
        return bool(self.bars or self.shapes)

    def box(self, key: str) -> Box | None:
        row = self.rows.get(key)
        return None if row is None else Box(*self.boxes[row].tolist())


class EngravingOptions(NamedTuple):
    """How a score is to be engraved. Staves are given by the index of a movement, and their `@n`."""

    hidden: frozenset[tuple[int, str]] = frozenset()
    faded: frozenset[tuple[int, str]] = frozenset()
    shows_resting: bool = False
    semitones: int = 0
    is_one_line: bool = False


AS_ENCODED = EngravingOptions()


class EngravingOrder(NamedTuple):
    data: bytes
    width: float
    movements: list[int]
    """In the order wanted."""
    preview: str | None
    """Some bars of the first of them, as MEI, to engrave ahead of all else."""
    time_limit_s: float
    part: int = 0
    with_title: bool = True
    setting: EngravingOptions = AS_ENCODED


class EngravedMovement(NamedTuple):
    movement: int
    systems: list[System]
    is_preview: bool = False
    is_one_line: bool = False
    fault: str | None = None
