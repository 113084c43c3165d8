"""The whole application, through PortAudio and a sound server."""

import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile

from tests import speaker
from tests.builders import lag, mei, noise, points, recording

pytestmark = pytest.mark.skipif(not speaker.AVAILABLE, reason="PulseAudio and parec are not installed")

UNPLUGGED = """
import sys, time
from functools import partial
from player.audio.engine import Engine
from player.audio.transport import Programme
from player.audio.takes import TakesSound
engine = Engine()
engine.load(Programme(partial(TakesSound, []), 0, 100), 0)
engine.play()
while engine.position_s < 0.3: time.sleep(0.01)
print(list(engine.notices), flush=True)
while not engine.notices: time.sleep(0.01)
reached_s = engine.position_s
while engine.position_s < reached_s + 0.3: time.sleep(0.01)
print(engine.notices[0])
engine.close()
"""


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
            assert player.stdout.readline() == "[]\n"
            output.unplug()
            assert "unplugged" in player.communicate(timeout=30)[0]
        finally:
            player.kill()
    assert player.returncode == 0
