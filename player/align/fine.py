"""Gives each moment of the score its frame, near a first guess, in searches that look ever less far."""

from itertools import groupby
from operator import itemgetter
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align.dtw import OUTSIDE_FIT, Frames, Lattice, Sounds, Windows, fits_along
from player.align.features import Features, unit_rows, whiten_spectra
from player.align.midi_features import played_frames
from player.align.semitones import FRAMES_PER_S, Matrix
from player.align.templates import Moments, held_and_ringing, partials, spectra
from player.base.progress import Progress

_TEMPO_WINDOW = 6
"""How many moments on each side set the local tempo. A wider window is steadier, but slower to follow a change."""
_LEAST_LENGTH_FRAMES = 0.5
_SPREAD_FRAMES = 6
"""How far a note may lie from its chord. A wider spread follows arpeggios, but also picks up other notes."""
_NEIGHBOUR_SHARE = 0.6
"""The share of the way to the next moment that a note may move.

With a larger share it may take its neighbour's attack.
"""
_CLEAR_RISE = 0.15
"""An onset weaker than this does not move its moment.

A lower value times soft notes more sharply, but with more mistakes.
"""
_LEARNING_PRIOR_FRAMES = 100.0
"""The weight of the generic partials against those learned from the recording.

A lower weight fits the instrument better, but also learns the last search's mistakes.
"""
_GENERIC_STRENGTH = 0.7
"""The strength of the generic partials. It is below 1, since part of each heard frame is other sound."""
# The weight of a moment's held sound (at most) and of its attack when partials are learned. Higher weights let long
# notes, or attacks, outweigh the generic partials sooner.
_MOST_HELD_FRAMES = 20
_STRUCK_FRAMES = 5.0
_FAINT_ONSET = 0.3
"""An onset weaker than this is not scaled up for learning. With a lower value, partials are learned from noise."""
# The first fine search pools this many frames into one, so that it can look far. It corrects passages that the coarse
# search took at the wrong tempo.
_POOLED = 5
_WIDE_REACH_S = 5.0
_WIDE_STIFFNESS = 4.0
_OTHER_MUSIC_SHARE = 0.7
"""The share of the usual fit that other music is assumed to reach.

A lower share extends the first and last notes into that music.
"""
_PASSES = ((1.4, 1.5), (0.8, 3.0), (0.5, 3.0))
"""How far each later search looks, in seconds, and how much it weighs the tempo."""
# Two candidate times for a barline count as the same within the first distance, and as rivals beyond the second.
_SAME_S = 0.1
_ELSEWHERE_S = 0.22


class Timing(NamedTuple):
    """The result of the fine search."""

    frames: Frames
    """The frame of each moment, and last that of the end."""
    fits: Matrix
    """For each moment: how alike the sound and the score are from there to the next."""
    attacks: Matrix
    """For each moment: how sharply the notes that it strikes are heard to begin."""
    margins: Frames
    """For each bar: how much worse the best path is that puts its barline elsewhere."""


def _generic(moments: Moments, lengths: Frames, shift: int) -> Sounds:
    """Returns the expected spectra for an average instrument. `lengths` has each moment's length in frames."""
    held = unit_rows(whiten_spectra(spectra(held_and_ringing(moments, lengths / FRAMES_PER_S), shift)))
    return Sounds(held, spectra(moments.struck, shift), moments.held.max(axis=1) == 0)


def _learn_spectra(moments: Moments, features: Features, frames: Frames, shift: int) -> Sounds:
    """Returns the expected spectra, with each pitch's partials as they sound in this recording at these `frames`.

    They are found by ridge regression towards the generic ones.
    """
    edges = np.clip(np.rint(frames).astype(int), 0, len(features.pitches) - 1)
    lengths = np.diff(frames)
    held = unit_rows(held_and_ringing(moments, lengths / FRAMES_PER_S))
    means = np.add.reduceat(features.pitches[: edges[-1] + 1], edges)[:-1] / np.maximum(np.diff(edges), 1)[:, None]
    struck = unit_rows(moments.struck)
    generic = unit_rows(partials(shift))

    def fit_partials(strengths: Matrix, heard: NDArray[np.floating], weights: NDArray[np.floating]) -> Matrix:
        """Learns the partials that best turn the notes' `strengths` into what is `heard`, and returns their spectra."""
        weighted = strengths.T * weights
        basis = np.linalg.solve(
            weighted @ strengths + _LEARNING_PRIOR_FRAMES * np.eye(128),
            weighted @ heard + _LEARNING_PRIOR_FRAMES * _GENERIC_STRENGTH * generic,
        )
        return unit_rows((strengths @ np.maximum(basis, 0)).astype(np.float32))

    return Sounds(
        fit_partials(held, means, np.minimum(lengths, _MOST_HELD_FRAMES)),
        fit_partials(
            struck, unit_rows(features.onsets[edges[:-1]], _FAINT_ONSET), np.full(len(moments), _STRUCK_FRAMES)
        ),
        moments.held.max(axis=1) == 0,
    )


def _expected_lengths(moments: Moments, frames: Frames, window: int) -> Frames:
    """Returns each moment's length in frames at the median tempo of the `window` moments on each side.

    One fermata does not change that tempo.
    """
    written = np.diff(moments.written_s)
    reach = np.arange(len(written))
    low, high = np.maximum(reach - 1, 0), np.minimum(reach + 2, len(written))
    taken_frames = np.maximum(frames[high] - frames[low], _LEAST_LENGTH_FRAMES)
    paces = taken_frames / np.maximum(moments.written_s[high] - moments.written_s[low], 1e-4)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(paces, window, "symmetric"), 2 * window + 1)
    result: Frames = np.maximum(written * np.median(around, axis=1), _LEAST_LENGTH_FRAMES)
    return result


def _snap_to_onsets(features: Features, moments: Moments, frames: Frames, shift: int) -> Frames:
    """Returns the frames, each moved to the exact onset of its moment's notes.

    A note's onset comes from the partials that it does not share. A spread chord is timed by the middle one.
    """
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


def wide_search(
    features: Features,
    moments: Moments,
    guess: Frames,
    shift: int,
    pins: dict[int, float],
    reaches_s: tuple[float | Frames, float | Frames] = (_WIDE_REACH_S, _WIDE_REACH_S),
    waits: NDArray[np.bool_] | None = None,
) -> tuple[Frames, Matrix]:
    """Returns rough frames for the moments, and their fits.

    `reaches_s` says how far before and after its guess each may be. `waits` marks the moments that may hold other
    music.
    """
    expected = _expected_lengths(moments, guess, 2 * _TEMPO_WINDOW)
    per_s = FRAMES_PER_S / _POOLED
    pooled_pins = {moment: frame / _POOLED for moment, frame in pins.items()}
    windows = Windows.around(guess / _POOLED, reaches_s[0] * per_s, reaches_s[1] * per_s, pooled_pins)
    sounds = _generic(moments, expected, shift)
    usual_fit = float(np.percentile(fits_along(features, sounds, guess), 60))
    other_fit = max(OUTSIDE_FIT, _OTHER_MUSIC_SHARE * usual_fit)
    pooled = features.pool_frames(_POOLED)
    lattice = Lattice(pooled, sounds, windows, expected / _POOLED, _WIDE_STIFFNESS, other_fit, waits)
    frames = lattice.best_frames()
    return (frames + 0.3) * _POOLED, fits_along(pooled, sounds, frames)


def time_moments(
    features: Features, moments: Moments, guess: Frames, shift: int, pins: dict[int, float], progress: Progress
) -> Timing:
    """Returns the exact frame of each moment, near its `guess`, and how well it fits.

    `pins` gives the frames of moments that may not move.
    """
    frames = guess
    lattices = []
    for count, (reach_s, stiffness) in enumerate(_PASSES):
        progress(count / len(_PASSES))
        expected = _expected_lengths(moments, frames, _TEMPO_WINDOW * (1 if count else 2))
        sounds = _learn_spectra(moments, features, frames, shift) if count else _generic(moments, expected, shift)
        windows = Windows.around(frames, reach_s * FRAMES_PER_S, reach_s * FRAMES_PER_S, pins)
        lattices.append(Lattice(features, sounds, windows, expected, stiffness))
        frames = lattices[-1].best_frames()
    fits = fits_along(features, sounds, frames)
    at = np.clip(frames[:-1].astype(int), 0, len(features.onsets) - 1)
    attacks = np.einsum("ij,ij->i", features.onsets[at], sounds.struck)
    barlines = {moment: frames[moment] for moment in np.flatnonzero(moments.quarters == 0).tolist()}
    # The margins come from the first search, since it has learnt nothing from the path that it is to judge.
    margins = lattices[0].margins(barlines, _SAME_S * FRAMES_PER_S, _ELSEWHERE_S * FRAMES_PER_S)
    if features.played is None:
        frames = _snap_to_onsets(features, moments, frames, shift)
    else:
        frames = played_frames(features.played, moments, frames, shift)
    # A moment at which nothing is struck cannot be heard as sharply as those around it.
    heard = np.append(moments.struck.any(axis=1), True)
    heard[list(pins)] = True
    frames[list(pins)] = list(pins.values())
    first = int(heard.argmax())
    frames[first:] = np.interp(moments.written_s[first:], moments.written_s[heard], frames[heard])
    frames[:first] = frames[first] - np.cumsum(expected[:first][::-1])[::-1]
    return Timing(np.maximum.accumulate(frames), fits, attacks, np.array([margins[moment] for moment in barlines]))
