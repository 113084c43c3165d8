"""Where the margin's cards stand: in order, never overlapping, and level with their places where there is room."""

from collections.abc import Mapping, Sequence

GAP_PX = 6


def stacked_height_px(heights_px: Sequence[int]) -> int:
    """Returns the room that these cards take one under the other, each with the gap after it."""
    return sum(heights_px) + GAP_PX * len(heights_px)


def stack_cards(heights_px: Sequence[int], levels_px: Mapping[int, int], pinned: int, pinned_top_px: int) -> list[int]:
    """Returns the top of each card, given that of the card with the index `pinned`.

    `levels_px` says where the cards whose places are in view would like their tops. The others follow without a gap.
    """
    tops_px = [pinned_top_px] * len(heights_px)
    for index in range(pinned + 1, len(heights_px)):
        highest_px = tops_px[index - 1] + heights_px[index - 1] + GAP_PX
        tops_px[index] = max(highest_px, levels_px.get(index, highest_px))
    for index in reversed(range(pinned)):
        lowest_px = tops_px[index + 1] - GAP_PX - heights_px[index]
        tops_px[index] = min(lowest_px, levels_px.get(index, lowest_px))
    return tops_px


def top_to_read_px(heights_px: Sequence[int], newest: range, oldest: int, level_px: int, room_px: int) -> int:
    """Returns the top for the first of the cards that have just popped up, so that the most can be read.

    It is level with its place, unless the open cards from index `oldest` on need the room above it, or the `newest`
    ones need the room below. If they do not all fit, the newest are seen, from their beginning.
    """
    above_px = stacked_height_px(heights_px[oldest : newest.start])
    own_px = stacked_height_px(heights_px[newest.start : newest.stop])
    return max(min(max(level_px, above_px + GAP_PX), room_px - own_px), GAP_PX)


def levels_that_fit(heights_px: Sequence[int], levels_px: Mapping[int, int], room_px: int) -> dict[int, int]:
    """Returns the levels, moved so that no card begins above the top, and so that all are seen if all can be."""
    spare_px = room_px - GAP_PX - stacked_height_px(heights_px)
    if spare_px < 0:
        return {index: max(level_px, GAP_PX) for index, level_px in levels_px.items()}
    fitting_px = {}
    for index, level_px in levels_px.items():
        highest_px = GAP_PX + stacked_height_px(heights_px[:index])
        fitting_px[index] = min(max(level_px, highest_px), highest_px + spare_px)
    return fitting_px
