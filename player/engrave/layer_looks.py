"""How the spans of each layer look, so that layers can be told apart without colour. Lengths are in drawing units."""

import math
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from player.engrave.shapes import Disc, Rule, Shape, Words, text_width
from player.engrave.systems import STAFF_SPACE, Box
from player.score.spans import FORM, MOTIF

_LABEL_SIZE = 1.7 * STAFF_SPACE
_REMINDER_SIZE = 1.5 * STAFF_SPACE
_REMINDER_OPACITY = 0.72
_FRAME_PADDING = 0.45 * STAFF_SPACE
_FRAME_HALF_HEIGHT = 0.92 * STAFF_SPACE
_HAIRLINE = 0.11 * STAFF_SPACE
_WAVE_LENGTH = 1.2 * STAFF_SPACE
_WAVE_HEIGHT = 0.17 * STAFF_SPACE
_ARROW = 0.4 * STAFF_SPACE
_MOST_LETTERS = 120


class Look(NamedTuple):
    """The lettering and the line of one layer. Widths, hooks and dashes are in staff spaces."""

    line_width: float = 0.13
    hook: float = 0.8
    dashes: tuple[float, ...] = ()
    is_wavy: bool = False
    is_curved: bool = False
    """Whether the ends bend down like a slur's."""
    is_bold: bool = False
    is_italic: bool = False
    frame: Literal["", "box", "oval"] = ""


SHORT_LAYERS = ("cadence", MOTIF, "phrase")
"""The layers whose spans are usually a few bars long, the shortest first."""
_USUAL_LOOKS = {
    FORM: Look(line_width=0.28, hook=1.05, is_bold=True),
    "key": Look(line_width=0.2, dashes=(0.2, 0.45), frame="oval"),
    "cadence": Look(line_width=0.11, hook=0.6, frame="box"),
    MOTIF: Look(line_width=0.16, is_bold=True, is_italic=True),
    "phrase": Look(hook=0.95, is_curved=True),
}
_OWN_LOOKS = (
    Look(dashes=(0.8, 0.5), is_italic=True),
    Look(is_wavy=True, is_italic=True),
    Look(dashes=(1.6, 0.4, 0.2, 0.4), is_italic=True),
)


@lru_cache(16)
def layer_looks(layers: tuple[str, ...]) -> Mapping[str, Look]:
    """Returns the look of each layer. A user's own layer has one that follows from its name, unless that is taken."""
    looks: dict[str, Look] = {}
    for layer in dict.fromkeys(layers):
        first = zlib.crc32(layer.encode(errors="replace")) % len(_OWN_LOOKS)
        wanted = _OWN_LOOKS[first:] + _OWN_LOOKS[:first]
        own = next((look for look in wanted if look not in looks.values()), wanted[0])
        looks[layer] = _USUAL_LOOKS.get(layer.casefold(), own)
    return looks


class Label(NamedTuple):
    """A span's name in the lettering of its layer."""

    text: str
    look: Look
    colour: str
    is_reminder: bool = False
    """Whether the span began in an earlier system. Its name is then smaller and paler."""

    @property
    def _size(self) -> float:
        return _REMINDER_SIZE if self.is_reminder or self.look.frame else _LABEL_SIZE

    @property
    def width(self) -> float:
        if not self.text:
            return 0.0
        width = text_width(self.text, self._size * (1.09 if self.look.is_bold else 1))
        return max(width + 2 * _FRAME_PADDING, 2 * _FRAME_HALF_HEIGHT) if self.look.frame else width

    def shortened_to(self, width: float) -> "Label":
        """Returns the label, cut short with an ellipsis if it is wider than `width`."""
        label = self._replace(text=self.text[:_MOST_LETTERS])
        while label.width > width and len(label.text) > 2:
            label = label._replace(text=label.text.removesuffix("…")[:-1].rstrip() + "…")
        return label

    def shapes(self, left: float, y: float) -> list[Shape]:
        """Returns the label's words and any frame, from `left` and centred on the height `y`."""
        if not self.text:
            return []
        look = self.look
        opacity = _REMINDER_OPACITY if self.is_reminder else 1.0
        right = left + self.width
        top = y - _FRAME_HALF_HEIGHT
        bottom = y + _FRAME_HALF_HEIGHT
        x = left + (self.width - text_width(self.text, self._size)) / 2 if look.frame else left
        words = Words(x, y + 0.32 * self._size, self.text, self._size, "", look.is_bold, look.is_italic, opacity)
        if look.frame == "box":
            corners = [(left, y), (left, top), (right, top), (right, bottom), (left, bottom), (left, y)]
            return [Rule(corners, self.colour, _HAIRLINE * 1.3), words]
        if look.frame == "oval":
            return [Disc(Box(left, top, right, bottom), self.colour, 0.36 * opacity), words]
        return [words]


def line_shape(look: Look, colour: str, left: float, right: float, y: float) -> Rule:
    """Returns the level part of a bracket."""
    points = [(left, y), (right, y)]
    if look.is_wavy:
        steps = 8 * max(round((right - left) / _WAVE_LENGTH), 1)
        points = [
            (left + (right - left) * step / steps, y + _WAVE_HEIGHT * math.sin(step * math.pi / 4))
            for step in range(steps + 1)
        ]
    return Rule(points, colour, look.line_width * STAFF_SPACE, tuple(dash * STAFF_SPACE for dash in look.dashes))


def hook_shape(look: Look, colour: str, x: float, inner_x: float, y: float) -> Rule:
    """Returns the end of a bracket at `x`. It joins the level part at `inner_x`."""
    depth = look.hook * STAFF_SPACE
    points = [(x, y + depth), (x, y), (inner_x, y)]
    if look.is_curved:
        angles = (step * math.pi / 12 for step in range(7))
        points = [(inner_x + (x - inner_x) * math.cos(angle), y + depth * (1 - math.sin(angle))) for angle in angles]
    return Rule(points, colour, look.line_width * STAFF_SPACE)


def arrow_shape(look: Look, colour: str, tip_x: float, y: float) -> Rule:
    """Returns the arrowhead of a bracket that goes on past the point where its line stops."""
    points = [(tip_x - _ARROW, y - _ARROW), (tip_x, y), (tip_x - _ARROW, y + _ARROW)]
    return Rule(points, colour, min(look.line_width, 0.2) * STAFF_SPACE)
