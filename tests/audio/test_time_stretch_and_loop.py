import gc
from itertools import islice

import numpy as np
import pytest

from player.audio.time_stretch_and_loop import Programme, blocks
from tests.audio.tone import RATE_HZ, Tone


def played(programme, start_s=0.0, most=10**6):
    return list(islice(blocks(Tone(), RATE_HZ, programme, start_s), most))


def left(some):
    return np.concatenate([block.samples[:, 0] for block in some])


@pytest.mark.parametrize("speed", [0.25, 0.5, 1.5, 2.0])
def test_speed_changes_the_length_and_not_the_pitch(speed):
    sound = left(played(Programme(Tone, 0, 2, speed)))
    assert len(sound) == round(2 * RATE_HZ / speed)
    assert np.abs(np.fft.rfft(sound)).argmax() * RATE_HZ / len(sound) == pytest.approx(440, abs=2)


@pytest.mark.parametrize("speed", [1.0, 0.7])
def test_a_hundred_laps_keep_their_length(speed):
    some = [block for block in played(Programme(Tone, 0, 9, speed, (1, 1.1237)), 1, 300) if block.lap < 100]
    assert len(left(some)) == pytest.approx(100 * round(0.1237 * RATE_HZ) / speed, abs=1)


def test_the_seam_of_a_loop_does_not_click():
    steepest = 2 * np.pi * 440 / RATE_HZ
    assert np.abs(np.diff(left(played(Programme(Tone, 0, 9, 1, (1, 1.1233)), 1, 20)))).max() < 1.1 * steepest


def test_one_clip_is_played_and_no_more():
    assert len(left(played(Programme(Tone, 0, 9, stop_s=1.5), 1))) == RATE_HZ // 2


class Clicks:
    def read(self, start_frame, count):
        return np.tile((np.arange(start_frame, start_frame + count) % 15_000 // 200 == 70)[:, None], 2).astype(
            "float32"
        )


@pytest.mark.parametrize("speed", [0.25, 0.5, 0.8, 1.5])
def test_stretched_sound_is_on_time(speed):
    loud = np.flatnonzero(left(list(blocks(Clicks(), RATE_HZ, Programme(Clicks, 0, 9, speed), 0))) > 0.3)
    onsets = loud[np.diff(loud, prepend=-RATE_HZ) > 5000 / speed] * speed
    assert abs(np.median((onsets - 14_000 + 7500) % 15_000 - 7500)) / RATE_HZ < 0.008


@pytest.mark.slow
def test_seeking_at_another_speed_leaves_no_filters_behind():
    gc.collect()
    for _ in range(30):
        played(Programme(Tone, 0, 9, 0.5), most=1)
    assert sum(type(one).__name__ == "Graph" for one in gc.get_objects()) < 5
