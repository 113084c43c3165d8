"""How a list of beats counts them: 1 2 3 4 1 2, from 0, with a flag on each downbeat, or only by their bar."""

import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from math import sqrt

from player.formats.rows import BarRef, Mark
from player.score.score import Score

MOST_BEATS = 32
_USUAL_MOST_BEATS = 6
_SLOWEST_BEAT_S = 8.0
_SLOW_BEAT_S = 1.25
_RESTARTS_OF_NO_REPEAT = 6
"""A number of restarts that bar numbers hardly ever reach."""


def typical_gap_s(times_s: Sequence[float]) -> float:
    """Returns the median time from one row to the next, or 0 if there is only one."""
    return statistics.median([later - one for one, later in pairwise(times_s)] or [0.0])


def is_flag(numbers: Sequence[float | None]) -> bool:
    """Tells whether these are 1 on each downbeat and 0 on other beats.

    In 1 0 1 0, the first row is taken for a downbeat.
    """
    if set(numbers) != {0, 1}:
        return False
    return (0, 0) in pairwise(numbers) or numbers[0] == 1


def runs_like_beats(numbers: Sequence[float | None]) -> bool:
    """Tells whether a column of numbers looks like beats, in either of two forms.

    They may be small whole numbers that mostly count up and start again (1 2 3 1 2 3), or flags with 1 on each downbeat
    and 0 on the other beats (1 0 0 1 0 0). None stands for a cell that has no number.
    """
    known = [number for number in numbers if number is not None]
    if len(known) < 0.7 * len(numbers) or not all(number.is_integer() and number <= MOST_BEATS for number in known):
        return False
    if is_flag(known):
        return 1 < known.count(1) <= known.count(0) + 1
    steps = [(a, b) for a, b in pairwise(numbers) if a is not None and b is not None]
    rises = sum(b == a + 1 for a, b in steps)
    restarts = sum(b < a and b <= 1 for a, b in steps)
    return rises > 0 and restarts > 0 and rises + restarts >= 0.75 * len(steps)


def are_beats_rather_than_bars(numbers: Sequence[float | None], times_s: Sequence[float], score: Score) -> bool:
    """Tells whether numbers such as 1 2 3 4 1 2 3 4 count beats, and not bars of which some are repeated."""
    gap_s = typical_gap_s(times_s)
    if not runs_like_beats(numbers) or gap_s > _SLOWEST_BEAT_S or not score.bars:
        return False
    known = [int(number) for number in numbers if number is not None]
    if set(known) == {0, 1}:
        return True
    jumps = Counter((str(a), str(b)) for a, b in pairwise(known) if b < a)
    fits_a_bar = max(known) <= max(_USUAL_MOST_BEATS, *(bar.meter.beats for bar in score.bars))
    # Beats would be shorter than the written bar by their number. The pace decides by the nearer of the two.
    has_pace_of_beats = gap_s * sqrt(max(known)) < statistics.median(bar.seconds for bar in score.bars)
    played = Counter(pairwise(map(score.bar_label, score.order)))
    fits_the_meter = max(known) in {bar.meter.beats for bar in score.bars}
    if jumps <= played:
        return fits_the_meter and has_pace_of_beats
    # As bars, these would go back where the score has no repeat.
    if jumps.total() >= (2 if fits_the_meter else _RESTARTS_OF_NO_REPEAT):
        return True
    return fits_a_bar and (has_pace_of_beats or gap_s < _SLOW_BEAT_S)


def counts_from_zero(numbers: Sequence[float | None]) -> bool:
    """Tells whether 0 is the downbeat. Some lists count from 1, and have a 0 where the beat is not known."""
    known = [number for number in numbers if number is not None]
    if 0 not in known or is_flag(known):
        return False
    restarts = Counter(b for a, b in pairwise(known) if b < a)
    after_zero = Counter(b for a, b in pairwise(known) if a == 0)
    return restarts[0] >= restarts[1] and 2 * after_zero[1] >= after_zero.total() - after_zero[0]


def counted_from_one(numbers: Sequence[float | None]) -> list[float]:
    """Returns each row's beat, with 1 for a downbeat. A row whose beat is not known is a downbeat only before a 2."""
    if counts_from_zero(numbers):
        numbers = [None if number is None else number + 1 for number in numbers]
    beats: list[float] = []
    for number, following in zip(numbers, [*numbers[1:], None], strict=True):
        before = beats[-1] if beats else 2
        if number:
            beats.append(number)
        elif following == 2 and before != 1:
            beats.append(1)
        else:
            beats.append(max(before, 2))
    return beats


def with_beats_by_bar(refs: list[BarRef]) -> list[BarRef]:
    """Counts the beats of a list that gives only bars: on every beat, or on each downbeat with empty cells between."""
    if any(ref != BarRef(number=ref.number) for ref in refs):
        return refs
    numbers: list[str] = []
    for ref in refs:
        numbers.append(ref.number or (numbers[-1] if numbers else ""))
    bars = [(number, len(list(rows))) for number, rows in groupby(numbers)]
    counts = [int(number) for number, _ in bars if number.isdecimal() and len(number) < 9]
    # With 1, 5, 9 and empty cells between, the rows are bars of which only some have their number.
    runs_on = sum(b == a + 1 for a, b in pairwise(counts)) > (len(counts) - 1) / 2
    if len(counts) < 2 or not runs_on or statistics.median(size for _, size in bars) < 2:
        return refs
    counted = [BarRef(number=number, beat=beat) for number, size in bars for beat in range(1, size + 1)]
    first_number, first_size = bars[0]
    # The list may begin inside a bar, unless a number on that row alone marks it as a downbeat.
    missing = bars[1][1] - first_size
    is_marked = first_number and any(not ref.number for ref in refs)
    if not is_marked and (missing > 0 or not first_number):
        counted[:first_size] = [ref._replace(beat=ref.beat + max(missing, 1)) for ref in counted[:first_size]]
    return counted


def with_labels_as_beats(marks: list[Mark], score: Score) -> list[Mark]:
    """Returns the marks with their labels read as beats in the bar, if that is what they are."""
    numbers = [float(mark.label) if mark.label.isdecimal() else None for mark in marks]
    if not are_beats_rather_than_bars(numbers, [mark.begin_s for mark in marks], score):
        return marks
    return [mark._replace(bar=BarRef(beat=beat)) for mark, beat in zip(marks, counted_from_one(numbers), strict=True)]
