"""The metronome: clicks over a recording, to check its barlines by ear."""

from bisect import bisect_left
from collections.abc import Sequence

from player.audio.samples import Samples, Sound
from player.base.lazy import np

_CLICK_S = 0.03


class Metronome:
    """Another sound, a little softer, with a click at each of `times_s`."""

    def __init__(self, sound: Sound, rate_hz: int, times_s: Sequence[float]) -> None:
        self._sound = sound
        self._frames = [round(seconds * rate_hz) for seconds in times_s]
        t = np.arange(round(_CLICK_S * rate_hz)) / rate_hz
        self._click = (0.45 * np.cos(2 * np.pi * 2100 * t) * np.exp(-t * 6 / _CLICK_S)).astype(np.float32)[:, None]

    def read(self, start_frame: int, count: int) -> Samples:
        out = self._sound.read(start_frame, count) * np.float32(0.7)
        first, last = (bisect_left(self._frames, f) for f in (start_frame - len(self._click), start_frame + count))
        for frame in self._frames[first:last]:
            offset = frame - start_frame
            piece = self._click[max(0, -offset) : count - offset]
            out[max(0, offset) :][: len(piece)] += piece
        return out

    def close(self) -> None:
        self._sound.close()
