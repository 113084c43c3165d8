"""What the aligner hears: for every 20 ms, the strength of each semitone and how much it has just risen."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from player.audio.takes import TakesSound
from player.base.media import Take
from player.base.progress import Progress

Matrix = NDArray[np.float32]

FRAMES_PER_S = 50
LOWEST_PITCH, PITCHES = 28, 88
_RATE_HZ = 16_000
_HOP = _RATE_HZ // FRAMES_PER_S
_LONG, _SHORT = 2048, 1024
"""Windows in samples, for pitches and for onsets. Longer parts low semitones, and blurs the time."""
_BLOCK_FRAMES = 1000
_TUNING_PROBES = 24
_TUNING_WINDOW = 4096
_TUNING_BINS = slice(50, 800)
"""From 200 Hz to 3 kHz. Lower bins are too wide, and higher partials of strings are sharp."""
_TUNING_RANGE_NEPERS = 3
"""Below the strongest peak. More takes in noise."""
_SEMITONE, _FILTER_SEMITONES = 0.0578, 0.85
"""A semitone as a share of a frequency, and a filter's reach. Wider bears vibrato, and leaks into the neighbours."""
_WHITENING_SEMITONES = 5
"""Narrower takes more of the timbre away, and more of close chords."""
_TYPICAL_PERCENTILE = 90
_LEVEL_FRAMES, _LEAST_LEVEL = 25, 0.03
"""Loudness is evened out over this reach, down to this share of the typical. Less hears soft passages, and hiss."""
_QUIET_FRAMES, _QUIET_SHARE = 100, 0.03
"""A frame is quiet below this share of the loudest around it. More takes soft notes for rests."""
_PITCH_KNEE, _ONSET_KNEE = 0.05, 0.03
"""Shares of the level, above which strengths are compressed. Lower brings out inner parts, and noise."""
_ONSET_FRAMES, _LEAST_ONSET = 30, 1.5
"""Onsets are scaled by the strongest in this reach, or by this. Lower hears soft attacks, and tremor in held notes."""


@dataclass(frozen=True)
class Features:
    start_s: float
    pitches: Matrix
    """One row a frame, of length 1 where there is a clear sound."""
    onsets: Matrix
    quiet: Matrix
    """From 0 to 1 for each frame."""
    tuning_semitones: float = 0.0

    def between(self, begin_s: float, end_s: float) -> "Features":
        rows = slice(first := round(self.frame(begin_s)), round(self.frame(end_s)))
        return Features(self.start_s + first / FRAMES_PER_S, self.pitches[rows], self.onsets[rows], self.quiet[rows])

    def frame(self, seconds: float) -> float:
        return (seconds - self.start_s) * FRAMES_PER_S


def moving_mean(values: Matrix, radius: int, axis: int = 0) -> Matrix:
    values = np.moveaxis(values, axis, 0)
    padded = np.concatenate([values[:1]] * (radius + 1) + [values] + [values[-1:]] * radius)
    sums = np.cumsum(padded, axis=0, dtype=np.float64)
    means: Matrix = ((sums[2 * radius + 1 :] - sums[: -2 * radius - 1]) / (2 * radius + 1)).astype(np.float32)
    return np.moveaxis(means, 0, axis)


def _moving_max(values: Matrix, radius: int) -> Matrix:
    result: Matrix = sliding_window_view(np.pad(values, radius, "edge"), 2 * radius + 1).max(axis=1)
    return result


def whitened(spectra: Matrix) -> Matrix:
    """What stands out from the neighbouring semitones."""
    peaks: Matrix = np.maximum(spectra - moving_mean(spectra, _WHITENING_SEMITONES, axis=1), 0)
    return peaks


def unit_rows(rows: Matrix, floor: float = 1e-6) -> Matrix:
    result: Matrix = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), floor)
    return result


def _mono(sound: TakesSound, start: int, count: int) -> Matrix:
    samples = sound.read(max(start, 0), count + min(start, 0))
    return np.pad(samples[:, 0] + samples[:, 1], (-min(start, 0), 0))


def _magnitudes(samples: Matrix, size: int, hop: int) -> Matrix:
    window = np.hanning(size).astype(np.float32) / size
    result: Matrix = np.abs(np.fft.rfft(sliding_window_view(samples, size)[::hop] * window))
    return result


def _tuning_semitones(sound: TakesSound, begin_s: float, end_s: float) -> float:
    """How far spectral peaks lie from A=440's semitones, between -0.5 and 0.5."""
    total = 0j
    probes = int(min(_TUNING_PROBES, (end_s - begin_s) // 2 + 1))
    for start_s in np.linspace(begin_s, end_s, probes, endpoint=False):
        spectra = _magnitudes(_mono(sound, int(start_s * _RATE_HZ), 2 * _RATE_HZ), _TUNING_WINDOW, _TUNING_WINDOW // 2)
        logs = np.log(spectra[:, _TUNING_BINS] + 1e-9)
        left, middle, right = logs[:, :-2], logs[:, 1:-1], logs[:, 2:]
        is_strong = middle > logs.max(axis=1, keepdims=True) - _TUNING_RANGE_NEPERS
        rows, bins = np.nonzero((middle > left) & (middle > right) & is_strong)
        below, peak, above = left[rows, bins], middle[rows, bins], right[rows, bins]
        off_centre = 0.5 * (below - above) / (below - 2 * peak + above)
        hertz = (bins + 1 + _TUNING_BINS.start + off_centre) * _RATE_HZ / _TUNING_WINDOW
        total += np.sum(np.exp(peak / 2) * np.exp(2j * np.pi * 12 * np.log2(hertz / 440)))
    return float(np.angle(total) / (2 * np.pi))


def _filters(size: int, tuning: float) -> Matrix:
    centres_hz = 440 * 2 ** ((np.arange(PITCHES) + LOWEST_PITCH - 69 + tuning) / 12)
    bins_hz = np.fft.rfftfreq(size, 1 / _RATE_HZ)[:, None]
    widths_hz = np.maximum(centres_hz * _SEMITONE * _FILTER_SEMITONES, bins_hz[1])
    triangles: Matrix = np.maximum(1 - np.abs(bins_hz - centres_hz) / widths_hz, 0).astype(np.float32)
    return triangles


def extract_features(takes: Sequence[Take], begin_s: float, end_s: float, progress: Progress) -> Features:
    count = max(2, int((end_s - begin_s) * FRAMES_PER_S))
    long, short = np.empty((2, count, PITCHES), dtype=np.float32)
    with closing(TakesSound(takes, _RATE_HZ)) as sound:
        tuning = _tuning_semitones(sound, begin_s, end_s)
        filters = _filters(_LONG, tuning), _filters(_SHORT, tuning)
        reached = round(begin_s * _RATE_HZ) + _LONG // 2
        samples = _mono(sound, reached - _LONG, _LONG)
        for first in range(0, count, _BLOCK_FRAMES):
            progress(first / count)
            frames = min(_BLOCK_FRAMES, count - first)
            samples = np.concatenate([samples[-_LONG:], _mono(sound, reached, frames * _HOP)])
            reached += frames * _HOP
            for out, size, bank in zip((long, short), (_LONG, _SHORT), filters, strict=True):
                power = _magnitudes(samples[(_LONG - size) // 2 :], size, _HOP)[:frames] ** 2
                out[first : first + frames] = np.sqrt(power @ bank)
    return replace(_compressed(begin_s, long, short), tuning_semitones=tuning)


def _compressed(start_s: float, long: Matrix, short: Matrix) -> Features:
    """In place, a block at a time: an hour of sound is 130 MB as it is."""
    loudness = long.max(axis=1)
    typical = max(float(np.percentile(loudness, _TYPICAL_PERCENTILE)), 1e-6)
    level = np.maximum(moving_mean(_moving_max(loudness, _LEVEL_FRAMES), _LEVEL_FRAMES), _LEAST_LEVEL * typical)[
        :, None
    ]
    loudest_around = np.maximum(_moving_max(loudness, _QUIET_FRAMES), typical / 2)
    quiet = np.clip(np.log(_QUIET_SHARE * loudest_around / (loudness + 1e-9)), 0, 1)
    for first in range(0, len(long), 10 * _BLOCK_FRAMES):
        block = slice(first, first + 10 * _BLOCK_FRAMES)
        long[block] = unit_rows(whitened(np.log1p(long[block] / (_PITCH_KNEE * level[block]))), floor=1.0)
    # From the end, since each frame is compared with its neighbours before they are overwritten.
    after = short[-1:].copy()
    for stop in range(len(short), 0, -10 * _BLOCK_FRAMES):
        first = max(0, stop - 10 * _BLOCK_FRAMES)
        around = np.concatenate([short[max(first - 1, 0)][None], short[first:stop], after])
        after, scale = short[first][None].copy(), _ONSET_KNEE * level[first:stop]
        short[first:stop] = np.maximum(np.log1p(around[2:] / scale) - np.log1p(around[:-2] / scale), 0)
    strength = np.sqrt(np.einsum("ij,ij->i", short, short))
    short /= np.maximum(moving_mean(_moving_max(strength, _ONSET_FRAMES), _ONSET_FRAMES), _LEAST_ONSET)[:, None]
    return Features(start_s, long, short, quiet.astype(np.float32))
