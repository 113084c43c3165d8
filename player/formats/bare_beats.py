"""Lists of times that mark no downbeats: whether the rows are beats or bars, and which beat each one is."""

import statistics
from collections.abc import Callable, Iterator
from math import ceil, floor

from player.base.problems import PlayerError
from player.formats.beat_counts import typical_gap_s
from player.formats.beat_lists import has_downbeats, opening_rest_quarters
from player.formats.rows import BarRef, Mark
from player.score.model import EPSILON_QUARTERS, Bar, Meter
from player.score.score import Score

_BEAT_LENGTHS: tuple[Callable[[Meter], float], ...] = (
    lambda meter: meter.beat_quarters,
    lambda meter: 4 / meter.unit,
    lambda meter: 1.0,
)
"""What people tap, in quarter notes: the conductor's beat, the meter's lower number, or quarter notes."""
_MOST_BEATS_IN_A_MEASURE = 4000
_IF_BEATS = "If the rows are beats, have the bars counted by their beats."
_FAR_TOO_MANY = 1.5
"""A list with so many rows for each bar of the score is no list of bars with a few slips."""
_PACE_TOLERANCE = 1.5
_SLOWEST_DOUBTED_S = 1.5


def is_bare(rows: list[Mark]) -> bool:
    """Tells whether the rows have no numbers, or are simply numbered from 1."""
    return _are_unnumbered(rows) or all(row.bar == BarRef(number=str(count)) for count, row in enumerate(rows, 1))


def assign_beats(score: Score, orders: list[list[int]], rows: list[Mark]) -> list[Mark]:
    """Returns the rows, each with its beat number in the bar, for a list that has every beat from the start.

    `orders` are the possible playing orders, as lists of bar indexes, with the likeliest first. Each is tried with each
    length of beat that people tap. The first way of counting whose end fits the number of rows is chosen, or else the
    first that is long enough, since the list may stop early. Raises PlayerError if the list is too long for all of
    them.
    """
    ways = list(_ways_to_count(score, orders))
    fitting = [beats for beats in ways if _fits_count(beats, len(rows))]
    long_enough = [beats for beats in ways if len(beats) + 1 >= len(rows)]
    if not long_enough:
        raise PlayerError(f"the list has {len(rows)} rows, but the score has only {len(ways[0])} beats")
    return _with_beats(rows, (fitting or long_enough)[0])


def assign_beats_unless_bars(
    score: Score,
    orders: list[list[int]],
    rows: list[Mark],
    are_called_beats: bool,
    bar_counts: set[int],
    notes: list[str],
) -> list[Mark] | None:
    """Returns the rows with their beats, or None if they are bars. `bar_counts` are the lengths of the ways to play.

    Beats are accepted only if their number is the score's, since one that is missing would move all later bars.
    """
    fits_bars = len(rows) in bar_counts or len(rows) - 1 in bar_counts
    is_quick = _has_pace_of_beats(rows, [score.bars[index] for index in orders[0]])
    seem_beats = _are_unnumbered(rows) and (are_called_beats or (is_quick and not fits_bars))
    if not seem_beats and len(rows) <= max(bar_counts) + 1:
        if is_quick:
            notes.append(f"Each row was taken for a bar, though they follow as quickly as beats. {_IF_BEATS}")
        elif _are_unnumbered(rows) and not fits_bars:
            notes.append(f"Each row was taken for a bar, though the score has more bars than that. {_IF_BEATS}")
        return None
    ways = list(_ways_to_count(score, orders))
    if fitting := [beats for beats in ways if _fits_count(beats, len(rows))]:
        notes.append("Each row was taken for a beat, since the score has as many beats as there are rows.")
        return _with_beats(rows, fitting[0])
    if seem_beats or (_are_unnumbered(rows) and len(rows) > _FAR_TOO_MANY * max(bar_counts)):
        raise PlayerError(
            f"its {len(rows)} rows seem to be beats, but the score has {len(ways[0])} beats and no row is marked "
            "as a downbeat; have the bars counted by their beats (--counting beats) if the list has every beat from "
            "the start, or as played (--counting played) if each row is a bar"
        )
    return None


def _are_unnumbered(rows: list[Mark]) -> bool:
    """Tells whether no row names a bar or a beat."""
    return all(row.bar in (None, BarRef()) for row in rows)


def _has_pace_of_beats(rows: list[Mark], bars: list[Bar]) -> bool:
    """Tells whether the rows follow each other about as quickly as these bars' beats would at the written tempo."""
    beat_s = statistics.median(bar.seconds * bar.meter.beat_quarters / (bar.quarters or 1) for bar in bars)
    has_several_beats = any(bar.meter.beat_quarters < bar.meter.quarters for bar in bars)
    gap_s = typical_gap_s([row.begin_s for row in rows])
    return len(rows) > 3 and has_several_beats and gap_s < min(_PACE_TOLERANCE * beat_s, _SLOWEST_DOUBTED_S)


def _ways_to_count(score: Score, orders: list[list[int]]) -> Iterator[list[int]]:
    """Yields the beats of a whole performance, for each way to play and to tap it. The likeliest comes first."""
    for beat_length in _BEAT_LENGTHS:
        for order in orders:
            beats: list[int] = []
            for index, has_downbeat in zip(order, has_downbeats(score, order), strict=True):
                bar = score.bars[index]
                count = min(bar.quarters / bar.rested_bars / beat_length(bar.meter), _MOST_BEATS_IN_A_MEASURE)
                if has_downbeat:
                    beats += list(range(1, 1 + ceil(count - EPSILON_QUARTERS))) * bar.rested_bars
                else:
                    last = ceil(bar.meter.quarters / beat_length(bar.meter) - EPSILON_QUARTERS)
                    beats += range(last + 1 - floor(count + EPSILON_QUARTERS), last + 1)
            first = score.bars[order[0]]
            # Nobody can tap before the first sound, but a list may have those beats all the same.
            if silent := ceil(opening_rest_quarters(first) / beat_length(first.meter) - EPSILON_QUARTERS):
                yield beats[silent:]
            yield beats


def _fits_count(beats: list[int], row_count: int) -> bool:
    """Tells whether so many rows end on the last downbeat, on the last beat, or at the end of the music."""
    if 1 not in beats:
        return False
    until_last_downbeat = len(beats) - beats[::-1].index(1)
    return row_count in (until_last_downbeat, len(beats), len(beats) + 1)


def _with_beats(rows: list[Mark], beats: list[int]) -> list[Mark]:
    """Gives the rows these beats. Any row beyond them is a further barline."""
    padded = beats + [1] * (len(rows) - len(beats))
    return [row._replace(bar=BarRef(beat=beat)) for row, beat in zip(rows, padded, strict=False)]
