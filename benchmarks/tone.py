"""A steady tone, in which any dropout shows."""

from pathlib import Path

import numpy as np
import soundfile

from player.audio.samples import Samples
from tests.speaker import RATE_HZ

_PITCH_HZ = 440


def write_tone(path: Path, seconds: int) -> None:
    second = np.tile(0.5 * np.sin(2 * np.pi * _PITCH_HZ * np.arange(44_100) / 44_100)[:, None], 2)
    with soundfile.SoundFile(path, "w", 44_100, 2) as file:
        for _ in range(seconds):
            file.write(second)


def breaks_in(heard: Samples) -> int:
    """A steady tone obeys this recurrence; a gap or a skip breaks it."""
    assert heard.std() > 0.3
    residue = heard[2:] - 2 * np.cos(2 * np.pi * _PITCH_HZ / RATE_HZ) * heard[1:-1] + heard[:-2]
    return int(np.count_nonzero(np.abs(residue) > 0.005))
