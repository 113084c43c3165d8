"""The audio features for aligning: for every 20 ms, the strength of each semitone and how much it has just risen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from player.align.semitones import FRAMES_PER_S, PITCHES, Matrix, spectra_of
from player.base.media import Take
from player.base.problems import PlayerError
from player.base.progress import Progress

_BLOCK_FRAMES = 1000
_WHITENING_SEMITONES = 5
"""The range of neighbours that each pitch must stand out from.

A narrower range removes more of the timbre, but also more of close chords.
"""
_SILENT_PEAK = 5e-5
"""The peak of a tone 80 dB below full scale."""
_TYPICAL_PERCENTILE = 90
# Loudness is evened out over this many frames, down to this share of the typical level. A lower share picks up soft
# passages, but also hiss.
_LEVEL_FRAMES = 25
_LEAST_LEVEL = 0.03
# A frame is quiet if it is below this share of the loudest within so many frames. A higher share takes soft notes for
# rests.
_QUIET_FRAMES = 100
_QUIET_SHARE = 0.03
# Pitch and onset strengths are compressed above these shares of the level. Lower shares bring out inner parts, but also
# noise.
_PITCH_KNEE = 0.05
_ONSET_KNEE = 0.03
# Onsets are divided by the strongest within this many frames, or by the minimum if that is larger. A lower minimum
# picks up soft attacks, but also tremor in held notes.
_ONSET_FRAMES = 30
_LEAST_ONSET = 1.5


@dataclass(frozen=True)
class Features:
    """What the aligner hears in a recording. The matrices have a row for each frame and a column for each semitone."""

    start_s: float
    pitches: Matrix
    """One row a frame, of length 1 where there is a clear sound."""
    onsets: Matrix
    quiet: Matrix
    """How quiet each frame is, from 0 to 1."""
    peak: float
    """The strength of the loudest semitone, before loudness was evened out."""
    tuning_semitones: float = 0.0
    is_inverted: bool = False
    """Whether one channel is the other upside down, so that their sum would be silent."""
    played: NDArray[np.float64] | None = None
    """For a MIDI file, a row with the exact frame and the pitch of each note."""
    frame_weight: int = 1
    """How many frames of 20 ms each stands for."""
    has_gaps: bool = False
    """Whether silence stands in for sound that could not be read."""

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.pitches) / FRAMES_PER_S

    @property
    def is_silent(self) -> bool:
        return self.peak < _SILENT_PEAK

    def slice_between(self, begin_s: float, end_s: float) -> "Features":
        """Returns the features between two times of the recording. They have at least one frame."""
        first = min(max(round(self.frame(begin_s)), 0), len(self.pitches) - 1)
        rows = slice(first, max(round(self.frame(end_s)), first + 1))
        return replace(
            self,
            start_s=self.start_s + first / FRAMES_PER_S,
            pitches=self.pitches[rows],
            onsets=self.onsets[rows],
            quiet=self.quiet[rows],
            played=None if self.played is None else self.played - (first, 0),
        )

    def pool_frames(self, count: int) -> "Features":
        """Returns the features with every `count` frames made into one."""
        spare = -len(self.quiet) % count

        def groups(values: Matrix) -> Matrix:
            return np.concatenate([values, *[values[-1:]] * spare]).reshape(-1, count, *values.shape[1:])

        pitches, quiet = (groups(values).mean(axis=1) for values in (self.pitches, self.quiet))
        return replace(self, pitches=pitches, onsets=groups(self.onsets).max(axis=1), quiet=quiet, frame_weight=count)

    def frame(self, seconds: float) -> float:
        """Returns the frame, with its fraction, at a time of the recording."""
        return (seconds - self.start_s) * FRAMES_PER_S


def moving_mean(values: Matrix, radius: int) -> Matrix:
    """Returns the mean of each row and the `radius` rows on either side.

    It adds sums of 1, 2, 4… rows, which is several times quicker than NumPy's cumulative sum down a matrix.
    """
    sums = np.concatenate([values[:1]] * radius + [values] + [values[-1:]] * radius)
    total = np.zeros_like(values)
    count = 2 * radius + 1
    reached = 0
    width = 1
    while width <= count:
        if count & width:
            total += sums[reached : reached + len(values)]
            reached += width
        sums = sums[:-width] + sums[width:] if 2 * width <= count else sums
        width *= 2
    return total / np.float32(count)


_WHITENING = (
    np.eye(PITCHES, dtype=np.float32) - moving_mean(np.eye(PITCHES, dtype=np.float32), _WHITENING_SEMITONES)
).T


def _moving_max(values: Matrix, radius: int) -> Matrix:
    result: Matrix = sliding_window_view(np.pad(values, radius, "edge"), 2 * radius + 1).max(axis=1)
    return result


def whiten_spectra(spectra: Matrix) -> Matrix:
    """Returns the spectra with only what stands out from the neighbouring semitones."""
    peaks: Matrix = np.maximum(spectra @ _WHITENING, 0)
    return peaks


def unit_rows(rows: Matrix, floor: float = 1e-6) -> Matrix:
    """Returns the rows scaled to length 1. A row shorter than `floor` is divided by that instead."""
    result: Matrix = rows / np.maximum(np.sqrt(np.einsum("ij,ij->i", rows, rows)), floor)[:, None]
    return result


def extract_features(takes: Sequence[Take], begin_s: float, end_s: float, progress: Progress) -> Features:
    """Returns the features of a recording's sound between two times.

    Raises PlayerError if all that can be read of a damaged file is silent.
    """
    heard = spectra_of(takes, begin_s, end_s, progress)
    if heard.faults and heard.long.max() < _SILENT_PEAK:
        raise PlayerError(heard.faults[0])
    features = _features_from_spectra(begin_s, heard.long, heard.short)
    return replace(
        features, tuning_semitones=heard.tuning_semitones, is_inverted=heard.is_inverted, has_gaps=bool(heard.faults)
    )


def _features_from_spectra(start_s: float, long: Matrix, short: Matrix) -> Features:
    """Turns the spectra of the long and the short window into pitches and onsets, with the loudness evened out.

    It works in place, a block at a time: an hour of sound is 130 MB as it is.
    """
    loudness = long.max(axis=1)
    typical = max(float(np.percentile(loudness, _TYPICAL_PERCENTILE)), 1e-6)
    local_loudness = moving_mean(_moving_max(loudness, _LEVEL_FRAMES), _LEVEL_FRAMES)
    level = np.maximum(local_loudness, _LEAST_LEVEL * typical)[:, None]
    loudest_around = np.maximum(_moving_max(loudness, _QUIET_FRAMES), typical / 2)
    quiet = np.clip(np.log(_QUIET_SHARE * loudest_around / (loudness + 1e-9)), 0, 1)
    for first in range(0, len(long), _BLOCK_FRAMES):
        block = slice(first, first + _BLOCK_FRAMES)
        long[block] = unit_rows(whiten_spectra(np.log1p(long[block] / (_PITCH_KNEE * level[block]))), floor=1.0)
    # From the end, since each frame is compared with its neighbours before they are overwritten.
    after = short[-1:].copy()
    for stop in range(len(short), 0, -_BLOCK_FRAMES):
        first = max(0, stop - _BLOCK_FRAMES)
        around = np.concatenate([short[max(first - 1, 0)][None], short[first:stop], after])
        after = short[first][None].copy()
        scale = _ONSET_KNEE * level[first:stop]
        short[first:stop] = np.maximum(np.log1p(around[2:] / scale) - np.log1p(around[:-2] / scale), 0)
    strength = np.sqrt(np.einsum("ij,ij->i", short, short))
    short /= np.maximum(moving_mean(_moving_max(strength, _ONSET_FRAMES), _ONSET_FRAMES), _LEAST_ONSET)[:, None]
    return Features(start_s, long, short, quiet.astype(np.float32), float(loudness.max()))
