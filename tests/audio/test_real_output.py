"""The whole application, through PortAudio and a sound server."""

import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import soundfile

from player.audio.output import DeviceOutput, device_names
from tests import speaker
from tests.builders import lag, mei, noise, points, recording

ROOT = Path(__file__).resolve().parents[2]
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not speaker.AVAILABLE, reason="PulseAudio and parec are not installed"),
]

UNPLUGGED = """
import sys, time
from functools import partial
from player.audio.engine import Engine
from player.audio.time_stretch_and_loop import Programme
from player.audio.takes import TakesSound
engine = Engine()
engine.load(Programme(partial(TakesSound, []), 0, 100), 0)
engine.play()
while engine.position_s < 0.3: time.sleep(0.01)
print(engine.device_fault, flush=True)
while not engine.device_fault: time.sleep(0.01)
reached_s = engine.position_s
while engine.position_s < reached_s + 0.3: time.sleep(0.01)
print(engine.device_fault)
engine.close()
"""
HOLDING_THE_LOCK = """
import ctypes, time
from player.audio.engine import Engine
from player.audio.time_stretch_and_loop import Programme
from tests.audio.tone import Tone
engine = Engine()
engine.load(Programme(lambda *_: Tone(), 0, 100), 0)
engine.play()
while engine.position_s < 0.5: time.sleep(0.01)
for _ in range(3):
    ctypes.PyDLL(None).usleep(300_000)
    freed_s = engine.position_s
    while engine.position_s < freed_s + 0.05: time.sleep(0.01)
while engine.position_s < 1.8: time.sleep(0.01)
engine.pause()
"""


def test_the_sound_goes_on_while_the_interpreter_is_locked():
    with speaker.Speaker() as output:
        subprocess.run([sys.executable, "-c", HOLDING_THE_LOCK], env=output.environment, cwd=ROOT, check=True)
        heard = np.trim_zeros(output.samples()[:, 0])
    silences = np.diff(np.flatnonzero(heard))
    assert len(heard) > 1.4 * speaker.RATE_HZ
    # A lock that starved the device would leave a fifth of a second; a busy machine may leave a little.
    assert silences.max() < 0.1 * speaker.RATE_HZ


def test_a_device_plugged_in_while_playing_is_listed(tmp_path, monkeypatch):
    with speaker.Speaker() as output:
        monkeypatch.setenv("PULSE_SERVER", output.environment["PULSE_SERVER"])
        monkeypatch.setenv("HOME", str(tmp_path))
        with closing(DeviceOutput(None)):
            before = device_names()
            (tmp_path / ".asoundrc").write_text("pcm.projector { type pulse }")
            assert set(device_names()) - set(before) == {"projector"}


def test_the_speaker_gets_the_files_samples_from_the_moment_asked_for(write, tmp_path):
    original = noise(20, speaker.RATE_HZ)
    soundfile.write(tmp_path / "a.flac", original, speaker.RATE_HZ)
    path = write(mei(None, recording('<avFile target="a.flac"/>' + points((0, "m1")))))
    with speaker.Speaker() as output:
        environment = output.environment | {"XDG_CONFIG_HOME": str(tmp_path)}
        with subprocess.Popen([sys.executable, "-m", "player", path, "--play", "--at", "3"], env=environment) as player:
            deadline = time.monotonic() + 30
            while np.count_nonzero(output.samples()[:, 0]) < speaker.RATE_HZ and time.monotonic() < deadline:
                time.sleep(0.1)
            player.terminate()
        heard = output.samples()
    assert player.returncode == 0
    wanted = original[3 * speaker.RATE_HZ :][:24_000]
    start = lag(heard[:, 0], wanted[:, 0])
    faded_in = slice(200, len(wanted))
    assert not heard[:start].any()
    assert np.abs(heard[start:][faded_in] - wanted[faded_in]).max() < 2e-4


def test_playback_outlives_the_sound_server():
    with speaker.Speaker() as output:
        player = subprocess.Popen(
            [sys.executable, "-c", UNPLUGGED], env=output.environment, stdout=subprocess.PIPE, text=True
        )
        try:
            assert player.stdout.readline() == "None\n"
            output.unplug()
            assert "unplugged" in player.communicate(timeout=30)[0]
        finally:
            player.kill()
    assert player.returncode == 0
