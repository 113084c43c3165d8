"""A sound process that stops answering is replaced."""

import sys
from contextlib import closing

import numpy as np
import psutil
import pytest

from player.audio.engine import Engine
from player.audio.output import DeviceOutput
from player.audio.time_stretch_and_loop import Programme
from player.base import processes
from tests import speaker
from tests.audio.stand_ins import Ramp, wait_for
from tests.children import children

pytestmark = pytest.mark.slow

# The real sound process, with a driver that plays nothing. On demand it never returns from a call.
WITH_A_STAND_IN_DRIVER = """
import pathlib, sys, time
from player.audio import device
from player.audio.mixer import Mixer

class Stream:
    rate_hz = 48_000
    def __init__(self, *_):
        self.mixer = Mixer(self.rate_hz)
    def is_alive(self):
        while pathlib.Path(sys.argv[1]).exists():
            time.sleep(1)
        return True

device.Stream = Stream
device._sounddevice = lambda: None
device.main()
"""


@pytest.fixture(autouse=True)
def no_spare_from_other_tests(monkeypatch):
    monkeypatch.setattr(processes, "_spares", {})


@pytest.fixture
def stuck_flag(tmp_path, monkeypatch):
    """The driver is stuck while this file exists."""
    flag = tmp_path / "stuck"
    monkeypatch.setattr(processes, "command", lambda module: [sys.executable, "-c", WITH_A_STAND_IN_DRIVER, str(flag)])
    return flag


def test_a_process_that_is_stuck_in_the_driver_is_noticed(stuck_flag):
    with closing(DeviceOutput(None)) as output:
        assert output.is_alive()
        stuck_flag.touch()
        wait_for(lambda: not output.is_alive())
        assert output._process.poll() is None


def test_a_stall_of_the_window_is_not_blamed_on_the_sound(stuck_flag):
    stuck_flag.touch()
    with closing(DeviceOutput(None)) as output:
        output._checked_at_s -= 3600
        assert output.is_alive()


@pytest.mark.skipif(sys.platform == "win32", reason="stops a process with a POSIX signal")
def test_a_spare_process_that_has_frozen_is_passed_over(stuck_flag):
    processes.keep_one_ready(processes.SOUND_DEVICE)
    spare = processes._spares[processes.SOUND_DEVICE]
    assert spare.stdout.peek(1)
    psutil.Process(spare.pid).suspend()
    with closing(DeviceOutput(None)) as output:
        assert output.rate_hz == 48_000
    assert spare.poll() is not None


class QuietRamp(Ramp):
    """Each sample holds a tenth of its own time."""

    def read(self, start_frame, count):
        return super().read(start_frame, count) / 10


@pytest.mark.skipif(not speaker.AVAILABLE, reason="PulseAudio and parec are not installed")
@pytest.mark.parametrize("mishap", ["suspend", "kill"])
def test_the_speaker_goes_on_from_where_the_sound_broke_off(monkeypatch, mishap):
    with speaker.Speaker() as output, closing(Engine()) as engine:
        monkeypatch.setenv("PULSE_SERVER", output.environment["PULSE_SERVER"])
        others = children(processes.SOUND_DEVICE)
        engine.load(Programme(QuietRamp, 0.0, 9.9), 1.0)
        engine.play()
        wait_for(lambda: engine.position_s > 1.5)
        (process,) = children(processes.SOUND_DEVICE) - others
        getattr(process, mishap)()
        broke_off_s = engine.position_s
        wait_for(lambda: output.samples().max() * 10 > broke_off_s + 2.5)
        assert engine.playing
        assert engine.device_fault == "The sound device stopped or was unplugged. Playing on the default device."
        heard_s = output.samples()[:, 0] * 10
    blocks = heard_s[: len(heard_s) // 480 * 480].reshape(-1, 480)
    # A fade passes through the values of other times, so blocks with one are left out.
    times_s = blocks[(blocks.min(axis=1) > 1) & (np.ptp(blocks, axis=1) < 0.02), 0]
    # What was in the device's buffer may be lost or heard twice, but not the time that it took to notice.
    assert np.abs(np.diff(times_s)).max() < 0.4
