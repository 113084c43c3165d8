"""A steady tone, as a sound that the engine can play."""

import numpy as np

RATE_HZ = 44_100


class Tone:
    def read(self, start_frame, count):
        wave = np.sin(2 * np.pi * 440 * np.arange(start_frame, start_frame + count) / RATE_HZ)
        return np.tile(wave[:, None], 2).astype("float32")
