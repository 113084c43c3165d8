"""A file's spectrum over time, worked out in the background."""

from __future__ import annotations

import threading
from contextlib import closing, suppress

from player.audio.takes import TakesSound
from player.base.lazy import NDArray, np
from player.base.media import MediaInfo, Take
from player.base.problems import PlayerError

LOWEST_HZ = 55.0
HIGHEST_HZ = 7040.0
BANDS = 168
_RATE_HZ = 16_000
_WINDOW = 1024
_LEAST_HOP = 160
_MAX_COLUMNS = 200_000
_COLUMNS_PER_READ = 256
_FLOOR_DB = -105.0
_RANGE_DB = 95.0


class Spectrogram:
    """The levels of a file over time, as bytes, in two bands a semitone. It may be drawn while `compute` is running."""

    def __init__(self, media: MediaInfo) -> None:
        self.media = media
        frames = round(media.duration_s * _RATE_HZ)
        self._hop = max(_LEAST_HOP, frames // _MAX_COLUMNS)
        self._levels = np.zeros((frames // self._hop + 1, BANDS), dtype=np.uint8)
        self.progress = 0.0
        self.loudest = 1

    def compute(self, cancelled: threading.Event) -> None:
        """Reads the file and fills in the levels, until it ends or `cancelled` is set."""
        centres = np.geomspace(LOWEST_HZ, HIGHEST_HZ, BANDS) * _WINDOW / _RATE_HZ
        bank = np.maximum(
            1 - np.abs(np.arange(_WINDOW // 2 + 1)[:, None] - centres) / np.maximum(0.03 * centres, 1), 0
        ).astype(np.float32)
        window = (np.hanning(_WINDOW) / _WINDOW).astype(np.float32)
        take = Take(self.media, 0.0, 0.0, float(self.media.duration_s))
        with suppress(PlayerError), closing(TakesSound([take], _RATE_HZ)) as sound:
            samples = np.pad(sound.read(0, _WINDOW // 2).mean(axis=1), (_WINDOW // 2, 0))
            for first in range(0, len(self._levels), _COLUMNS_PER_READ):
                if cancelled.is_set():
                    return
                fresh = sound.read(first * self._hop + _WINDOW // 2, _COLUMNS_PER_READ * self._hop).mean(axis=1)
                samples = np.concatenate([samples[-_WINDOW:], fresh])
                rows = self._levels[first : first + _COLUMNS_PER_READ]
                frames = np.lib.stride_tricks.sliding_window_view(samples, _WINDOW)[:: self._hop][: len(rows)]
                power = np.abs(np.fft.rfft(frames * window)) ** 2
                rows[:] = np.clip((10 * np.log10(power @ bank + 1e-14) - _FLOOR_DB) * (255 / _RANGE_DB), 0, 255)
                self.loudest = max(self.loudest, int(rows.max()))
                self.progress = first / len(self._levels)
        self.progress = 1.0

    def columns(self, edges_s: NDArray[np.float64]) -> NDArray[np.uint8]:
        """Returns a row of levels for each pair of rising file times: the loudest of a few moments between them."""
        inside_s = edges_s[:-1, None] + np.diff(edges_s)[:, None] * np.array([0.17, 0.5, 0.83])
        result: NDArray[np.uint8] = self._levels[
            np.rint(inside_s * _RATE_HZ / self._hop).astype(int).clip(0, len(self._levels) - 1)
        ].max(axis=1)
        return result
