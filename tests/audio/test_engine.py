import time
from contextlib import closing

import numpy as np
import pytest

from player.audio.engine import Engine
from player.audio.mixer import Begin
from player.audio.output import SilentOutput
from player.audio.time_stretch_and_loop import Programme
from player.base.problems import PlayerError
from tests.audio.stand_ins import Ramp, wait_for


class Recorder(SilentOutput):
    def __init__(self, name):
        self.name, self.blocks, self.alive = name, [], True
        super().__init__()

    def _play_block(self, delay_s):
        super()._play_block(delay_s)
        self.blocks.append(self._block[:, 0].copy())

    def is_alive(self):
        return self.alive


@pytest.fixture
def outputs():
    return []


@pytest.fixture
def engine(outputs):
    def open_output(name):
        if name == "gone" or (outputs and not outputs[-1].alive):
            raise PlayerError("no sound device was found")
        outputs.append(Recorder(name))
        return outputs[-1]

    engine = Engine(open_output)
    engine.load(Programme(Ramp, 1.0, 60.0), 0)
    yield engine
    engine.close()


def test_playing_stops_at_the_end_and_starts_again_at_the_beginning(engine, outputs):
    engine.seek(59.8)
    engine.play()
    wait_for(lambda: not engine.playing)
    assert engine.position_s == 60
    assert np.concatenate(outputs[0].blocks).max() == pytest.approx(60, abs=1e-4)
    engine.play()
    assert engine.position_s == pytest.approx(1, abs=0.2)


def test_a_seek_while_playing_leaves_no_gap(engine, outputs):
    engine.play()
    wait_for(lambda: engine.position_s > 1.1)
    engine.seek(30)
    assert engine.position_s >= 30
    wait_for(lambda: engine.position_s > 30.1)
    heard = np.trim_zeros(np.concatenate(outputs[0].blocks))[500:]
    assert heard.min() > 1
    assert heard.max() > 30


def test_the_latency_offset_holds_the_position_back(engine):
    engine.play()
    wait_for(lambda: engine.position_s > 1.5)
    before_s, started_s = engine.position_s, time.perf_counter()
    engine.latency_offset_s = 0.3
    assert engine.position_s - (time.perf_counter() - started_s) == pytest.approx(before_s - 0.3, abs=0.05)


def test_volume_scales_the_samples(engine, outputs):
    engine.set_volume(0.1)
    engine.seek(50)
    engine.play()
    wait_for(lambda: engine.position_s > 50.05)
    assert np.concatenate(outputs[0].blocks).max() == pytest.approx(5, abs=0.1)


def test_a_missing_device_falls_back_to_the_default_and_says_so(engine, outputs):
    engine.device = "gone"
    engine.play()
    wait_for(lambda: engine.position_s > 1.05)
    assert [output.name for output in outputs] == [None]
    assert "default device" in engine.device_fault
    engine.device = None
    wait_for(lambda: engine.device_fault is None)


def test_an_unplugged_device_is_reported_and_time_goes_on(engine, outputs):
    engine.play()
    wait_for(lambda: engine.position_s > 1.05)
    outputs[0].alive = False
    wait_for(lambda: engine.device_fault)
    reached_s = engine.position_s
    wait_for(lambda: engine.position_s > reached_s + 0.1)
    assert engine.device_fault == "The sound device stopped or was unplugged. Playing on in silence."


class Stalling(Recorder):
    """Stops taking sound when told to, as a device does that is stuck."""

    is_stuck = False

    def _play_block(self, delay_s):
        if not self.is_stuck:
            super()._play_block(delay_s)


def ramp_engine(open_output):
    engine = Engine(open_output)
    engine.load(Programme(Ramp, 0.0, 60.0), 1.0)
    return closing(engine)


def test_a_stuck_device_is_replaced_and_nothing_is_skipped(outputs):
    def open_output(name):
        outputs.append(Stalling(name))
        return outputs[-1]

    with ramp_engine(open_output) as engine:
        engine.set_device("Speakers")
        engine.play()
        wait_for(lambda: engine.position_s > 1.2)
        outputs[0].is_stuck = True
        stuck_s = engine.position_s
        wait_for(lambda: engine.position_s > stuck_s + 0.6)
        outputs[0].alive = False
        wait_for(lambda: len(outputs) == 2 and outputs[1].status.delivered_frames > 4800)
    last_s = np.concatenate(outputs[0].blocks).max()
    # After the fade, a sample says where the new device began.
    resumed = np.trim_zeros(np.concatenate(outputs[1].blocks), "f")
    assert resumed[480] - 0.01 == pytest.approx(last_s, abs=0.002)
    assert engine.device_fault == 'The sound device stopped or was unplugged. Playing on "Speakers" again.'


def test_devices_that_open_but_never_play_are_given_up(outputs):
    class Mute(Stalling):
        is_stuck = True

        def is_alive(self):
            return not any(isinstance(order, Begin) for order in self._mixer.orders)

    def open_output(name):
        outputs.append(Mute(name))
        return outputs[-1]

    with ramp_engine(open_output) as engine:
        engine.set_device("Speakers")
        engine.play()
        wait_for(lambda: engine.position_s > 1.1)
    assert [output.name for output in outputs] == ["Speakers", "Speakers", None, None]
    assert engine.device_fault.endswith("Playing on in silence.")


def test_a_fault_in_one_sound_does_not_silence_the_next(engine):
    engine.load(Programme(lambda rate_hz, report: 1 / 0, 0.0, 9.0), 0)
    engine.play()
    wait_for(lambda: not engine.playing)
    assert "ZeroDivisionError" in engine.notices[0]
    engine.load(Programme(Ramp, 0.0, 9.0), 0)
    engine.play()
    wait_for(lambda: engine.position_s > 0.05)


def test_what_is_sounding_is_topped_up_before_another_sound_is_opened(engine):
    class Slow(Ramp):
        def read(self, start_frame, count):
            time.sleep(0.01)
            reached_s.append((start_frame + count) / self.rate_hz)
            return super().read(start_frame, count)

    def open_next(rate_hz, report):
        in_hand_s.append(reached_s[-1])
        return Ramp(rate_hz, report)

    reached_s, in_hand_s = [], []
    engine.load(Programme(Slow, 0.0, 9.0), 0)
    engine.play()
    wait_for(lambda: len(reached_s) >= 3)
    engine.take_over(Programme(open_next, 0.0, 9.0))
    wait_for(lambda: in_hand_s)
    assert in_hand_s[0] > 0.5
