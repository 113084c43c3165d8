"""The plain shapes in which an analysis is drawn. Lengths are in drawing units."""

from functools import lru_cache
from typing import NamedTuple

from player.engrave.systems import STAFF_SPACE, Box
from player.score.analysis import Marker
from player.score.chords import ChordLabel
from player.score.spans import ScoreSpan

_LETTERS_BY_EM = {
    0.22: "'|′", 0.25: ",. ", 0.28: "ijlt/:;", 0.33: "frI!()-[]", 0.4: "sJ°♮", 0.44: "acez?♭♯", 0.56: "FPS+<=>",
    0.61: "ELTZ", 0.67: "BCR", 0.72: "w", 0.78: "m&", 0.89: "M%", 0.94: "W@", 1.0: "…—",
}  # fmt: skip
"""The letters of Times by their width, as a share of the font size. Other capitals have 0.72, and the rest 0.5."""
_LETTER_EM = {letter: em for em, letters in _LETTERS_BY_EM.items() for letter in letters}


class Rule(NamedTuple):
    """A line through these points."""

    points: list[tuple[float, float]]
    colour: str
    width: float = 0.17 * STAFF_SPACE
    dashes: tuple[float, ...] = ()
    """The lengths of a dash and a gap, and of any further ones. Empty means a solid line."""


class Words(NamedTuple):
    """A piece of text, in a font as wide as Times. With no colour, it is drawn in the colour of the notes."""

    x: float
    baseline: float
    text: str
    size: float
    colour: str = ""
    is_bold: bool = False
    is_italic: bool = False
    opacity: float = 1.0


class Disc(NamedTuple):
    """A filled circle, or in a longer box a bar with round ends."""

    box: Box
    colour: str
    opacity: float

    @property
    def radius(self) -> float:
        return min(self.box.right - self.box.left, self.box.bottom - self.box.top) / 2


Shape = Rule | Words | Disc


class DrawnMark(NamedTuple):
    """The shapes of one span, chord label or marker, with the box in which it can be clicked."""

    subject: ScoreSpan | ChordLabel | Marker
    box: Box
    shapes: list[Shape]
    opens: bool = True
    """Whether a span begins in this system."""
    closes: bool = True
    """Whether a span ends in this system."""
    shared_bracket: "DrawnMark | None" = None
    """For a span that is only a label in another's bracket: that bracket, as if it were this span's own."""


@lru_cache(16384)
def _text_em(text: str) -> float:
    """Returns the estimated width of text, as a multiple of the font size."""

    def em(letter: str) -> float:
        if letter in _LETTER_EM:
            return _LETTER_EM[letter]
        if ord(letter) > 0x2E80:  # East Asian scripts
            return 1.0
        return 0.72 if letter.isupper() else 0.5

    return sum(map(em, text))


def text_width(text: str, size: float) -> float:
    """Estimates the width of text in a font like Times, since no font is at hand to measure it."""
    return size * _text_em(text)
