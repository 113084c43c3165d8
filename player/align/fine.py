"""Gives each moment of the score its frame, near a first guess.

The search weighs three things: how well the frames from one moment to the next sound like what is held, how sharply
the struck notes' partials rise, and how far each length is from what the tempo around it suggests.
"""

from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align.features import FRAMES_PER_S, Features, Matrix, unit_rows, whitened
from player.align.templates import Moments, partials, ringing, spectra
from player.base.progress import Progress

Frames = NDArray[np.float64]

_ONSET_WEIGHT = 5.0
"""An onset counts as this many frames of fit. More is sharper on the piano, and snaps soft entries to wrong attacks."""
_OUTSIDE_FIT = 0.3
"""Of no music, before and after. Higher cuts the last chord short; lower stretches the ends into noise."""
_QUIET_FIT = 0.3
"""What quiet adds to a rest. More pulls rests onto soft notes."""
_TEMPO_WINDOW = 6
"""Moments on each side. More is steadier, and slower to follow a change."""
_LEAST_LENGTH_FRAMES = 0.5
_LENGTH_SLACK_FRAMES = 1.5
"""Added before lengths are compared. More frees quick notes from the tempo."""
_LAST_NOTE_STIFFNESS = 0.2
"""A share of the others'. Less lets the end run on into the reverberation."""
_SPREAD_FRAMES = 6
"""How far a note may lie from its chord. More follows arpeggios, and picks up other notes."""
_NEIGHBOUR_SHARE = 0.6
"""Of the way to the next moment, that a note may move. More may take the neighbour's attack."""
_CLEAR_RISE = 0.15
"""A weaker onset does not move its moment. Lower sharpens soft notes, with more mistakes."""
_LEARNING_PRIOR_FRAMES = 100.0
"""The weight of the generic partials. Less fits the instrument better, and the last pass's mistakes too."""
_GENERIC_STRENGTH = 0.7
"""Of the generic partials, since part of each heard frame is other sound."""
_MOST_HELD_FRAMES, _STRUCK_FRAMES = 20, 5.0
"""The weight of a moment in learning. More lets long notes, or attacks, outweigh the generic partials sooner."""
_FAINT_ONSET = 0.3
"""A weaker one is not scaled up for learning. Lower learns from noise."""
FIRST_REACH_S = 1.6
_PASSES = ((FIRST_REACH_S, 1.5), (0.8, 3.0), (0.5, 3.0))
"""How far each pass looks, in seconds, and how much it weighs the tempo."""


class Timing(NamedTuple):
    frames: Frames
    """For each moment, and last for the end."""
    fits: Matrix
    """For each moment: how alike the sound and the score are from there to the next."""


class _Sounds(NamedTuple):
    held: Matrix
    struck: Matrix
    silent: NDArray[np.bool_]


def _generic(moments: Moments, lengths: Frames, shift: int) -> _Sounds:
    held = unit_rows(whitened(spectra(ringing(moments, lengths / FRAMES_PER_S), shift)))
    return _Sounds(held, spectra(moments.struck, shift), moments.held.max(axis=1) == 0)


def _learned(moments: Moments, features: Features, frames: Frames, shift: int) -> _Sounds:
    """Each pitch's partials as they sound in this recording, by ridge regression towards the generic ones."""
    edges = np.clip(np.rint(frames).astype(int), 0, len(features.pitches) - 1)
    lengths = np.diff(frames)
    held = unit_rows(ringing(moments, lengths / FRAMES_PER_S))
    means = np.add.reduceat(features.pitches[: edges[-1] + 1], edges)[:-1] / np.maximum(np.diff(edges), 1)[:, None]
    struck, generic = unit_rows(moments.struck), unit_rows(partials(shift))

    def fitted(strengths: Matrix, heard: NDArray[np.floating], weights: NDArray[np.floating]) -> Matrix:
        weighted = strengths.T * weights
        basis = np.linalg.solve(
            weighted @ strengths + _LEARNING_PRIOR_FRAMES * np.eye(128),
            weighted @ heard + _LEARNING_PRIOR_FRAMES * _GENERIC_STRENGTH * generic,
        )
        return unit_rows((strengths @ np.maximum(basis, 0)).astype(np.float32))

    return _Sounds(
        fitted(held, means, np.minimum(lengths, _MOST_HELD_FRAMES)),
        fitted(struck, unit_rows(features.onsets[edges[:-1]], _FAINT_ONSET), np.full(len(moments), _STRUCK_FRAMES)),
        moments.held.max(axis=1) == 0,
    )


def _expected_lengths(moments: Moments, frames: Frames, window: int) -> Frames:
    """At the tempo of the moments around, which one fermata does not change."""
    written = np.diff(moments.written_s)
    reach = np.arange(len(written))
    low, high = np.maximum(reach - 1, 0), np.minimum(reach + 2, len(written))
    paces = np.maximum(frames[high] - frames[low], _LEAST_LENGTH_FRAMES) / np.maximum(
        moments.written_s[high] - moments.written_s[low], 1e-4
    )
    around = np.lib.stride_tricks.sliding_window_view(np.pad(paces, window, "symmetric"), 2 * window + 1)
    result: Frames = np.maximum(written * np.median(around, axis=1), _LEAST_LENGTH_FRAMES)
    return result


def _search(
    features: Features,
    sounds: _Sounds,
    guess: Frames,
    expected: Frames,
    reach: int,
    stiffness: float,
    pins: Mapping[int, float],
) -> Timing:
    last = len(features.pitches)
    centres = np.rint(guess).astype(int)
    # Before the first frame and after the last, music may go on unheard.
    lows, highs = np.maximum.accumulate(centres - reach), np.maximum.accumulate(centres + reach + 1)
    for moment, frame in pins.items():
        lows[moment:], highs[moment:] = (
            np.maximum(lows[moment:], round(frame)),
            np.maximum(highs[moment:], round(frame) + 1),
        )
        lows[: moment + 1], highs[: moment + 1] = (
            np.minimum(lows[: moment + 1], round(frame)),
            np.minimum(highs[: moment + 1], round(frame) + 1),
        )

    def along(rows: Matrix, template: Matrix | None, low: int, high: int, outside: float) -> Matrix:
        values = np.full(high - low, outside, dtype=np.float32)
        first, stop = min(max(low, 0), high), max(min(high, last), low)
        if stop > first:
            values[first - low : stop - low] = rows[first:stop] if template is None else rows[first:stop] @ template
        return values

    def no_music(low: int, high: int) -> Matrix:
        return np.cumsum(_OUTSIDE_FIT + _QUIET_FIT * along(features.quiet, None, low, high, 0.0), dtype=np.float32)

    total = no_music(lows[0], highs[0])
    links, fit_sums = [], []
    for moment in range(len(expected)):
        low, high, next_low, next_high = lows[moment], highs[moment], lows[moment + 1], highs[moment + 1]
        fits = along(features.pitches, sounds.held[moment], low, next_high, _OUTSIDE_FIT)
        if sounds.silent[moment]:
            fits = np.maximum(fits, _OUTSIDE_FIT) + _QUIET_FIT * along(features.quiet, None, low, next_high, 0.0)
        sums = np.concatenate([np.zeros(1, np.float32), np.cumsum(fits)])
        starting = (
            total
            - total.max()
            + _ONSET_WEIGHT * along(features.onsets, sounds.struck[moment], low, high, 0.0)
            - sums[: high - low]
        )
        lengths = np.arange(next_low - high + 1, next_high - low)
        ratios = np.log((np.maximum(lengths, 0) + _LENGTH_SLACK_FRAMES) / (expected[moment] + _LENGTH_SLACK_FRAMES))
        # Lengthening is cheap past a point, for fermatas; the last note may ring as long as it likes.
        costs = (
            np.where(ratios > 0, 2 * np.log1p(ratios**2), 2 * ratios**2)
            * stiffness
            * (_LAST_NOTE_STIFFNESS if moment == len(expected) - 1 else 1)
        )
        costs = np.where(lengths < 0, 1e9, costs).astype(np.float32)
        options = starting[::-1] - np.lib.stride_tricks.sliding_window_view(costs, high - low)
        best = options.argmax(axis=1)
        total = options[np.arange(len(best)), best] + sums[next_low - low : next_high - low]
        links.append((high - 1 - best).astype(np.int32))
        fit_sums.append(sums)
    frames = np.empty(len(guess), dtype=int)
    frames[-1] = lows[-1] + int(np.argmax(total - no_music(lows[-1], highs[-1])))
    fits = np.zeros(len(expected), dtype=np.float32)
    for moment in range(len(expected) - 1, -1, -1):
        frames[moment] = links[moment][frames[moment + 1] - lows[moment + 1]]
        first, stop = frames[moment : moment + 2] - lows[moment]
        fits[moment] = (fit_sums[moment][stop] - fit_sums[moment][first]) / max(stop - first, 1)
    return Timing(frames.astype(np.float64), fits)


def _sharpened(features: Features, moments: Moments, frames: Frames, shift: int) -> Frames:
    """Each note's own onset, from the partials that it does not share. A spread chord is timed by their middle."""
    rows, pitches = np.nonzero(moments.struck >= 1)
    own = partials(shift)[pitches]
    own = unit_rows(own**2 / np.maximum((moments.struck @ partials(shift))[rows], 1e-6))
    steps = np.arange(-_SPREAD_FRAMES - 1, _SPREAD_FRAMES + 2)
    at = frames[rows].astype(int)
    rises = np.stack(
        [np.einsum("ij,ij->i", features.onsets[np.clip(at + n, 0, len(features.onsets) - 1)], own) for n in steps], 1
    )
    gaps = np.diff(frames, prepend=-np.inf)
    inner = steps[1:-1]
    within = (inner >= -_NEIGHBOUR_SHARE * gaps[rows, None]) & (inner <= _NEIGHBOUR_SHARE * gaps[rows + 1, None])
    nearness = np.exp(-0.5 * (inner / _SPREAD_FRAMES) ** 2)
    peaks = 1 + np.argmax(np.where(within, rises[:, 1:-1], 0) * nearness, axis=1)
    before, peak, after = (rises[np.arange(len(rows)), peaks + n] for n in (-1, 0, 1))
    offsets = steps[peaks] + np.clip(0.5 * (before - after) / np.minimum(before - 2 * peak + after, -1e-3), -0.5, 0.5)
    clear = peak > _CLEAR_RISE
    result = frames.copy()
    for moment, group in groupby(zip(rows[clear].tolist(), offsets[clear].tolist(), strict=True), key=itemgetter(0)):
        result[moment] += median(offset for _, offset in group)
    return result


def time_moments(
    features: Features,
    moments: Moments,
    guess: Frames,
    shift: int,
    pins: Mapping[int, float],
    first_reach_s: float,
    progress: Progress,
) -> Timing:
    """`pins` gives the frames of moments that may not move."""
    frames = guess
    for count, (reach_s, stiffness) in enumerate(_PASSES):
        progress(count / len(_PASSES))
        expected = _expected_lengths(moments, frames, _TEMPO_WINDOW * (1 if count else 2))
        sounds = _learned(moments, features, frames, shift) if count else _generic(moments, expected, shift)
        frames, fits = _search(
            features,
            sounds,
            frames,
            expected,
            round((reach_s if count else first_reach_s) * FRAMES_PER_S),
            stiffness,
            pins,
        )
    frames = _sharpened(features, moments, frames, shift)
    # A moment at which nothing is struck cannot be heard as sharply as those around it.
    heard = np.append(moments.struck.any(axis=1), True)
    heard[list(pins)] = True
    frames[list(pins)] = list(pins.values())
    first = int(heard.argmax())
    frames[first:] = np.interp(moments.written_s[first:], moments.written_s[heard], frames[heard])
    frames[:first] = frames[first] - np.cumsum(expected[:first][::-1])[::-1]
    return Timing(np.maximum.accumulate(frames), fits)
