"""Finds the time of every barline and onset in bars whose order and rough times are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align import confidence, edges, fine, runs
from player.align.coarse import Run
from player.align.dtw import Frames
from player.align.features import Features
from player.align.key_search import Transposition
from player.align.music import Music, Pin
from player.align.semitones import FRAMES_PER_S
from player.align.templates import Moments, spectra
from player.base.progress import Progress

_SAME_PLACE_S = 0.01
_STAYED_S = 2.0
_BARS_FOR_A_STANDARD = 8
_CUT_OFF_S = 0.5
"""Music that reaches this near to an end of its sound was cut off there."""
_AT_AN_EDGE_CONFIDENCE = 0.4
"""The highest confidence after a cut, and for bars that are kept only because the score begins or ends with them."""


class TimedMoment(NamedTuple):
    """A barline or an onset, with its time in the recording and how sure that is."""

    seconds: float
    bar: int
    quarters: float
    confidence: float


class AlignedSegment(NamedTuple):
    """A part of a run that was played without a break, with the time of every barline and onset in it."""

    moments: list[TimedMoment]
    end_s: float
    cents: int = 0
    """The distance from the written pitch to the one heard."""


def _pinned_frames(
    music: Music, features: Features, bars: Sequence[int], moments: Moments, guess: Frames, pins: Sequence[Pin]
) -> dict[int, float]:
    """Returns the frame of each moment that a pin fixes. Of a repeated bar, the pass nearest the `guess` is taken."""
    bar_at = np.array(bars)[moments.passes]
    in_bar_s = moments.written_s[:-1] - music.starts_s(bars)[moments.passes]
    pinned: dict[int, float] = {}
    for pin in sorted(pins):
        same = np.flatnonzero((bar_at == pin.bar) & (np.abs(in_bar_s - pin.written_s) < _SAME_PLACE_S))
        frame = features.frame(pin.seconds)
        if len(same) == 0:
            continue
        moment = int(same[np.abs(guess[same] - frame).argmin()])
        if moment > max(pinned, default=-1):
            pinned[moment] = frame
    return pinned


class TimedRun(NamedTuple):
    """A run of bars with the exact time of each moment, and the evidence for each bar."""

    bars: list[int]
    passes: NDArray[np.intp]
    quarters: Frames
    times_s: Frames
    """The time of each moment, and last that of the end."""
    evidence: confidence.Evidence
    limits_s: tuple[float, float]
    """The begin and end of the sound that it was timed in."""
    cents: int

    def segment(self, passes: range, confidences: Frames) -> AlignedSegment:
        """Returns these of its passes as a segment. `confidences` has one for each pass of the whole run."""
        first, stop = np.searchsorted(self.passes, (passes.start, passes.stop))
        own = self.passes[first:stop]
        columns = self.times_s[first:stop], np.array(self.bars)[own], self.quarters[first:stop], confidences[own]
        timed = list(map(TimedMoment, *(column.tolist() for column in columns)))
        return AlignedSegment(timed, float(self.times_s[stop]), self.cents)


def _timed_run(
    features: Features, bars: list[int], moments: Moments, timing: fine.Timing, shift: int, coarse_fits: Frames | None
) -> TimedRun:
    """Returns the fine search's `timing` as a TimedRun, in the recording's seconds."""
    evidence = confidence.evidence_of(moments, timing, len(features.pitches), coarse_fits)
    times_s = timing.frames / FRAMES_PER_S + features.start_s
    cents = round(100 * (shift + features.tuning_semitones))
    return TimedRun(
        bars, moments.passes, moments.quarters, times_s, evidence, (features.start_s, features.end_s), cents
    )


def _rough_times(
    music: Music, features: Features, run: Run, shift: int, pins: Sequence[Pin]
) -> tuple[list[int], Moments, Frames, dict[int, float]]:
    """Returns a run's bars, their moments, the rough frames of those, and the frames of the pinned ones.

    Closing bars that the run lacks are added if they can be heard after a cadenza.
    """
    for bars in dict.fromkeys([(*run.bars, *edges.way_to_closing(music, run.bars[-1])), tuple(run.bars)]):
        moments = music.moments(bars)
        guess = (runs.guessed_s(music, run, moments.written_s) - features.start_s) * FRAMES_PER_S
        pinned = _pinned_frames(music, features, bars, moments, guess, pins)
        frames, fits = fine.wide_search(features, moments, guess, shift, pinned)
        first_closing_moment = np.searchsorted(moments.passes, len(bars) - edges.CLOSING_BARS)
        is_free = bars[-1] in music.closings and max(pinned, default=0) < first_closing_moment
        if is_free and (later := edges.after_cadenza(features, moments, frames, fits, shift)) is not None:
            frames = later
            break
    return list(bars), moments, frames, pinned


def time_run(
    music: Music, features: Features, run: Run, transposition: Transposition, pins: Sequence[Pin], progress: Progress
) -> TimedRun:
    """Returns the exact times of the moments in a run that the coarse search has found."""
    bars, moments, guess, pinned = _rough_times(music, features, run, transposition.shift, pins)
    timing = fine.time_moments(features, moments, guess, transposition.shift, pinned, progress)
    # The coarse fit says nothing of a bar that has since moved away.
    starts_s = timing.frames[:-1][moments.quarters == 0] / FRAMES_PER_S + features.start_s
    has_stayed = np.abs(starts_s - runs.guessed_s(music, run, music.starts_s(bars)[:-1])) < _STAYED_S
    coarse_fits = (
        np.pad(runs.bar_fits(run), (0, len(bars) - len(run.bars)), constant_values=np.nan) - transposition.chance_fit
    )
    return _timed_run(features, bars, moments, timing, transposition.shift, np.where(has_stayed, coarse_fits, np.nan))


def segments_of(music: Music, run: TimedRun, all_runs: Sequence[TimedRun], pins: Sequence[Pin]) -> list[AlignedSegment]:
    """Returns the segments of a run that were really played, with the confidence of each bar.

    Its bars are judged against those of its movement's runs, or of `all_runs` where those are too few.
    """
    models = [other for other in all_runs if music.movement_of[other.bars[0]] == music.movement_of[run.bars[0]]]
    if sum(len(model.bars) for model in models) < _BARS_FOR_A_STANDARD:
        models = list(all_runs)
    alike = confidence.likeness(run.evidence, [model.evidence for model in models])
    starts_s = run.times_s[:-1][run.quarters == 0]
    is_pinned = np.zeros(len(run.bars), dtype=bool)
    is_pinned[[max(int(np.searchsorted(starts_s, pin.seconds + 0.05)) - 1, 0) for pin in pins]] = True
    is_cut_off = run.times_s[0] < run.limits_s[0] + _CUT_OFF_S, run.times_s[-1] > run.limits_s[1] - _CUT_OFF_S
    worth = np.where(is_pinned, len(run.bars), alike)
    kept = edges.played_bars(music, run.bars, worth, is_cut_off)
    if worth[kept.start : kept.stop].mean() < confidence.PLAYED_LIKENESS:
        return []
    is_played = np.isin(np.arange(len(run.bars)), kept) & (is_pinned | ~confidence.raced_bar_mask(run.evidence, alike))
    confidences = confidence.confidences(run.evidence, alike)
    spans = np.flatnonzero(np.diff(is_played, prepend=False, append=False)).reshape(-1, 2)
    at_edges = [*spans[1:, 0], *np.array(kept)[edges.doubtful_edges(worth[kept.start : kept.stop])]]
    confidences[at_edges] = np.minimum(confidences[at_edges], _AT_AN_EDGE_CONFIDENCE)
    return [run.segment(range(first, stop), confidences) for first, stop in spans.tolist()]


def time_again(
    music: Music, features: Features, bars: list[int], barlines_s: list[float], pins: Sequence[Pin], progress: Progress
) -> AlignedSegment:
    """Times these bars again, starting from `barlines_s`. The first and the last barline stay where they are."""
    moments = music.moments(bars)
    guess = (np.interp(moments.written_s, music.starts_s(bars), barlines_s) - features.start_s) * FRAMES_PER_S
    middles = np.clip((guess[:-1] + guess[1:]) / 2, 0, len(features.pitches) - 1).astype(int)
    heard = features.pitches[middles]
    shift = max(range(-6, 6), key=lambda shift: float(np.vdot(heard, spectra(moments.held, shift))))
    pinned = _pinned_frames(music, features, bars, moments, guess, [Pin(barlines_s[0], bars[0], 0.0), *pins])
    pinned[len(moments)] = features.frame(barlines_s[-1])
    guess, _ = fine.wide_search(features, moments, guess, shift, pinned)
    timing = fine.time_moments(features, moments, guess, shift, pinned, progress)
    run = _timed_run(features, bars, moments, timing, shift, None)
    alike = confidence.likeness(run.evidence, [run.evidence])
    return run.segment(range(len(bars)), confidence.confidences(run.evidence, alike))
