"""Sounds made from other sounds."""

from player.audio.samples import Samples, Sound
from player.base.lazy import np

_PROBES = 48
_PROBE_S = 0.4


class ScaledSound:
    """Another sound, made louder or softer by a constant gain."""

    def __init__(self, sound: Sound, gain: float) -> None:
        self._sound = sound
        self._gain = np.float32(gain)

    def read(self, start_frame: int, count: int) -> Samples:
        return self._sound.read(start_frame, count) * self._gain

    def close(self) -> None:
        self._sound.close()


class SplitEarSound:
    """Two sounds at once, one in each ear."""

    def __init__(self, left: Sound, right: Sound) -> None:
        self._sounds = left, right

    def read(self, start_frame: int, count: int) -> Samples:
        return np.stack([sound.read(start_frame, count).mean(axis=1) for sound in self._sounds], axis=1)

    def close(self) -> None:
        for sound in self._sounds:
            sound.close()


def typical_level(sound: Sound, rate_hz: int, begin_s: float, end_s: float) -> float:
    """Returns a sound's RMS level, from short excerpts all over it. The near-silent ones are left out."""
    starts = np.linspace(begin_s, max(begin_s, end_s - _PROBE_S), _PROBES) * rate_hz
    powers = np.array([np.mean(sound.read(round(start), round(_PROBE_S * rate_hz)) ** 2) for start in starts])
    return float(np.sqrt(powers[powers >= powers.mean() / 100].mean()))
