"""Decodes a recording, finds its tuning, and measures the strength of each semitone every 20 ms, on two cores."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from player.audio.takes import TakesSound
from player.base.media import Take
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
_THREADS = 2
"""Each takes a part of the recording. The number is the same on every computer, so that the results are too."""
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
_FILTER_GROUPS = slice(0, 56), slice(56, 72), slice(72, PITCHES)
_CANCELLED_SHARE = 0.4
"""Channels cancel if their sum has less than this share of their difference's energy.

Widely spaced microphones leave about all of it.
"""


class Spectra(NamedTuple):
    """The strengths that were measured. The matrices have a row for each frame and a column for each semitone."""

    long: Matrix
    """By the long window, which tells pitches apart."""
    short: Matrix
    """By the short window, which tells onsets apart."""
    tuning_semitones: float
    is_inverted: bool
    faults: list[str]
    """Why parts of the sound could not be read."""


class _Mono:
    """A recording as one channel: the sum of its two, or their difference where the sum would cancel."""

    def __init__(self, takes: Sequence[Take]) -> None:
        self.faults: list[str] = []
        self.inverted_lead = 0.0
        """The energy of the blocks that would cancel, less that of the others."""
        self._sound = TakesSound(takes, _RATE_HZ, self.faults.append)

    def read(self, start: int, count: int) -> Matrix:
        """Returns `count` samples from the sample `start` on. Before the recording there is silence."""
        left, right = self._sound.read(max(start, 0), count + min(start, 0)).T
        both = left + right
        difference = left - right
        is_inverted = bool(both @ both < _CANCELLED_SHARE * (difference @ difference))
        self.inverted_lead += float(difference @ difference if is_inverted else -(both @ both))
        return np.pad(difference if is_inverted else both, (-min(start, 0), 0))

    def close(self) -> None:
        self._sound.close()


def _power_spectra(windows: Matrix, shape: Matrix) -> Matrix:
    """Returns the power in each FFT bin of each row of samples, after multiplying the row by `shape`."""
    # Scaling by `norm` also keeps NumPy in single precision, which is twice as quick.
    magnitudes: Matrix = np.abs(np.fft.rfft(windows * shape, norm="forward"))
    magnitudes *= magnitudes
    return magnitudes


def _tuning_votes(takes: Sequence[Take], starts_s: NDArray[np.float64]) -> complex:
    """Returns the sum of the spectral peaks in two seconds from each start.

    Each peak is a complex number, whose angle is its place between two semitones.
    """
    total = 0j
    shape = np.hanning(_TUNING_WINDOW).astype(np.float32)
    with closing(_Mono(takes)) as sound:
        for start_s in starts_s:
            samples = sound.read(int(start_s * _RATE_HZ), 2 * _RATE_HZ)
            powers = _power_spectra(sliding_window_view(samples, _TUNING_WINDOW)[:: _TUNING_WINDOW // 2], shape)
            logs = np.log(np.sqrt(powers[:, _TUNING_BINS]) + 1e-9)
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
    return total


def tuning_between(takes: Sequence[Take], begin_s: float, end_s: float) -> float:
    """Returns how far a part of a recording is tuned from A=440, from -0.5 to 0.5 semitones."""
    probes = int(min(_TUNING_PROBES, (end_s - begin_s) // 2 + 1))
    starts_s = np.linspace(begin_s, end_s, probes, endpoint=False)
    with ThreadPoolExecutor(_THREADS, "tuning") as threads:
        total = sum(threads.map(partial(_tuning_votes, takes), np.array_split(starts_s, _THREADS)))
    return float(np.angle(total) / (2 * np.pi))


class _Filters(NamedTuple):
    """The filters that turn some FFT bins into some semitones."""

    bins: slice
    pitches: slice
    weights: Matrix


@lru_cache(4)
def _filter_bank(size: int, tuning: float) -> list[_Filters]:
    """Returns the filters for every semitone. They come in groups, since each semitone draws on only a few bins.

    `size` is the window in samples, and `tuning` the semitones off A=440.
    """
    centres_hz = 440 * 2 ** ((np.arange(PITCHES) + LOWEST_PITCH - 69 + tuning) / 12)
    bins_hz = np.fft.rfftfreq(size, 1 / _RATE_HZ)[:, None]
    widths_hz = np.maximum(centres_hz * _SEMITONE * _FILTER_SEMITONES, bins_hz[1])
    triangles = np.maximum(1 - np.abs(bins_hz - centres_hz) / widths_hz, 0).astype(np.float32)
    bank = []
    for pitches in _FILTER_GROUPS:
        used = np.flatnonzero(triangles[:, pitches].any(axis=1))
        bins = slice(used[0], used[-1] + 1)
        bank.append(_Filters(bins, pitches, triangles[bins, pitches].copy()))
    return bank


def _fill_semitones(out: Matrix, samples: Matrix, size: int, tuning: float) -> None:
    """Fills each row of `out` with the strength of each semitone in one frame, by windows of `size` samples.

    It takes a few frames at a time, which keeps them in the processor's cache.
    """
    windows = sliding_window_view(samples, size)[::_HOP][: len(out)]
    shape = np.hanning(size).astype(np.float32)
    bank = _filter_bank(size, tuning)
    for first in range(0, len(out), _CACHED_FRAMES):
        rows = slice(first, first + _CACHED_FRAMES)
        powers = _power_spectra(windows[rows], shape)
        for bins, pitches, weights in bank:
            out[rows, pitches] = powers[:, bins] @ weights
    np.sqrt(out, out=out)


class _Analyser:
    """Measures one block of frames after another, from a sample of the recording on."""

    def __init__(self, sound: _Mono, first_sample: int, tuning: float) -> None:
        self._sound = sound
        self._tuning = tuning
        self._reached = first_sample + _LONG // 2
        self._overlap: Matrix | None = None
        """The last samples that were read, with which the next block's first window begins."""

    def fill_next(self, long: Matrix, short: Matrix) -> None:
        """Fills these rows with the next frames, for the long window and for the short one."""
        overlap = self._sound.read(self._reached - _LONG, _LONG) if self._overlap is None else self._overlap
        samples = np.concatenate([overlap, self._sound.read(self._reached, len(long) * _HOP)])
        self._reached += len(long) * _HOP
        self._overlap = samples[-_LONG:]
        _fill_semitones(long, samples, _LONG, self._tuning)
        _fill_semitones(short, samples[(_LONG - _SHORT) // 2 :], _SHORT, self._tuning)


def spectra_of(takes: Sequence[Take], begin_s: float, end_s: float, progress: Progress) -> Spectra:
    """Returns the spectra of a recording between two times."""
    progress(0.0)
    tuning = tuning_between(takes, begin_s, end_s)
    count = max(2, int((end_s - begin_s) * FRAMES_PER_S))
    long, short = np.empty((2, count, PITCHES), dtype=np.float32)
    firsts = np.arange(0, count, _BLOCK_FRAMES)
    sounds = []
    blocks = []
    with ExitStack() as stack:
        for part in np.array_split(firsts, min(_THREADS, len(firsts))):
            sounds.append(stack.enter_context(closing(_Mono(takes))))
            analyser = _Analyser(sounds[-1], round(begin_s * _RATE_HZ) + int(part[0]) * _HOP, tuning)
            # A thread of its own keeps the part's blocks in order, so that its decoder never has to seek.
            thread = ThreadPoolExecutor(1, "spectra")
            stack.callback(thread.shutdown, cancel_futures=True)
            for rows in (slice(first, first + _BLOCK_FRAMES) for first in part):
                blocks.append(thread.submit(analyser.fill_next, long[rows], short[rows]))
        for done_count, block in enumerate(as_completed(blocks), 1):
            block.result()
            progress(done_count / len(blocks))
    is_inverted = sum(sound.inverted_lead for sound in sounds) > 0
    return Spectra(long, short, tuning, is_inverted, [fault for sound in sounds for fault in sound.faults])
