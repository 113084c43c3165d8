"""A sound whose samples tell their time, and a wait for the engine's threads."""

import time

import numpy as np


class Ramp:
    """Each sample holds its own time."""

    def __init__(self, rate_hz, report):
        self.rate_hz = rate_hz

    def read(self, start_frame, count):
        return np.tile((np.arange(start_frame, start_frame + count) / self.rate_hz)[:, None], 2).astype("float32")

    def close(self):
        pass


def wait_for(condition):
    deadline = time.monotonic() + 10
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)
