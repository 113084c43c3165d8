"""Lays out the chord labels of a system as plain shapes. Lengths are in drawing units."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from player.engrave.shapes import DrawnMark, Shape, Words, text_width
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE, Box
from player.score.chords import ChordLabel, glyphs_of

GAP = 1.1 * STAFF_SPACE
"""The room between two labels. Half of it is kept before a barline."""
_CHORD_ROW = 3.3 * STAFF_SPACE
_CHORD_SIZE = 2.25 * STAFF_SPACE
_FIGURE_SIZE = 1.45 * STAFF_SPACE
_MOST_FIGURES = 6
_STAGGERED_SCALE = 0.6
"""The size at which two tiers of labels fit into one row. Labels are staggered rather than made smaller than this."""


def chord_row_height(chords: Sequence[ChordLabel]) -> float:
    """Returns the height of one row of chord labels, which grows with its tallest stack of figures."""
    figures = (len(chord.text.split()) for chord in chords if chord.is_figured)
    return _CHORD_ROW + max(min(max(figures, default=0), _MOST_FIGURES) - 2, 0) * 0.8 * _FIGURE_SIZE


@lru_cache(4096)
def _typeset(label: str, is_figured: bool) -> tuple[list[Words], float]:
    """Returns the pieces of a label at full size, from x 0 on a baseline at 0, and its width."""
    pieces = []
    x = 0.0
    for text, figures in glyphs_of(label, is_figured):
        if text:
            pieces.append(Words(x, 0.0, text, _CHORD_SIZE))
        gap = 0.1 * STAFF_SPACE if figures else 0.0
        x += text_width(text, _CHORD_SIZE) + gap
        if len(figures) < 2:
            rise = 0.55
        elif len(figures) < 3 or not text:
            rise = 0.62
        else:
            rise = 0.9
        width = max((text_width(figure, _FIGURE_SIZE) for figure in figures), default=0.0)
        for row, figure in enumerate(figures[:_MOST_FIGURES]):
            own_x = x + width - text_width(figure, _FIGURE_SIZE)
            pieces.append(Words(own_x, (0.8 * row - rise) * _FIGURE_SIZE, figure, _FIGURE_SIZE))
        x += width
    return pieces, x


def label_width(chord: ChordLabel) -> float:
    """Returns the width of a label at full size."""
    return _typeset(chord.text, chord.is_figured)[1]


def key_width(chord: ChordLabel) -> float:
    """Returns the width of a key such as "G: " at the head of a label, which stands before the beat. It may be 0."""
    return _key_width(chord.text, chord.is_figured)


@lru_cache(4096)
def _key_width(label: str, is_figured: bool) -> float:
    glyphs = glyphs_of(label, is_figured)
    return text_width(glyphs[0].text, _CHORD_SIZE) if glyphs and glyphs[0].text.endswith(": ") else 0.0


def chord_row(system_map: SystemMap, chords: Sequence[ChordLabel], top: float) -> Iterator[DrawnMark]:
    """Yields the labels of one row, each within its bar, clear of the others, and as near to its beat as it can be.

    Where the music has made no room, as on a printed page, the labels of a bar are made smaller, and then staggered.
    """
    system = system_map.system
    height = chord_row_height(chords)
    by_frame: defaultdict[Box, list[ChordLabel]] = defaultdict(list)
    for chord in chords:
        by_frame[system.bars.get(system_map.score.bars[chord.place.bar].key, system.staves)].append(chord)
    frames = sorted(by_frame)
    # The boxes of printed bars may overlap.
    rights = [min(one.right, max(later.left, one.left + GAP)) for one, later in pairwise(frames)]
    rights += [frame.right for frame in frames[-1:]]
    free_x = 0.0
    for frame, right in zip(frames, rights, strict=True):
        labels = sorted(by_frame[frame], key=lambda chord: system_map.x_at(chord.place))
        room = Box(max(frame.left, free_x), top, right, top + height)
        free_x = right
        if len(labels) == 1 or _scale_to_fit(labels, room) >= _STAGGERED_SCALE:
            yield from _tier(system_map, labels, room, 1.0)
        else:
            middle = top + height / 2
            upper = room._replace(bottom=middle)
            lower = room._replace(top=middle)
            scale = min(_STAGGERED_SCALE, _scale_to_fit(labels[0::2], room), _scale_to_fit(labels[1::2], room))
            yield from _tier(system_map, labels[0::2], upper, scale)
            yield from _tier(system_map, labels[1::2], lower, scale)


def _scale_to_fit(labels: Sequence[ChordLabel], room: Box) -> float:
    """Returns the size, as a share of the full one, at which labels just fill the room side by side."""
    return max(room.right - room.left, 1.0) / (sum(label_width(label) + GAP for label in labels) - GAP / 2)


def _tier(system_map: SystemMap, labels: Sequence[ChordLabel], room: Box, largest: float) -> Iterator[DrawnMark]:
    """Yields labels that stand side by side in `room`, at no more than `largest` times the full size."""
    scale = min(largest, _scale_to_fit(labels, room))
    # On a printed page a downbeat is known only as the barline, and its notes stand after that.
    shift = (-0.6 if system_map.score.has_notes else 1.0) * STAFF_SPACE
    widths = [scale * label_width(label) for label in labels]
    lefts = []
    free_x = room.left
    for label, width in zip(labels, widths, strict=True):
        lefts.append(max(system_map.x_at(label.place) + shift - scale * key_width(label), free_x))
        free_x = lefts[-1] + width + scale * GAP
    limit = room.right - scale * GAP / 2
    for index in reversed(range(len(labels))):
        lefts[index] = max(min(lefts[index], limit - widths[index]), room.left)
        limit = lefts[index] - scale * GAP
    line_height = min(_CHORD_ROW, room.bottom - room.top)
    baseline = room.top + 0.72 * line_height
    for label, left, width in zip(labels, lefts, widths, strict=True):
        shapes: list[Shape] = [
            Words(left + scale * piece.x, baseline + scale * piece.baseline, piece.text, scale * piece.size)
            for piece in _typeset(label.text, label.is_figured)[0]
        ]
        yield DrawnMark(label, Box(left, room.top, left + width, room.top + line_height), shapes)
