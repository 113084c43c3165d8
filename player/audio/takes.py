"""A recording's files as one continuous stereo sound at a chosen rate."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import gcd
from pathlib import Path

from player.audio.readers import Reader, open_reader
from player.audio.samples import Samples, silence, to_stereo
from player.base.lazy import np, soxr
from player.base.media import Take
from player.base.problems import FileError, PlayerError

_FILTER_PREROLL_FRAMES = 2048
# The fewest and the most frames of a file that are resampled at once. More would not stay in the processor's cache.
_CHUNK_FRAMES = 4096
_LONGEST_CHUNK_FRAMES = 65_536


class _Resampled:
    """A file at another rate. After a seek it gives the same samples as when read from the start."""

    def __init__(self, reader: Reader, rate_hz: int) -> None:
        self._reader = reader
        self._rate_hz = rate_hz
        self._next_frame = -1
        self._stream: soxr.ResampleStream | None = None

    def read(self, start_frame: int, count: int) -> Samples:
        file_hz = self._reader.info.rate_hz
        if file_hz == self._rate_hz:
            return to_stereo(self._reader.read(start_frame, count))
        skip = 0
        if start_frame != self._next_frame:
            # Restart on a moment that is a whole frame at both rates.
            common_hz = gcd(file_hz, self._rate_hz)
            preroll = _FILTER_PREROLL_FRAMES * max(1, self._rate_hz // file_hz)
            periods = max(0, start_frame - preroll) // (self._rate_hz // common_hz)
            self._file_frame = periods * (file_hz // common_hz)
            skip = start_frame - periods * (self._rate_hz // common_hz)
            self._stream = None
            self._pending = silence(0)
        self._next_frame = -1
        pieces = [self._pending]
        ready = len(self._pending)
        while ready < skip + count:
            missing = (skip + count - ready) * file_hz // self._rate_hz
            wanted = min(max(missing, _CHUNK_FRAMES), _LONGEST_CHUNK_FRAMES)
            pieces.append(self._resample_to_stereo(self._reader.read(self._file_frame, wanted)))
            self._file_frame += wanted
            ready += len(pieces[-1])
        samples = np.concatenate(pieces)
        self._pending = samples[skip + count :]
        self._next_frame = start_frame + count
        return samples[skip : skip + count]

    def _resample_to_stereo(self, samples: Samples) -> Samples:
        """Returns the file's next samples in stereo at the wanted rate. Mono is doubled last, which halves the work."""
        samples = samples if samples.shape[1] == 1 else to_stereo(samples)
        self._stream = self._stream or soxr.ResampleStream(self._reader.info.rate_hz, self._rate_hz, samples.shape[1])
        return to_stereo(self._stream.resample_chunk(samples))

    def close(self) -> None:
        self._reader.close()


class TakesSound:
    """A `Sound` of a recording's takes, with silence where there is none.

    Where takes overlap, the later one is heard. One file is open at a time.
    """

    def __init__(
        self,
        takes: Sequence[Take],
        rate_hz: int,
        report: Callable[[str], None] | None = None,
        soundfont: Path | None = None,
        exact: bool = False,
    ) -> None:
        self._exact = exact
        self._soundfont = soundfont
        self._takes = [(round(take.begin_s * rate_hz), round(take.end_s * rate_hz), take) for take in takes]
        self._rate_hz = rate_hz
        self._report = report
        self._faulty: set[Take] = set()
        self._open: tuple[Take, _Resampled] | None = None

    def read(self, start_frame: int, count: int) -> Samples:
        out = silence(count)
        stop_frame = start_frame + count
        near = [(begin, end, take) for begin, end, take in self._takes if begin < stop_frame and end > start_frame]
        changes = (frame for begin, end, _ in near for frame in (begin, end) if start_frame < frame < stop_frame)
        for low, high in pairwise(sorted({start_frame, stop_frame, *changes})):
            if take := next((take for begin, end, take in reversed(near) if begin <= low < end), None):
                out[low - start_frame : high - start_frame] = self._read_take(take, low, high - low)
        return out if np.isfinite(out).all() else np.nan_to_num(out, copy=False, posinf=0, neginf=0)

    def _read_take(self, take: Take, start_frame: int, count: int) -> Samples:
        """Returns frames of the recording from one take. A fault gives silence, and is reported once for each take."""
        try:
            if not self._open or self._open[0] is not take:
                self.close()
                try:
                    reader = open_reader(take.media.path, self._soundfont, self._report, self._exact)
                except PlayerError as error:
                    raise FileError(f"{take.media.path.name} cannot be played: {error}") from error
                self._open = take, _Resampled(reader, self._rate_hz)
            return self._open[1].read(max(0, start_frame - round(take.origin_s * self._rate_hz)), count)
        except PlayerError as error:
            if self._report and take not in self._faulty:
                self._report(str(error))
            self._faulty.add(take)
            return silence(count)

    def close(self) -> None:
        if self._open:
            self._open[1].close()
        self._open = None
