"""Finds when a recording plays a passage, and which passage it plays between two times."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from player.score.model import Place
from player.score.score import Score
from player.score.spans import Passage, as_end, as_start, bar_end, nearest_beat
from player.sync.score_map import ScoreMap

_JOINED_S = 1e-3
_AT_A_BARLINE_S = 0.3
"""How near to a barline a time must be to mean it. Sections are drawn by ear, and often begin a moment early."""
_known: WeakKeyDictionary[ScoreMap, dict[Passage, list[tuple[float, float]]]] = WeakKeyDictionary()


def occurrences(score_map: ScoreMap, passage: Passage) -> list[tuple[float, float]]:
    """Returns the begin and end in seconds of each time that a recording plays a passage.

    One begins whenever playback reaches the passage's start or enters it from outside. The result is cached, since each
    edit asks again.
    """
    known = _known.get(score_map) or _known.setdefault(score_map, {})
    if passage not in known:
        known[passage] = _occurrences(score_map.score, score_map, passage)
    return known[passage]


def all_occurrences(score_map: ScoreMap, passages: Iterable[Passage]) -> list[list[tuple[float, float]]]:
    """Returns the `occurrences` of each passage."""
    known = _known.get(score_map, {})
    return [known.get(passage) or occurrences(score_map, passage) for passage in passages]


def _occurrences(score: Score, score_map: ScoreMap, passage: Passage) -> list[tuple[float, float]]:
    """Returns the begin and the end, in seconds, of each time that a passage is played."""
    start, end, _ = passage
    found: list[tuple[float, float]] = []
    last_index = -2
    is_inside = False
    for index in sorted(index for bar in passage.bars for index in score_map.passes_of(bar)):
        one = score_map.passes[index]
        bar = score.bars[one.bar]
        begin_s, end_s = one.span_s
        if one.bar == start.bar and start.quarters:
            begin_s = max(begin_s, score_map.time_of(one, bar.seconds_at(start.quarters)))
        if stops := one.bar == end.bar and end.quarters < bar.quarters - 1e-3:
            end_s = min(end_s, score_map.time_of(one, bar.seconds_at(end.quarters), ends=True))
        if end_s - begin_s < _JOINED_S:
            continue
        goes_on = is_inside and index == last_index + 1 and one.bar != start.bar
        if goes_on:
            found[-1] = (found[-1][0], end_s)
        else:
            found.append((begin_s, end_s))
        last_index = index
        is_inside = not stops
    return found


def place_at(score_map: ScoreMap, seconds: float, is_end: bool = False) -> Place | None:
    """Returns the place of the beat nearest to a time. Before and after the music, that is its first and last.

    With `is_end`, a time at a barline means the end of the bar before.
    """
    if not score_map.passes:
        return None
    score = score_map.score
    index = score_map.index_at(seconds + (-_AT_A_BARLINE_S if is_end else _AT_A_BARLINE_S))
    one = score_map.passes[max(index, 0)]
    near_s = min(_AT_A_BARLINE_S, (one.end_s - one.begin_s) / 8)
    if not one.begin_s - near_s <= seconds <= one.end_s + near_s and (position := score_map.position(seconds)):
        one = score_map.passes[position.number]
    if seconds <= one.begin_s + near_s:
        return Place(one.bar)
    position = score_map.position(seconds) if seconds < one.end_s - near_s else None
    return nearest_beat(score, Place(position.bar, position.quarters)) if position else bar_end(score, one.bar)


def passage_between(score_map: ScoreMap, begin_s: float, end_s: float) -> Passage | None:
    """Returns the passage played between two times.

    Across a repeat, it covers the earliest to the latest bar played.
    """
    score = score_map.score
    start = place_at(score_map, begin_s)
    end = place_at(score_map, end_s, is_end=True)
    if not start or not end:
        return None
    first, last = (max(score_map.index_at(seconds), 0) for seconds in (begin_s, end_s))
    inner = [
        one.bar
        for one in score_map.passes[first : last + 1]
        if begin_s - _AT_A_BARLINE_S <= one.begin_s and one.end_s <= end_s + _AT_A_BARLINE_S
    ]
    start = as_start(score, start)
    end = as_end(score, end)
    if inner:
        start = min(start, Place(min(inner)))
        end = max(end, bar_end(score, max(inner)))
    return Passage(start, end) if start < end else None
