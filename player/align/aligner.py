"""Aligns a recording with a score: finds the times of its bars and notes.

It touches no document, so any thread may run it.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from player.align import runs
from player.align.coarse import Run
from player.align.feature_cache import cached_features
from player.align.features import Features, extract_features
from player.align.key_search import Transposition, find_transposition
from player.align.midi_features import features_of_notes
from player.align.music import Music, Pin
from player.align.semitones import FRAMES_PER_S, tuning_between
from player.align.timing import AlignedSegment, TimedRun, segments_of, time_run
from player.base.media import Take
from player.base.problems import PlayerError
from player.base.progress import Progress, part_of

Span = tuple[float, float]
FEATURES_SHARE = 0.35
"""The share of an alignment's progress that stands for taking the features."""
_SPLICE_TOLERANCE_S = 0.4
_CUT_TOLERANCE_S = 0.12
"""How far a bar may begin outside its segment, or the recording.

A larger tolerance keeps bars whose first note was cut off.
"""
_LEAST_MUSIC_S = 6.0
"""How much pitched sound must be left over for it to be searched again, and reported."""
_LAGS_FRAMES = 6, 100
# Sound is told to be music by comparing it with itself at the two lags. Music is still similar after the short lag,
# unlike speech or applause, and has changed after the long one, unlike hum.
_STEADY_LIKENESS = 0.7
_CHANGED_LIKENESS = 0.6
_LEAST_MUSIC_SHARE = 0.15
_HEARD_SHARE = 0.5
"""The share of a movement's bars that must be found. With fewer, it is looked for at other transpositions too."""
_OTHER_TUNING_SEMITONES = 0.12
"""A movement this far from the recording's tuning is analysed again.

A smaller distance is slower, and no more exact.
"""


class Performance(NamedTuple):
    """The sound that is to be aligned, and its pins."""

    takes: Sequence[Take]
    begin_s: float
    end_s: float
    pins: Sequence[Pin]


class Alignment(NamedTuple):
    """The result of aligning: the segments of the score that were found, with their times."""

    stretches: list[AlignedSegment]
    """The aligned segments."""
    unmatched_s: Sequence[Span] = ()
    """The begin and end of each piece of music that is not in the score."""
    is_inverted: bool = False


class NoMatchError(PlayerError):
    """The recording has music, but not this."""


class _FoundRun(NamedTuple):
    """A run of bars, with the transposition and the tuning in which it was found."""

    run: Run
    transposition: Transposition
    tuning_semitones: float


def features_of(takes: Sequence[Take], begin_s: float, end_s: float, progress: Progress) -> Features:
    """Returns the features of a recording between two times: from its notes if it is all MIDI, else from its sound."""
    if all(take.media.is_midi for take in takes):
        return features_of_notes(takes, begin_s, end_s)
    return cached_features(takes, begin_s, end_s, progress)


def align(music: Music, performance: Performance, progress: Progress) -> Alignment:
    """Returns the times of the bars and notes that a performance plays.

    Raises NoMatchError if it is of other music, and PlayerError if it is silent or the score has no notes.
    """
    if not music.has_notes:
        raise PlayerError("the score has no pitched notes to align")
    listening = part_of(progress, 0.0, FEATURES_SHARE)
    features = features_of(performance.takes, performance.begin_s, performance.end_s, listening)
    if features.is_silent:
        raise PlayerError("this recording is silent, so it was not aligned")
    found = _find_movements(music, performance, features, part_of(progress, FEATURES_SHARE, 0.8))
    by_run = _played_segments(music, performance, features, found, part_of(progress, 0.8, 1))
    if any(by_run) and not all(by_run):
        # A run that proves not to be played has claimed sound from its neighbours, whose last bar may lie in it.
        found = list(itertools.compress(found, by_run))
        by_run = _played_segments(music, performance, features, found, part_of(progress, 1, 1))
    segments = [segment for own in by_run for segment in own]
    if not segments:
        raise NoMatchError("this recording does not seem to be of this score, so it was not aligned")
    taken_s = [(segment.moments[0].seconds, segment.end_s) for segment in segments]
    return Alignment(segments, _music_outside(features, taken_s), features.is_inverted)


def _played_segments(
    music: Music, performance: Performance, features: Features, found: list[_FoundRun], progress: Progress
) -> list[list[AlignedSegment]]:
    """Times each run exactly, and returns for each the segments that were really played."""
    timed = _time_all(music, performance, features, found, progress)
    by_run = []
    for one, run in zip(found, timed, strict=True):
        tolerances_s = [_CUT_TOLERANCE_S if run is outer else _SPLICE_TOLERANCE_S for outer in (timed[0], timed[-1])]
        segments = segments_of(music, run, timed, runs.pins_in(one.run, performance.pins))
        heard = (_heard_part(music, segment, run.limits_s, tolerances_s) for segment in segments)
        by_run.append([segment for segment in heard if segment.moments])
    return by_run


def _find_movements(music: Music, performance: Performance, features: Features, progress: Progress) -> list[_FoundRun]:
    """Returns the runs of bars that the recording holds, in time order.

    Where movements and music are both left over, each part of the sound is searched for a transposition of its own.
    """
    transposition = find_transposition(music, features, part_of(progress, 0.0, 0.2))
    is_worth_searching = transposition.is_convincing or performance.pins
    first = []
    if is_worth_searching:
        first = runs.find_runs(music, features, transposition, performance.pins, part_of(progress, 0.2, 0.8))
    found = [_FoundRun(run, transposition, features.tuning_semitones) for run in first]
    tried = set()
    while found and (movements := _missing_movements(music, found)):
        taken_s = [(one.run.times_s[0], one.run.times_s[-1]) for one in found]
        span_s = next((span_s for span_s in _music_outside(features, taken_s) if span_s not in tried), None)
        if not span_s:
            break
        tried.add(span_s)
        done = 0.8 + 0.2 * (span_s[0] - performance.begin_s) / (performance.end_s - performance.begin_s)
        waiting = part_of(progress, done, done)
        rest = music.only(movements)
        own = _features_in_own_tuning(performance, features, span_s, waiting)
        if (transposition := find_transposition(rest, own, waiting)).is_convincing_again:
            found += [
                _FoundRun(run, transposition, own.tuning_semitones)
                for run in runs.find_runs(rest, own, transposition, (), waiting)
            ]
        found.sort(key=lambda one: one.run.times_s[0])
    return found


def _time_all(
    music: Music, performance: Performance, features: Features, found: list[_FoundRun], progress: Progress
) -> list[TimedRun]:
    """Returns the exact times of each run.

    Each run has the sound up to halfway to the next. Each of several movements has a tuning of its own.
    """
    between_s = ((a.run.times_s[-1] + b.run.times_s[0]) / 2 for a, b in itertools.pairwise(found))
    spans_s = itertools.pairwise([performance.begin_s, *map(float, between_s), performance.end_s])
    has_movements = len({music.movement_of[one.run.bars[0]] for one in found}) > 1
    timed = []
    for count, (one, span_s) in enumerate(zip(found, spans_s, strict=False)):
        share = part_of(progress, count / len(found), (count + 1) / len(found))
        own = (
            _features_in_own_tuning(performance, features, span_s, share)
            if has_movements
            else features.slice_between(*span_s)
        )
        transposition = one.transposition._replace(
            shift=round(one.transposition.shift + one.tuning_semitones - own.tuning_semitones)
        )
        timed.append(time_run(music, own, one.run, transposition, runs.pins_in(one.run, performance.pins), share))
    return timed


def _missing_movements(music: Music, found: list[_FoundRun]) -> list[int]:
    """Returns the indexes of the movements of which too few bars have been found."""
    is_heard = np.isin(np.arange(len(music.movement_of)), [bar for one in found for bar in one.run.bars])
    movements = np.unique(music.movement_of).tolist()
    return [movement for movement in movements if is_heard[music.movement_of == movement].mean() < _HEARD_SHARE]


def _features_in_own_tuning(performance: Performance, features: Features, span_s: Span, progress: Progress) -> Features:
    """Returns the features of a part of the recording, worked out again if that part has another tuning."""
    if features.played is None:
        difference = (tuning_between(performance.takes, *span_s) - features.tuning_semitones + 0.5) % 1 - 0.5
        if abs(difference) > _OTHER_TUNING_SEMITONES:
            return extract_features(performance.takes, *span_s, part_of(progress, 0, 0))
    return features.slice_between(*span_s)


def _music_outside(features: Features, taken_s: list[Span]) -> list[Span]:
    """Returns the spans before, between and after those in `taken_s` that sound like music."""
    edges_s = [features.start_s, *(edge for span_s in taken_s for edge in span_s), features.end_s]
    found = []
    for begin_s, end_s in zip(edges_s[::2], edges_s[1::2], strict=True):
        if end_s - begin_s > _LEAST_MUSIC_S:
            own = features.slice_between(begin_s, end_s)
            soon, later = (
                np.einsum("ij,ij->i", own.pitches, np.roll(own.pitches, lag, axis=0)) for lag in _LAGS_FRAMES
            )
            is_music = (soon > _STEADY_LIKENESS) & (later < _CHANGED_LIKENESS) & (own.quiet == 0)
            if is_music.sum() > _LEAST_MUSIC_S * FRAMES_PER_S / 3 and is_music.mean() > _LEAST_MUSIC_SHARE:
                found.append((float(begin_s), float(end_s)))
    return found


def _heard_part(music: Music, segment: AlignedSegment, limits_s: Span, tolerances_s: list[float]) -> AlignedSegment:
    """Returns a segment without the bars that began before `limits_s`, and without the music after them.

    `tolerances_s` has the tolerance at the begin, and that at the end.
    """
    timed = segment.moments

    def opens_in_time(start: int) -> bool:
        """Tells whether the segment may open with the moment at index `start`."""
        if not music.measured[timed[start].bar]:
            return timed[start].seconds > limits_s[0] - tolerances_s[0]
        silent = music.first_note_quarters[timed[start].bar]
        sounding = next((one for one in timed[start:] if one.quarters >= silent - 1e-3), timed[start])
        return timed[start].quarters == 0 and sounding.seconds > limits_s[0] - tolerances_s[0]

    first = next(filter(opens_in_time, range(len(timed))), len(timed))
    kept = [
        one._replace(seconds=max(one.seconds, limits_s[0]))
        for one in timed[first:]
        if one.seconds < limits_s[1] - tolerances_s[1]
    ]
    cut_s = timed[first + len(kept)].seconds if first + len(kept) < len(timed) else segment.end_s
    return segment._replace(moments=kept, end_s=min(cut_s, limits_s[1]))
