"""Places in the score as a table names them, by bar and beat: reading them, and writing them so that they read back."""

import re

from player.base.problems import PlayerError
from player.formats.rows import BarRef, Mark
from player.score.model import EPSILON_QUARTERS, Place
from player.score.numbering import is_short
from player.score.score import Score

_NTH_BAR = re.compile(r"(.+) \(([1-9][0-9]{0,5})\)")
"""`12 (2)` is the second bar of its movement that has the number 12."""


def movement_of(score: Score, mark: Mark, default: int) -> int:
    """Returns the index of the movement that the row names, or `default` if it names none."""
    try:
        return score.choose_movement(mark.movement) if mark.movement else default
    except PlayerError as error:
        raise PlayerError(error.message, mark.line) from error


def place_of(score: Score, movement: int, mark: Mark, ref: BarRef, after: Place | None = None) -> Place:
    """Returns the place that `ref` names, in that movement or in the only one that has such a bar.

    For the end of a stretch, `after` is its start.
    """
    start = _bar_start(score, movement_of(score, mark, movement), mark, ref, after)
    bar = score.bars[start.bar]
    quarters = start.quarters + bar.quarters_of_beat(ref.beat, "") + ref.quarters
    # An end may lie on the barline, but a start there belongs to what follows.
    last_quarters = bar.quarters + EPSILON_QUARTERS if after else bar.quarters - EPSILON_QUARTERS
    if quarters > last_quarters:
        missing_quarters = bar.meter.quarters - bar.quarters
        is_upbeat = bar.index == score.movements[bar.movement].bars.start or _completes_bar(score, bar.index)
        if _continues_bar(score, bar.index + 1):
            return _counted_on(score, Place(bar.index, quarters))
        if is_upbeat and is_short(bar) and quarters >= missing_quarters:
            # The beats of the upbeat are counted as in a whole bar.
            quarters -= missing_quarters
    return Place(bar.index, min(quarters + ref.share * bar.quarters / bar.rested_bars, bar.quarters))


def bar_and_beat(score: Score, place: Place) -> tuple[str, float]:
    """Returns the name of the bar and the beat in it, from which `place_of` finds the same place."""
    first = place.bar
    quarters = place.quarters
    while _continues_bar(score, first):
        first -= 1
        quarters += score.bars[first].quarters
    label = score.bar_label(first)
    namesakes = [start.bar for start in _bars_called(score, label, score.bars[first].movement)]
    if namesakes[0] != first:
        label = f"{label} ({namesakes.index(first) + 1})"
    return label, score.bars[first].beat_at(quarters)


def _completes_bar(score: Score, index: int) -> bool:
    """Tells whether this measure and the one before are the parts of one bar, as around a repeat sign."""
    if not 0 < index < len(score.bars):
        return False
    before = score.bars[index - 1]
    bar = score.bars[index]
    fits = before.quarters + bar.quarters <= before.meter.quarters + EPSILON_QUARTERS
    return fits and before.movement == bar.movement


def _continues_bar(score: Score, index: int) -> bool:
    """Tells whether this measure completes the one before, and has the same number too."""
    return _completes_bar(score, index) and score.bar_label(index) == score.bar_label(index - 1)


def _counted_on(score: Score, place: Place) -> Place:
    """Moves a place that lies beyond the first part of a split bar into the part that holds it."""
    index, quarters = place
    while quarters > score.bars[index].quarters - EPSILON_QUARTERS and _continues_bar(score, index + 1):
        quarters -= score.bars[index].quarters
        index += 1
    return Place(index, min(max(quarters, 0.0), score.bars[index].quarters))


def _bars_called(score: Score, name: str, movement: int) -> list[Place]:
    """Returns where each bar of that name begins. A split bar counts once."""
    starts = (start for start in score.bars_numbered(name) if score.bars[start.bar].movement == movement)
    return [start for start in starts if not _continues_bar(score, start.bar)]


def _bar_start(score: Score, movement: int, mark: Mark, ref: BarRef, after: Place | None) -> Place:
    """Returns where the bar that `ref` names begins. Of several with that name, it prefers one not before `after`."""
    # A score may call a bar "007" or "8.1", which would otherwise be read as a number or as a bar and a beat.
    name = ref.written if score.bars_numbered(ref.written) else ref.number
    if own := _bars_called(score, name, movement):
        return next((start for start in own if after and start.bar >= after.bar), own[0])
    if nth := _NTH_BAR.fullmatch(name):
        own = _bars_called(score, nth[1], movement)
        if int(nth[2]) <= len(own):
            return own[int(nth[2]) - 1]
    elsewhere = [start for start in score.bars_numbered(name) if not _continues_bar(score, start.bar)]
    if len(elsewhere) != 1 or mark.movement:
        raise PlayerError(f'the score has no bar "{name[:60]}"' if name else "a bar is missing", mark.line)
    return elsewhere[0]
