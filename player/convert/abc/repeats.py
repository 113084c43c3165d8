"""Spells out what ABC leaves implied: where an ending stops, and where a repeat begins that has no opening sign."""

from player.convert.abc.model import AbcBar

# A last ending that is much longer than the first has only lost its double barline.
_EXTRA_BARS_IN_LAST_ENDING = 2


def settle_repeats(bars: list[AbcBar]) -> None:
    """Marks in these bars where each ending stops, and where each repeat without an opening sign begins."""
    _close_endings(bars)
    _open_repeats(bars)


def _close_endings(bars: list[AbcBar]) -> None:
    """Marks the last bar of each ending."""
    length_before = 0
    for first in [index for index, bar in enumerate(bars) if bar.ending]:
        last = next(index for index in range(first, len(bars)) if _ends_a_section(bars, index))
        follows_another = first > 0 and bars[first - 1].closes_ending
        is_followed = last + 1 < len(bars) and bool(bars[last + 1].ending)
        if follows_another and not is_followed:
            longest = length_before if bars[last].closes_repeat else length_before + _EXTRA_BARS_IN_LAST_ENDING
            if last - first + 1 > longest:
                last = first + length_before - 1
        bars[last].closes_ending = True
        length_before = last - first + 1


def _ends_a_section(bars: list[AbcBar], index: int) -> bool:
    """Tells whether a repeat sign, a double barline, an ending or the end of the tune follows this bar."""
    if index + 1 == len(bars) or bars[index].closes_repeat or bars[index].has_double_barline:
        return True
    return bars[index + 1].opens_repeat or bool(bars[index + 1].ending)


def _open_repeats(bars: list[AbcBar]) -> None:
    """Adds the opening repeat signs that are only implied.

    Without an opening sign, a repeat goes back to the latest double barline (ABC 2.1, 4.8) or start of a part.
    """
    opening: AbcBar | None = None
    section_start: AbcBar | None = None
    is_in_ending = False
    for index, bar in enumerate(bars):
        is_in_ending = is_in_ending or bool(bar.ending)
        if bar.opens_repeat:
            opening = bar
        elif index and not is_in_ending and (bar.part or bars[index - 1].has_double_barline):
            section_start = None if bars[index - 1].closes_repeat else bar
        if bar.closes_repeat:
            if section_start and not opening:
                section_start.opens_repeat = True
            colons = len(bar.barline) - len(bar.barline.lstrip(":")) if "|" in bar.barline else 1
            times = max(colons + 1, opening.times if opening else 0)
            bar.barline = ":" * (times - 1) + "|"
        if bar.closes_repeat or bar.closes_ending:
            opening = section_start = None
        is_in_ending = is_in_ending and not bar.closes_ending
