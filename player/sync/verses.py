"""Follows the lyrics: which verse and syllable are being sung, and the lines for captions."""

from functools import lru_cache
from typing import NamedTuple

from player.score.lyrics import Syllable
from player.sync.score_map import Position, ScoreMap

_BARS_AHEAD = 60
_BARS_HELD = 4
"""The longest that one syllable is taken to last."""
_LEAST_WORDS = 3
_MOST_WORDS = 10
_BREATH_S = 3.0


class SungLine(NamedTuple):
    begin_s: float
    end_s: float
    words: str
    """The text, with a space after each complete word."""


def lap_of(score_map: ScoreMap, number: int) -> int:
    """Returns the lap of pass `number`: how often its bar has been played before."""
    return list(score_map.passes_of(score_map.passes[number].bar)).index(number)


def _verses(syllables: list[Syllable], staff: str) -> list[int]:
    """Returns the numbers of the verses that a staff has among these syllables."""
    return sorted({one.verse for one in syllables if one.staff == staff})


def sung_syllables(score_map: ScoreMap, bar: int, lap: int) -> list[Syllable]:
    """Returns the syllables of a bar that are sung on this lap. Each time through takes the next verse."""
    own = score_map.score.lyrics.get(bar, [])
    verses = {staff: _verses(own, staff) for staff in {one.staff for one in own}}
    return [one for one in own if one.verse == verses[one.staff][lap % len(verses[one.staff])]]


def unsung(score_map: ScoreMap, bar: int, lap: int) -> list[Syllable]:
    """Returns the syllables of a bar's other verses. A bar played only once has none: they may be a translation."""
    if len(score_map.passes_of(bar)) < 2:
        return []
    heard = sung_syllables(score_map, bar, lap)
    return [one for one in score_map.score.lyrics.get(bar, []) if one not in heard]


@lru_cache(1)
def current_lap(score_map: ScoreMap, first: int) -> int | None:
    """Returns the lap of the verse being sung or, in an interlude, of the next. `first` is the sounding pass."""
    ahead = range(first, min(first + _BARS_AHEAD, len(score_map.passes)))
    laps = (
        (number, lap_of(score_map, number))
        for number in ahead
        if score_map.passes[number].bar in score_map.score.lyrics
    )
    return next((lap for number, lap in laps if unsung(score_map, score_map.passes[number].bar, lap)), None)


def sounding_syllables(score_map: ScoreMap, position: Position) -> list[tuple[int, Syllable]]:
    """Returns the latest syllable of each staff that is not resting, with the index of its bar."""
    waiting = {event.staff for event in score_map.score.bars[position.bar].sounding(position.quarters)}
    found = []
    for number in range(position.number, max(position.number - _BARS_HELD, -1), -1):
        bar = score_map.passes[number].bar
        for one in reversed(sung_syllables(score_map, bar, lap_of(score_map, number))):
            if one.staff in waiting and (number < position.number or one.onset <= position.quarters + 1e-3):
                waiting.remove(one.staff)
                found.append((bar, one))
    return found


def sung_lines(score_map: ScoreMap) -> list[SungLine]:
    """Returns the lyrics as timed lines, for one voice at a time: the highest that sings.

    A line ends at punctuation, or at a long rest.
    """
    lines: list[SungLine] = []
    staff = ""
    is_open = False
    for number, played in enumerate(score_map.passes):
        bar = score_map.score.bars[played.bar]
        own = sung_syllables(score_map, played.bar, lap_of(score_map, number))
        if own and not (is_open and any(one.staff == staff for one in own)):
            staff = min((one.staff for one in own), key=lambda n: n.zfill(9))
            is_open = False
        for one in (one for one in own if one.staff == staff):
            seconds = score_map.time_of(played, bar.seconds_at(one.onset))
            after_a_word = is_open and lines[-1].words.endswith(" ")
            if not is_open or (after_a_word and seconds > lines[-1].end_s):
                lines.append(SungLine(seconds, seconds, ""))
            text = lines[-1].words + one.text + (" " if one.ends_word else "")
            lines[-1] = SungLine(lines[-1].begin_s, max(played.end_s, seconds + _BREATH_S), text)
            words = len(text.split())
            has_stop = one.text.rstrip("\"'”“’»«")[-1:] in tuple(",.;:!?–—")
            is_open = not (one.ends_word and words >= (_LEAST_WORDS if has_stop else _MOST_WORDS))
    return lines
