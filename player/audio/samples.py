"""Blocks of sound: float32, one row for each frame."""

from typing import Protocol, TypeAlias

from player.base.lazy import NDArray, np

Samples: TypeAlias = NDArray["np.float32"]

PREFERRED_RATE_HZ = 48_000

# Left and right gains in WAV's channel order, by channel count.
_SIDE = (0.707, 0.707)
_LEFT = (0.707, 0.0)
_RIGHT = (0.0, 0.707)
_BASS = (0.3, 0.3)
_FRONT = [(1.0, 0.0), (0.0, 1.0)]
_DOWNMIX = {
    3: [*_FRONT, _SIDE],
    5: [*_FRONT, _SIDE, _LEFT, _RIGHT],
    6: [*_FRONT, _SIDE, _BASS, _LEFT, _RIGHT],
    7: [*_FRONT, _SIDE, _BASS, _SIDE, _LEFT, _RIGHT],
    8: [*_FRONT, _SIDE, _BASS, _LEFT, _RIGHT, _LEFT, _RIGHT],
}


class Sound(Protocol):
    """Stereo sound on a recording's time, at the rate it was made for. Reading on from the last read is cheap."""

    def read(self, start_frame: int, count: int) -> Samples: ...

    def close(self) -> None: ...


def silence(frames: int, channels: int = 2) -> Samples:
    return np.zeros((frames, channels), dtype=np.float32)


def pad_or_trim(samples: Samples, frames: int) -> Samples:
    """Returns exactly so many frames: the samples cut short, or filled up with silence."""
    if len(samples) >= frames:
        return samples[:frames]
    return np.concatenate([samples, silence(frames - len(samples), samples.shape[1])])


def to_stereo(samples: Samples) -> Samples:
    """Returns the samples in two channels. Mono is doubled, and surround sound is mixed down."""
    channels = samples.shape[1]
    if channels <= 2:
        return samples if channels == 2 else np.concatenate([samples, samples], axis=1)
    gains = np.array(_DOWNMIX.get(channels) or [_FRONT[n % 2] for n in range(channels)], dtype=np.float32)
    mixed: Samples = samples @ (gains / np.sqrt((gains**2).sum(axis=0)))
    return mixed
