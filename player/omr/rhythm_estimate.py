"""A rough rhythm for a bar, from where its notes stand and how long they look."""

from collections.abc import Sequence
from typing import NamedTuple

from player.omr.model import RecognisedNote

# Note heads within the first distance are played together. So are heads within the second, if they are on one staff and
# a second apart in pitch.
_TOGETHER_SPACES = 0.75
_DISPLACED_SPACES = 1.45
# Engravers give a quarter about this much room, and a note twice as long less than twice the room.
_QUARTER_SPACES = 4.0
_SPACING_POWER = 1.4
_SPACING_WEIGHT = 0.35
"""The weight of a note's spacing, against its shape, in estimating its length.

A higher weight tolerates misread beams, but is misled by accidentals and words.
"""


class Simultaneity(NamedTuple):
    """Notes and rests that begin together."""

    notes: list[RecognisedNote]
    quarters: float
    """The estimated time until the next simultaneity."""


def _joins(note: RecognisedNote, column: list[RecognisedNote], space: float) -> bool:
    """Tells whether a note is played together with those in `column`. `space` is the distance between staff lines."""
    apart = (note.x - column[0].x) / space
    steps = (other.step for other in column if other.staff == note.staff and other.step is not None)
    has_neighbour = note.step is not None and any(abs(step - note.step) <= 1 for step in steps)
    return apart < _TOGETHER_SPACES or (apart < _DISPLACED_SPACES and has_neighbour)


def columns_of(notes: Sequence[RecognisedNote], space: float, right: float) -> list[Simultaneity]:
    """Groups a bar's notes into simultaneities, and estimates how long each lasts.

    `space` is the distance between staff lines and `right` the bar's end, both as shares of the page's width.
    """
    groups: list[list[RecognisedNote]] = []
    for note in sorted(notes, key=lambda note: note.x):
        if not groups or not _joins(note, groups[-1], space):
            groups.append([])
        groups[-1].append(note)
    # A whole-bar rest is printed in the middle of the bar, so its position marks no moment.
    groups = [group for group in groups if any(note.step is not None or note.quarters < 2.5 for note in group)]
    columns = []
    ends: list[float] = []
    reached = 0.0
    for group, next_x in zip(groups, [*(group[0].x for group in groups[1:]), right], strict=False):
        shortest = min(note.quarters for note in group)
        # A note that is still held from earlier may end before the notes that start here.
        by_looks = min([shortest, *(end - reached for end in ends if end - reached > 0.4 * shortest)])
        by_room = (max(next_x - group[0].x, space) / space / _QUARTER_SPACES) ** _SPACING_POWER
        ends = [end for end in ends if end > reached] + [reached + note.quarters for note in group]
        columns.append(Simultaneity(group, by_looks ** (1 - _SPACING_WEIGHT) * by_room**_SPACING_WEIGHT))
        reached += by_looks
    return columns
