"""Where the margin's cards stand: in order, never overlapping, and level with their places where there is room.

It is worked out at each pop-up and each step of a scroll, so nothing here goes through all the cards again.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from copy import copy
from itertools import accumulate

GAP_PX = 6


class CardHeights:
    """The height of each card, and the room that any run of cards takes."""

    def __init__(self, resting_px: Sequence[int]) -> None:
        self._resting_px = resting_px
        self._above_px = [0, *accumulate(height_px + GAP_PX for height_px in resting_px)]
        self._growth_px: dict[int, int] = {}
        """How much higher each open card is than at rest."""

    def __len__(self) -> int:
        return len(self._resting_px)

    def __getitem__(self, index: int) -> int:
        return self._resting_px[index] + self._growth_px.get(index, 0)

    def with_open(self, heights_px: Mapping[int, int]) -> "CardHeights":
        """Returns a copy in which the cards with these indexes have these heights, and all others are at rest."""
        other = copy(self)
        other._open(heights_px)
        return other

    def _open(self, heights_px: Mapping[int, int]) -> None:
        self._growth_px = {index: height_px - self._resting_px[index] for index, height_px in heights_px.items()}

    def stacked_px(self, start: int, stop: int) -> int:
        """Returns the room that the cards from `start` to before `stop` take, each with the gap after it."""
        growth_px = sum(px for index, px in self._growth_px.items() if start <= index < stop)
        return self._above_px[stop] - self._above_px[start] + growth_px


class Stack:
    """The top of each card, given that of the card with the index `pinned`.

    `levels_px` says where the cards whose places are in view would like their tops. The others follow without a gap.
    """

    def __init__(self, heights: CardHeights, levels_px: Mapping[int, int], pinned: int, pinned_top_px: int) -> None:
        self._heights = heights
        # A run of cards without a gap is known by its first index, and by how far it is from where it would stand if
        # all the cards followed one another from 0.
        pinned_shift_px = pinned_top_px - heights.stacked_px(0, pinned)
        above = sorted((index for index in levels_px if index < pinned), reverse=True)
        below = sorted(index for index in levels_px if index > pinned)
        wanted_px = {index: level_px - heights.stacked_px(0, index) for index, level_px in levels_px.items()}
        upwards_px = list(accumulate((wanted_px[index] for index in above), min, initial=pinned_shift_px))
        downwards_px = list(accumulate((wanted_px[index] for index in below), max, initial=pinned_shift_px))
        self._run_starts = [0, *(index + 1 for index in reversed(above)), *below]
        self._run_shifts_px = upwards_px[::-1] + downwards_px[1:]

    def __len__(self) -> int:
        return len(self._heights)

    def __getitem__(self, index: int) -> int:
        if not 0 <= index < len(self):
            raise IndexError(index)
        return self._heights.stacked_px(0, index) + self._run_shifts_px[bisect_right(self._run_starts, index) - 1]


def top_to_read_px(heights: CardHeights, newest: range, oldest: int, level_px: int, room_px: int) -> int:
    """Returns the top for the first of the cards that have just popped up, so that the most can be read.

    It is level with its place, unless the open cards from index `oldest` on need the room above it, or the `newest`
    ones need the room below. If they do not all fit, the newest are seen, from their beginning.
    """
    above_px = heights.stacked_px(oldest, newest.start)
    own_px = heights.stacked_px(newest.start, newest.stop)
    return max(min(max(level_px, above_px + GAP_PX), room_px - own_px), GAP_PX)


def levels_that_fit(heights: CardHeights, levels_px: Mapping[int, int], room_px: int) -> dict[int, int]:
    """Returns the levels, moved so that no card begins above the top, and so that all are seen if all can be."""
    spare_px = room_px - GAP_PX - heights.stacked_px(0, len(heights))
    if spare_px < 0:
        return {index: max(level_px, GAP_PX) for index, level_px in levels_px.items()}
    fitting_px = {}
    for index, level_px in levels_px.items():
        highest_px = GAP_PX + heights.stacked_px(0, index)
        fitting_px[index] = min(max(level_px, highest_px), highest_px + spare_px)
    return fitting_px
