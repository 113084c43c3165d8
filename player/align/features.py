"""The audio features for aligning: for every 20 ms, the strength of each semitone and how much it has just risen."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from player.audio.takes import TakesSound
from player.base.media import Take
from player.base.problems import PlayerError
from player.base.progress import Progress

Matrix = NDArray[np.float32]

FRAMES_PER_S = 50
LOWEST_PITCH = 28
PITCHES = 88
_RATE_HZ = 16_000
_HOP = _RATE_HZ // FRAMES_PER_S
# The lengths in samples of the analysis windows for pitches and for onsets. A longer window separates low semitones,
# but blurs the time.
_LONG = 2048
_SHORT = 1024
_BLOCK_FRAMES = 1000
_CACHED_FRAMES = 64
_BLOCKS_AHEAD = 8
_TUNING_PROBES = 24
_TUNING_WINDOW = 4096
_TUNING_BINS = slice(50, 800)
"""The bins from 200 Hz to 3 kHz. Lower bins are too wide, and higher partials of strings are sharp."""
_TUNING_RANGE_NEPERS = 3
"""How far below the strongest peak others still count towards the tuning. A wider range takes in noise."""
# A semitone as a share of a frequency, and how many semitones each pitch's filter reaches. A wider filter tolerates
# vibrato, but leaks into the neighbouring pitches.
_SEMITONE = 0.0578
_FILTER_SEMITONES = 0.85
_WHITENING_SEMITONES = 5
"""The range of neighbours that each pitch must stand out from.

A narrower range removes more of the timbre, but also more of close chords.
"""
_CANCELLED_SHARE = 0.4
"""Channels cancel if their sum has less than this share of their difference's energy.

Widely spaced microphones leave about all of it.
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


class _Mono:
    """A recording as one channel: the sum of its two, or their difference where the sum would cancel."""

    def __init__(self, takes: Sequence[Take]) -> None:
        self.faults: list[str] = []
        self._sound = TakesSound(takes, _RATE_HZ, self.faults.append)
        self._inverted_lead = 0.0
        """The energy of the blocks that would cancel, less that of the others."""

    @property
    def is_inverted(self) -> bool:
        return self._inverted_lead > 0

    def read(self, start: int, count: int) -> Matrix:
        """Returns `count` samples from the sample `start` on. Before the recording there is silence."""
        left, right = self._sound.read(max(start, 0), count + min(start, 0)).T
        both = left + right
        difference = left - right
        is_inverted = bool(both @ both < _CANCELLED_SHARE * (difference @ difference))
        self._inverted_lead += float(difference @ difference if is_inverted else -(both @ both))
        return np.pad(difference if is_inverted else both, (-min(start, 0), 0))

    def close(self) -> None:
        self._sound.close()


def _magnitudes(samples: Matrix, size: int, hop: int) -> Matrix:
    """Returns the magnitude spectrum of each window of `size` samples, `hop` samples apart."""
    window = np.hanning(size).astype(np.float32) / size
    result: Matrix = np.abs(np.fft.rfft(sliding_window_view(samples, size)[::hop] * window))
    return result


def _tuning_semitones(sound: _Mono, begin_s: float, end_s: float) -> float:
    """Returns how far spectral peaks lie from A=440's semitones, between -0.5 and 0.5."""
    total = 0j
    probes = int(min(_TUNING_PROBES, (end_s - begin_s) // 2 + 1))
    for start_s in np.linspace(begin_s, end_s, probes, endpoint=False):
        spectra = _magnitudes(sound.read(int(start_s * _RATE_HZ), 2 * _RATE_HZ), _TUNING_WINDOW, _TUNING_WINDOW // 2)
        logs = np.log(spectra[:, _TUNING_BINS] + 1e-9)
        left = logs[:, :-2]
        middle = logs[:, 1:-1]
        right = logs[:, 2:]
        is_strong = middle > logs.max(axis=1, keepdims=True) - _TUNING_RANGE_NEPERS
        rows, bins = np.nonzero((middle > left) & (middle > right) & is_strong)
        below = left[rows, bins]
        peak = middle[rows, bins]
        above = right[rows, bins]
        off_centre = 0.5 * (below - above) / (below - 2 * peak + above)
        hertz = (bins + 1 + _TUNING_BINS.start + off_centre) * _RATE_HZ / _TUNING_WINDOW
        total += np.sum(np.exp(peak / 2) * np.exp(2j * np.pi * 12 * np.log2(hertz / 440)))
    return float(np.angle(total) / (2 * np.pi))


@lru_cache(4)
def _filters(size: int, tuning: float) -> Matrix:
    """Returns the filter bank that turns FFT bins into semitones.

    `size` is the window in samples, and `tuning` the semitones off A=440.
    """
    centres_hz = 440 * 2 ** ((np.arange(PITCHES) + LOWEST_PITCH - 69 + tuning) / 12)
    bins_hz = np.fft.rfftfreq(size, 1 / _RATE_HZ)[:, None]
    widths_hz = np.maximum(centres_hz * _SEMITONE * _FILTER_SEMITONES, bins_hz[1])
    triangles: Matrix = np.maximum(1 - np.abs(bins_hz - centres_hz) / widths_hz, 0).astype(np.float32)
    return triangles


def tuning_between(takes: Sequence[Take], begin_s: float, end_s: float) -> float:
    """Returns how far a part of a recording is tuned from A=440, from -0.5 to 0.5 semitones."""
    with closing(_Mono(takes)) as sound:
        return _tuning_semitones(sound, begin_s, end_s)


def extract_features(takes: Sequence[Take], begin_s: float, end_s: float, progress: Progress) -> Features:
    """Returns the features of a recording's sound between two times.

    One thread decodes while another finds the tuning, and then takes the spectra.
    """
    count = max(2, int((end_s - begin_s) * FRAMES_PER_S))
    long, short = np.empty((2, count, PITCHES), dtype=np.float32)

    def analyse(samples: Matrix, rows: slice) -> None:
        """Fills these rows of the spectra, for the long window and for the short one."""
        for out, size in ((long, _LONG), (short, _SHORT)):
            out[rows] = _semitones(
                samples[(_LONG - size) // 2 :], size, len(out[rows]), _filters(size, tuning.result())
            )

    with closing(_Mono(takes)) as sound, ThreadPoolExecutor(1, "spectra") as helper:
        tuning = helper.submit(tuning_between, takes, begin_s, end_s)
        reached = round(begin_s * _RATE_HZ) + _LONG // 2
        samples = sound.read(reached - _LONG, _LONG)
        analysing = []
        for first in range(0, count, _BLOCK_FRAMES):
            progress(first / count)
            frames = min(_BLOCK_FRAMES, count - first)
            samples = np.concatenate([samples[-_LONG:], sound.read(reached, frames * _HOP)])
            reached += frames * _HOP
            analysing.append(helper.submit(analyse, samples, slice(first, first + frames)))
            if len(analysing) > _BLOCKS_AHEAD:
                analysing.pop(0).result()
        for waiting in analysing:
            waiting.result()
    if sound.faults and long.max() < _SILENT_PEAK:
        raise PlayerError(sound.faults[0])
    features = _features_from_spectra(begin_s, long, short)
    return replace(features, tuning_semitones=tuning.result(), is_inverted=sound.is_inverted)


def _semitones(samples: Matrix, size: int, frames: int, bank: Matrix) -> Matrix:
    """Returns the strength of each semitone in each frame, by windows of `size` samples and the filter `bank`.

    It takes a few frames at a time, which keeps them in the processor's cache.
    """
    windows = sliding_window_view(samples, size)[::_HOP][:frames]
    shape = np.hanning(size).astype(np.float32)
    result = np.empty((frames, PITCHES), dtype=np.float32)
    for first in range(0, frames, _CACHED_FRAMES):
        # Scaling by `norm` also keeps NumPy in single precision, which is twice as quick.
        spectra = np.fft.rfft(windows[first : first + _CACHED_FRAMES] * shape, norm="forward")
        result[first : first + _CACHED_FRAMES] = (spectra.real**2 + spectra.imag**2) @ bank
    return np.sqrt(result)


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
    for first in range(0, len(long), 10 * _BLOCK_FRAMES):
        block = slice(first, first + 10 * _BLOCK_FRAMES)
        long[block] = unit_rows(whiten_spectra(np.log1p(long[block] / (_PITCH_KNEE * level[block]))), floor=1.0)
    # From the end, since each frame is compared with its neighbours before they are overwritten.
    after = short[-1:].copy()
    for stop in range(len(short), 0, -10 * _BLOCK_FRAMES):
        first = max(0, stop - 10 * _BLOCK_FRAMES)
        around = np.concatenate([short[max(first - 1, 0)][None], short[first:stop], after])
        after = short[first][None].copy()
        scale = _ONSET_KNEE * level[first:stop]
        short[first:stop] = np.maximum(np.log1p(around[2:] / scale) - np.log1p(around[:-2] / scale), 0)
    strength = np.sqrt(np.einsum("ij,ij->i", short, short))
    short /= np.maximum(moving_mean(_moving_max(strength, _ONSET_FRAMES), _ONSET_FRAMES), _LEAST_ONSET)[:, None]
    return Features(start_s, long, short, quiet.astype(np.float32), float(loudness.max()))
