"""Dynamic time warping (DTW): finds the best frame for each moment of the score, and how good the others are.

Each moment has a window of frames of its own. A path earns the fit of each frame to what is then held, and the onset at
each moment's own frame. It pays for each length that is far from what was expected.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align.features import Features
from player.align.semitones import Matrix

Frames = NDArray[np.float64]
Indexes = NDArray[np.intp]

_ONSET_WEIGHT = 5.0
"""An onset counts as this many frames of fit.

A higher weight times the piano more sharply, but snaps soft entries to wrong attacks.
"""
OUTSIDE_FIT = 0.3
"""The fit given to frames before and after the music.

A higher value cuts the last chord short; a lower one extends the first and last notes into noise.
"""
_QUIET_FIT = 0.3
"""The fit that a quiet frame adds to a rest. A higher value pulls rests onto soft notes."""
_LENGTH_SLACK_FRAMES = 1.5
"""The frames added to lengths before they are compared. More slack lets quick notes stray further from the tempo."""
_FREE_STIFFNESS = 0.2
"""How firmly a wait or the last note is held to the tempo, as a share of the other moments' stiffness.

A lower share lets the end run on into the reverberation.
"""
_BACKWARDS = np.float32(-1e9)
_BLOCK = 24


class Sounds(NamedTuple):
    """The spectra that the score is expected to have, with a row for each moment."""

    held: Matrix
    struck: Matrix
    silent: NDArray[np.bool_]


class Windows(NamedTuple):
    """The frames at which each moment may lie, and last those for the end.

    `lows` has the first frame, and `highs` the one after the last. Neither ever falls. They may pass the ends of the
    recording, where music goes on unheard.
    """

    lows: Indexes
    highs: Indexes

    @classmethod
    def around(cls, guess: Frames, before: float | Frames, after: float | Frames, pins: dict[int, float]) -> "Windows":
        """Returns windows that reach so many frames before and after each guess. `pins` fixes moments to frames."""
        lows = np.maximum.accumulate(np.rint(guess - before).astype(int))
        highs = np.maximum.accumulate(np.rint(guess + after).astype(int) + 1)
        for moment, frame in pins.items():
            lows[moment:] = np.maximum(lows[moment:], round(frame))
            highs[moment:] = np.maximum(highs[moment:], round(frame) + 1)
            lows[: moment + 1] = np.minimum(lows[: moment + 1], round(frame))
            highs[: moment + 1] = np.minimum(highs[: moment + 1], round(frame) + 1)
        return cls(lows, highs)


class _Step(NamedTuple):
    """What a path earns from one moment to the next. It is the sum of one value from each array."""

    by_start: Matrix
    by_length: Matrix
    """A row for each start, and a column for each end."""
    by_end: Matrix


def _rows(values: Matrix, low: int, high: int) -> Matrix:
    """Returns the rows from `low` up to `high`, with zeros for those that lie outside the array."""
    if low >= 0 and high <= len(values):
        return values[low:high]
    rows = np.zeros((high - low, *values.shape[1:]), dtype=np.float32)
    first, stop = max(low, 0), min(high, len(values))
    if stop > first:
        rows[first - low : stop - low] = values[first:stop]
    return rows


def _row_maxima(values: Matrix) -> Matrix:
    """Returns the largest value in each row. For short rows, NumPy's `argmax` is three times as quick as its `max`."""
    maxima: Matrix = values.take(values.argmax(axis=1) + np.arange(0, values.size, values.shape[1]))
    return maxima


class Lattice:
    """All the ways to give each moment a frame in its window, with what the best path to each earns."""

    def __init__(
        self,
        features: Features,
        sounds: Sounds,
        windows: Windows,
        expected: Frames,
        stiffness: float,
        other_fit: float = OUTSIDE_FIT,
        waits: NDArray[np.bool_] | None = None,
    ) -> None:
        """Searches forwards through all the moments.

        `expected` gives each moment's length in frames, and `stiffness` is how much another length costs. `other_fit`
        is the fit of sound which is not this music. Such sound may come before the first moment, after the last, and in
        those that `waits` marks.
        """
        self._other_fit = other_fit
        self._features = features
        self._sounds = sounds
        self._windows = windows
        self._expected = expected.astype(np.float32)
        self._stiffness = np.full(len(expected), stiffness, dtype=np.float32)
        self._waits = np.zeros(len(expected), dtype=bool) if waits is None else waits
        self._stiffness[self._waits | (np.arange(len(expected)) == len(expected) - 1)] *= _FREE_STIFFNESS
        self._steps = [step for first in range(0, len(expected), _BLOCK) for step in self._block(first)]
        self._reaching: list[Matrix] = []
        """For each moment and each of its frames: the most that a path earns up to there, with its start."""
        total = self._no_music(0)
        for moment, step in enumerate(self._steps):
            if moment % _BLOCK == 0:
                total = total - total.max()
            total = total + step.by_start
            self._reaching.append(total)
            total = (step.by_length + total[:, None]).max(axis=0) + step.by_end
        self._last_frame = int(np.argmax(total - self._no_music(-1)))

    def _no_music(self, moment: int) -> Matrix:
        """Returns what a path earns by taking a moment's window for no music, up to each of its frames."""
        quiet = _rows(self._features.quiet, self._windows.lows[moment], self._windows.highs[moment])
        return np.cumsum(
            np.maximum(OUTSIDE_FIT + _QUIET_FIT * quiet, self._other_fit) * self._features.frame_weight,
            dtype=np.float32,
        )

    def _block(self, first: int) -> list[_Step]:
        """Returns the steps of one block of moments, from the moment `first` on."""
        features = self._features
        sounds = self._sounds
        own = slice(first, first + _BLOCK)
        lows, highs = (edges[first : first + _BLOCK + 1] for edges in self._windows)
        low, high = int(lows[0]), int(highs[-1])
        fits = sounds.held[own] @ _rows(features.pitches, low, high).T
        fits[:, : max(-low, 0)] = fits[:, max(len(features.pitches) - low, 0) :] = self._other_fit
        silent = sounds.silent[own]
        fits[silent] = np.maximum(fits[silent], OUTSIDE_FIT) + _QUIET_FIT * _rows(features.quiet, low, high)
        fits[self._waits[own]] = np.maximum(fits[self._waits[own]], self._other_fit)
        sums = (np.cumsum(fits, axis=1) - fits) * np.float32(features.frame_weight)
        starting = _ONSET_WEIGHT * (sounds.struck[own] @ _rows(features.onsets, low, high).T) - sums
        shortest = min(int((lows[1:] - highs[:-1]).min()) + 1, 0)
        gains = self._length_gains(own, shortest, int((highs[1:] - lows[:-1]).max()))
        steps = []
        lows_in = (lows - low).tolist()
        highs_in = (highs - low).tolist()
        for row in range(len(fits)):
            starts, ends = slice(lows_in[row], highs_in[row]), slice(lows_in[row + 1], highs_in[row + 1])
            # A view that moves back by one length for each later start. sliding_window_view is slow to make.
            shape = (starts.stop - starts.start, ends.stop - ends.start)
            offset = ends.start - starts.start - shortest
            by_length: Matrix = np.ndarray(shape, np.float32, gains[row], 4 * offset, (-4, 4))
            steps.append(_Step(starting[row, starts].copy(), by_length, sums[row, ends].copy()))
        return steps

    def _length_gains(self, moments: slice, shortest: int, stop: int) -> Matrix:
        """Returns what each moment earns for each length in frames, from `shortest` up to `stop`.

        All are costs, and so negative. Lengthening is cheap past a point, for fermatas.
        """
        lengths = np.arange(max(stop, 1), dtype=np.float32) + _LENGTH_SLACK_FRAMES
        ratios = np.log(lengths) - np.log(self._expected[moments, None] + _LENGTH_SLACK_FRAMES)
        gains = np.full((len(ratios), len(lengths) - shortest), _BACKWARDS)
        gains[:, -shortest:] = (
            -2 * self._stiffness[moments, None] * np.where(ratios > 0, np.log1p(ratios**2), ratios**2)
        )
        return gains

    def best_frames(self) -> Frames:
        """Returns the frame of each moment on the best path, and last that of the end."""
        chosen = [self._last_frame]
        for step, reaching in zip(self._steps[::-1], self._reaching[::-1], strict=True):
            chosen.append(int((reaching + step.by_length[:, chosen[-1]]).argmax()))
        frames: Frames = (self._windows.lows + chosen[::-1]).astype(np.float64)
        return frames

    def margins(self, frames: dict[int, float], near: float, far: float) -> dict[int, float]:
        """Returns how sure the given frame of each of some moments is.

        That is how much better the best path within `near` frames of it is than the best one more than `far` frames
        from it.
        """
        found = {}
        onward = -self._no_music(-1)
        for moment in range(len(self._steps) - 1, -1, -1):
            step = self._steps[moment]
            onward = _row_maxima(step.by_length + (onward + step.by_end))
            if moment in frames:
                onward -= onward.max()
                through = self._reaching[moment] + onward
                distances = np.abs(np.arange(len(through)) + self._windows.lows[moment] - frames[moment])
                here, elsewhere = (
                    through[chosen].max(initial=_BACKWARDS) for chosen in (distances <= near, distances > far)
                )
                found[moment] = float(here - elsewhere)
            onward += step.by_start
        return found


def fits_along(features: Features, sounds: Sounds, frames: Frames) -> Matrix:
    """Returns for each moment how alike the sound and the score are, from its frame to the next moment's."""
    edges = np.clip(np.rint(frames).astype(int), 0, len(features.pitches) - 1)
    counts = np.maximum(np.diff(edges), 1).astype(np.float32)
    pitches, quiet = (np.add.reduceat(rows[: edges[-1] + 1], edges)[:-1] for rows in (features.pitches, features.quiet))
    fits = np.einsum("ij,ij->i", pitches, sounds.held) / counts
    result: Matrix = np.where(sounds.silent, np.maximum(fits, OUTSIDE_FIT) + _QUIET_FIT * quiet / counts, fits)
    return result
