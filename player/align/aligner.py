"""From a score and a recording to the times of its bars and notes. Touches no document, so any thread may run it."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from player.align import coarse
from player.align.coarse import Pin, Run
from player.align.features import FRAMES_PER_S, Features, extract_features
from player.align.fine import FIRST_REACH_S, Frames, time_moments
from player.align.key import find_key
from player.align.templates import Moments, moments_of
from player.base.media import Take
from player.base.problems import PlayerError
from player.base.progress import Progress, part_of
from player.score.pitches import Note
from player.score.score import Score

_COARSE_PASSES = ((4.0, 6), (8.0, 3))
"""Frames a second, and how many times faster than expected the music may go."""
_MAX_CELLS = 120e6
"""Frames times states, a byte each. More keeps the rate up for long works, at that cost in memory and time."""
_SPLICE_TOLERANCE_S = 0.4
_CUT_TOLERANCE_S = 0.12
"""How far a bar may begin outside its stretch, or the recording. More keeps bars whose first note was cut off."""
_LONGEST_PAUSE_S = 12.0
_GAP_FACTOR = 2.0
"""A gap this many times longer or shorter than the music missing is still that music. More hides real cuts."""
_PIN_REACH_S = 0.5
"""A pin this far outside a run still belongs to it: about two coarse frames."""
_HEARD_FIT_SHARE = 0.6
"""Of a run's mean fit, for a bar to count towards the pace. Lower lets in bars that were raced through."""
_LEAST_PACED_S = 5.0
"""Of a movement, before its pace is believed. Less trusts a chance match."""
_PACE_WEIGHTS = (1, 2, 3, 2, 1)
"""Over neighbouring bars. Wider is steadier, and slower to follow a change of tempo."""
_UNSURE_FIT, _FIT_TO_SURE = 0.15, 0.3
"""A bar's coarse fit at no confidence, and what more gives full. Higher marks more wrong bars, and more right ones."""
_UNSURE_SHARE, _SHARE_TO_SURE = 0.55, 0.45
"""The same for its fine fit, as a share of the usual one."""
_LEAST_USUAL_FIT = 0.6
"""Keeps a recording that fits badly throughout from looking sure. Higher doubts all of a noisy one."""
_UNHEARD_BARLINE_CONFIDENCE = 0.4
"""The least for a barline with no onset near it: doubtful, but less so than a misfit."""
_SAME_PLACE_S = 0.01


class Music(NamedTuple):
    score: Score
    notes: Sequence[Sequence[Note]]
    transitions: set[tuple[int, int]]
    unmarked_jumps: frozenset[tuple[int, int]] = frozenset()
    """Dearer ways from a bar to another, where a sign on a printed page may have been missed."""


class Timed(NamedTuple):
    seconds: float
    bar: int
    quarters: float
    confidence: float


class Stretch(NamedTuple):
    """Music without a break: every barline and every onset in it."""

    moments: list[Timed]
    end_s: float
    cents: int = 0
    """From the written pitch to the one heard."""


class NoMatchError(PlayerError):
    def __init__(self) -> None:
        super().__init__("this recording does not seem to be of this score, so it was not aligned")


def align(
    music: Music, takes: Sequence[Take], begin_s: float, end_s: float, pins: Sequence[Pin], progress: Progress
) -> list[Stretch]:
    score = music.score
    if not any(music.notes):
        raise PlayerError("the score has no pitched notes to align")
    features = extract_features(takes, begin_s, end_s, part_of(progress, 0.0, 0.4))
    written = moments_of(score, music.notes, range(len(score.bars)))
    key = find_key(score, written, music.transitions, features, part_of(progress, 0.4, 0.5))
    if not key.is_convincing and not pins:
        raise NoMatchError
    shift, paces = key.shift, key.paces
    runs: list[Run] = []
    for count, (wanted, longest_step) in enumerate(_COARSE_PASSES):
        paces = _measured_paces(score, runs, paces)
        rate = min(wanted, float(np.sqrt(_MAX_CELLS / (score.bar_seconds @ paces * max(end_s - begin_s, 1)))))
        states = coarse.lay_out(score, written, music.transitions, paces, rate, music.unmarked_jumps)
        terms = coarse.SearchTerms(shift, longest_step, key.no_music_fit, pins)
        found = coarse.search(
            coarse.heard_profile(features, rate),
            begin_s,
            states,
            terms,
            part_of(progress, 0.5 + 0.15 * count, 0.65 + 0.15 * count),
        )
        runs = _joined(music, [run for run in found if key.accepts(run) or _pins_in(run, pins)])
    if not runs:
        raise NoMatchError
    limits_s = [begin_s, *((a.times_s[-1] + b.times_s[0]) / 2 for a, b in itertools.pairwise(runs)), end_s]
    stretches = []
    for count, run in enumerate(runs):
        share = part_of(progress, 0.8 + 0.2 * count / len(runs), 0.8 + 0.2 * (count + 1) / len(runs))
        own = features.between(*limits_s[count : count + 2])
        timed, last_s = _timed_run(music, own, run, shift, _pins_in(run, pins), share)
        tolerances_s = [
            _SPLICE_TOLERANCE_S if inner else _CUT_TOLERANCE_S for inner in (count > 0, count < len(runs) - 1)
        ]
        stretches.append(_heard_part(music, timed, last_s, limits_s[count : count + 2], tolerances_s))
    cents = round(100 * (shift + features.tuning_semitones))
    return [stretch._replace(cents=cents) for stretch in stretches if stretch.moments]


def _pins_in(run: Run, pins: Sequence[Pin]) -> list[Pin]:
    return [pin for pin in pins if run.times_s[0] - _PIN_REACH_S <= pin.seconds <= run.times_s[-1] + _PIN_REACH_S]


def _played_s(score: Score, run: Run) -> Frames:
    starts_s = np.concatenate([[0.0], np.cumsum(score.bar_seconds[run.bars])])
    result: Frames = starts_s[run.passes] + run.written_s
    return result


def _bar_fits(run: Run) -> Frames:
    sums, frames = (np.bincount(run.passes, weights, len(run.bars)) for weights in (run.fits, None))
    means: Frames = sums / np.maximum(frames, 1)
    return means


def _measured_paces(score: Score, runs: list[Run], paces: Frames) -> Frames:
    """For each bar, from the bars around it as the runs played them. Others take their movement's."""
    taken_s, written_s = np.zeros((2, len(paces)))
    for run in runs:
        starts_s = np.concatenate([[0.0], np.cumsum(score.bar_seconds[run.bars])])
        played_s = _played_s(score, run)
        # Bars that fit badly may have been raced through to get over a cut.
        heard = _bar_fits(run) > _HEARD_FIT_SHARE * run.fits.mean()
        np.add.at(taken_s, run.bars, np.where(heard, np.diff(np.interp(starts_s, played_s, run.times_s)), 0))
        np.add.at(written_s, run.bars, np.where(heard, np.diff(np.clip(starts_s, played_s[0], played_s[-1])), 0))
    result = paces.copy()
    for bars in (slice(movement.bars.start, movement.bars.stop) for movement in score.movements):
        if taken_s[bars].sum() > _LEAST_PACED_S and written_s[bars].sum() > 0:
            usual = taken_s[bars].sum() / written_s[bars].sum()
            near_s, near_written_s = (np.convolve(values[bars], _PACE_WEIGHTS)[2:-2] for values in (taken_s, written_s))
            result[bars] = (near_s + usual * score.bar_seconds[bars]) / (near_written_s + score.bar_seconds[bars])
    return result


def _joined(music: Music, runs: list[Run]) -> list[Run]:
    """A run that goes on where the last left off, after a pause or a passage that was not recognised, is part of it.

    A new movement always starts a new run.
    """
    score = music.score
    joined: list[Run] = []
    for run in (piece for whole in runs for piece in _by_movement(score, whole)):
        last = joined[-1] if joined else None
        if last and score.bars[last.bars[-1]].movement == score.bars[run.bars[0]].movement:
            between = list(range(last.bars[-1] + 1, run.bars[0]))
            same = run.bars[0] == last.bars[-1]
            pace = np.ptp(last.times_s) / max(np.ptp(_played_s(score, last)), 1e-3)
            missing_s, gap_s = score.bar_seconds[between].sum() * pace, run.times_s[0] - last.times_s[-1]
            route = [last.bars[-1], *between, run.bars[0]]
            goes_on = same or all(pair in music.transitions for pair in itertools.pairwise(route))
            if goes_on and missing_s / _GAP_FACTOR <= gap_s <= _GAP_FACTOR * missing_s + _LONGEST_PAUSE_S:
                shared = 1 if same else 0
                passes = np.concatenate([last.passes, run.passes + len(last.bars) + len(between) - shared])
                joined[-1] = Run(
                    np.concatenate([last.times_s, run.times_s]),
                    last.bars + between + run.bars[shared:],
                    passes,
                    np.concatenate([last.written_s, run.written_s]),
                    np.concatenate([last.fits, run.fits]),
                )
                continue
        joined.append(run)
    return [_without_overrun(score, run) for run in joined]


def _without_overrun(score: Score, run: Run) -> Run:
    """Music that stops one bar after a possible end has stopped at that end, and its last chord rang on."""
    ends = {order[-1] for order in score.movements[score.bars[run.bars[-1]].movement].orders}
    if len(run.bars) < 3 or run.bars[-2] not in ends or run.bars[-1] in ends:
        return run
    kept = run.passes < len(run.bars) - 1
    return Run(run.times_s[kept], run.bars[:-1], run.passes[kept], run.written_s[kept], run.fits[kept])


def _by_movement(score: Score, run: Run) -> list[Run]:
    movements = np.array([score.bars[bar].movement for bar in run.bars])[run.passes]
    pieces = np.split(np.arange(len(movements)), np.flatnonzero(np.diff(movements)) + 1)
    return [
        Run(
            run.times_s[p],
            run.bars[run.passes[p[0]] : run.passes[p[-1]] + 1],
            run.passes[p] - run.passes[p[0]],
            run.written_s[p],
            run.fits[p],
        )
        for p in pieces
    ]


def _timed_run(
    music: Music, features: Features, run: Run, shift: int, pins: list[Pin], progress: Progress
) -> tuple[list[Timed], float]:
    score = music.score
    moments = moments_of(score, music.notes, run.bars)
    played_s = np.maximum.accumulate(_played_s(score, run))
    distinct_s, firsts, counts = np.unique(played_s, return_index=True, return_counts=True)
    times_s = (run.times_s[firsts] + run.times_s[firsts + counts - 1]) / 2
    pace = np.ptp(run.times_s) / max(np.ptp(played_s), 1e-3)
    outside_s = moments.written_s - np.clip(moments.written_s, distinct_s[0], distinct_s[-1])
    guess_s = np.interp(moments.written_s, distinct_s, times_s) + outside_s * pace
    timed, end_s = time_bars(music, features, run.bars, moments, guess_s, shift, pins, progress)
    # The fit that found the bars says how sure they are.
    sure = np.clip((_bar_fits(run) - _UNSURE_FIT) / _FIT_TO_SURE, 0, 1)
    timed = [
        one._replace(confidence=float(min(one.confidence, sure[index])))
        for one, index in zip(timed, moments.passes, strict=True)
    ]
    return timed, end_s


def time_bars(
    music: Music,
    features: Features,
    bars: Sequence[int],
    moments: Moments,
    guess_s: Frames,
    shift: int,
    pins: Sequence[Pin],
    progress: Progress,
    fixed_end_s: float | None = None,
    reach_s: float = FIRST_REACH_S,
) -> tuple[list[Timed], float]:
    """The fine search, for bars whose order and rough times are known."""
    score = music.score
    bar_at = np.array(bars)[moments.passes]
    in_bar_s = (
        moments.written_s[:-1] - np.concatenate([[0.0], np.cumsum(score.bar_seconds[list(bars)])])[moments.passes]
    )
    pinned: dict[int, float] = {}
    for pin in sorted(pins):
        same = np.flatnonzero((bar_at == pin.bar) & (np.abs(in_bar_s - pin.written_s) < _SAME_PLACE_S))
        if len(same) and (moment := int(same[np.abs(guess_s[same] - pin.seconds).argmin()])) > max(pinned, default=-1):
            pinned[moment] = features.frame(pin.seconds)
    if fixed_end_s is not None:
        pinned[len(moments)] = features.frame(fixed_end_s)
    frames, fits = time_moments(
        features, moments, (guess_s - features.start_s) * FRAMES_PER_S, shift, pinned, reach_s, progress
    )
    times_s, lengths = frames / FRAMES_PER_S + features.start_s, np.diff(frames) + 1e-3
    bar_fits = np.bincount(moments.passes, fits * lengths) / np.bincount(moments.passes, lengths)
    sure = np.clip(
        (bar_fits / max(float(np.median(bar_fits)), _LEAST_USUAL_FIT) - _UNSURE_SHARE) / _SHARE_TO_SURE, 0, 1
    )
    # A barline inside a long tie or rest is only a guess from the notes on both sides.
    struck_s = np.concatenate([[-np.inf], times_s[:-1][moments.struck.any(axis=1)], [np.inf]])
    barlines_s = times_s[:-1][moments.quarters == 0]
    after = np.searchsorted(struck_s, barlines_s - 1e-6)
    unheard_s = np.minimum(struck_s[after] - barlines_s, barlines_s - struck_s[after - 1])
    sure = np.minimum(sure, np.clip(1 - unheard_s, _UNHEARD_BARLINE_CONFIDENCE, 1))
    columns = times_s.tolist(), bar_at.tolist(), moments.quarters.tolist(), sure[moments.passes].tolist()
    return list(map(Timed, *columns)), float(times_s[-1])


def _heard_part(
    music: Music, timed: list[Timed], end_s: float, limits_s: list[float], tolerances_s: list[float]
) -> Stretch:
    """Without a bar whose first note came before the recording began, or music after its end."""

    def opens_in_time(start: int) -> bool:
        if not music.score.bars[timed[start].bar].measured:
            return timed[start].seconds > limits_s[0] - tolerances_s[0]
        silent = min((note.event.onset for note in music.notes[timed[start].bar]), default=0.0)
        sounding = next((one for one in timed[start:] if one.quarters >= silent - 1e-3), timed[start])
        return timed[start].quarters == 0 and sounding.seconds > limits_s[0] - tolerances_s[0]

    first = next(filter(opens_in_time, range(len(timed))), len(timed))
    kept = [
        one._replace(seconds=max(one.seconds, limits_s[0]))
        for one in timed[first:]
        if one.seconds < limits_s[1] - tolerances_s[1]
    ]
    cut_s = timed[first + len(kept)].seconds if first + len(kept) < len(timed) else end_s
    return Stretch(kept, min(cut_s, limits_s[1]))
