"""The outline of a file's waveform, worked out in the background."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Generator, Iterable
from contextlib import closing, suppress

from player.audio.readers import open_reader
from player.base.lazy import NDArray, np
from player.base.media import MediaInfo
from player.base.problems import PlayerError

_BIN_S = 0.002
_COARSE = 64
_BINS_PER_READ = 16 * _COARSE
_RISE_BINS = 10
_ONSET_RISE = 1.8
_MAX_BINS = 20_000_000
_CREST_FACTOR = 2.2
_Blocks = Generator[NDArray["np.float32"], None, None]


class Peaks:
    """Peak and RMS level for each few milliseconds: 7 MB an hour. May be drawn while `compute` is still running."""

    def __init__(self, media: MediaInfo) -> None:
        self.media = media
        self._bin_frames = max(1, round(_BIN_S * media.rate_hz), media.frames // _MAX_BINS)
        frames_per_read = self._bin_frames * _BINS_PER_READ
        reads = (media.frames + frames_per_read - 1) // frames_per_read
        self._fine = np.zeros((2, reads * _BINS_PER_READ), dtype=np.float16)
        self._coarse = np.zeros((2, reads * _BINS_PER_READ // _COARSE), dtype=np.float32)
        self.progress = 0.0
        self.loudest = 0.0

    def compute(self, cancelled: threading.Event) -> None:
        """Reads the file and fills in the levels, until it ends or `cancelled` is set."""
        bins = self._fine.shape[1]
        # Playback reports a damaged file; the outline only stays flat there.
        with suppress(PlayerError), closing(self._of_notes() if self.media.is_midi else self._of_sound()) as blocks:
            for first, levels in zip(range(0, bins, _BINS_PER_READ), blocks, strict=False):
                if cancelled.is_set():
                    return
                self._fine[:, first : first + _BINS_PER_READ] = levels
                coarse = slice(first // _COARSE, (first + _BINS_PER_READ) // _COARSE)
                self._coarse[:, coarse] = _group_levels(levels, np.arange(0, _BINS_PER_READ, _COARSE), _BINS_PER_READ)
                self.loudest = max(self.loudest, float(levels[0].max()))
                self.progress = first / bins
        self.progress = 1.0

    def _of_sound(self) -> _Blocks:
        """Yields blocks of peak and RMS levels from the decoded sound, without end."""
        with closing(open_reader(self.media.path)) as reader:
            for first in itertools.count(0, _BINS_PER_READ):
                block = reader.read(first * self._bin_frames, _BINS_PER_READ * self._bin_frames)
                rows = np.nan_to_num(block, copy=False).clip(-8, 8).reshape(_BINS_PER_READ, -1)
                yield np.stack([np.abs(rows).max(axis=1), np.sqrt(np.einsum("ij,ij->i", rows, rows) / rows.shape[1])])

    def _of_notes(self) -> _Blocks:
        """Yields blocks of peak and RMS levels, estimated from a MIDI file's notes."""
        from player.audio.builtin_synth import BuiltinSynth
        from player.audio.midi_files import read_midi

        synth = BuiltinSynth(read_midi(self.media.path), self.media.rate_hz)
        rms = synth.levels(self._bin_frames / self.media.rate_hz, self._fine.shape[1]).astype(np.float32)
        for block in rms.reshape(-1, _BINS_PER_READ):
            yield np.stack([block * np.float32(_CREST_FACTOR), block])

    def columns(self, edges_s: NDArray[np.float64]) -> NDArray[np.float32]:
        """Returns the peak (row 0) and RMS (row 1) between each pair of rising file times."""
        edges = edges_s * (self.media.rate_hz / self._bin_frames)
        coarse = edges[-1] - edges[0] > _COARSE * (len(edges) - 1)
        levels = self._coarse if coarse else self._fine
        indexes = np.clip(edges / (_COARSE if coarse else 1), 0, levels.shape[1] - 1).astype(np.intp)
        window = levels[:, indexes[0] : indexes[-1] + 1].astype(np.float32)
        return _group_levels(window, indexes[:-1] - indexes[0], window.shape[1])

    def onset_near(self, seconds: float, reach_s: float) -> float | None:
        """Returns the file time, within reach, at which the level rises most sharply; None if it nowhere does."""
        bin_s = self._bin_frames / self.media.rate_hz
        first = max(0, round((seconds - reach_s) / bin_s) - _RISE_BINS)
        energy = self._fine[1, first : round((seconds + reach_s) / bin_s) + _RISE_BINS + 1].astype(np.float64) ** 2
        if len(energy) <= 2 * _RISE_BINS:
            return None
        sums = np.convolve(energy, np.ones(_RISE_BINS), "valid") + _RISE_BINS * (0.01 * self.loudest) ** 2 + 1e-12
        rises = sums[_RISE_BINS:] / sums[:-_RISE_BINS]
        best = int(np.argmax(rises))
        return (first + best + _RISE_BINS) * bin_s if rises[best] > _ONSET_RISE else None


def _group_levels(levels: NDArray[np.float32], starts: NDArray[np.intp], stop: int) -> NDArray[np.float32]:
    """Returns the peak and RMS level of each group of bins. Groups begin at `starts`, and the last ends at `stop`."""
    counts = np.maximum(np.diff(starts, append=stop), 1)
    rms = np.sqrt(np.add.reduceat(levels[1] ** 2, starts) / counts)
    return np.stack([np.maximum.reduceat(levels[0], starts), rms]).astype(np.float32)


def peaks_of(files: Iterable[MediaInfo]) -> dict[MediaInfo, Peaks]:
    """Reads all these files now, and returns the waveform of each."""
    found = {media: Peaks(media) for media in files}
    for peaks in found.values():
        peaks.compute(threading.Event())
    return found
