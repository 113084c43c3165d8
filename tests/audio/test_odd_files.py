"""Audio as it comes off other people's machines."""

import subprocess
import sys
import time
from fractions import Fraction

import av
import mido
import numpy as np
import pytest
import soundfile

from player.audio import fluidsynth
from player.audio.probing import probe
from player.audio.readers import open_reader
from player.audio.samples import to_stereo
from player.audio.video import VideoFollower
from tests.builders import encode, lag, noise

RATE_HZ = 48_000
WRITERS = {
    "a.wav": lambda path, x: soundfile.write(path, x, RATE_HZ),
    "a.aiff": lambda path, x: soundfile.write(path, x, RATE_HZ),
    "a.flac": lambda path, x: soundfile.write(path, x, RATE_HZ),
    "a.ogg": lambda path, x: soundfile.write(path, x, RATE_HZ),
    "a.opus": lambda path, x: encode(path, x, RATE_HZ, "libopus"),
    "a.webm": lambda path, x: encode(path, x, RATE_HZ, "libopus"),
    "a.mp3": lambda path, x: encode(path, x, RATE_HZ, "libmp3lame"),
    "a.m4a": lambda path, x: encode(path, x, RATE_HZ, "aac", movflags="faststart"),
}


def made(folder, name, samples):
    WRITERS[name](folder / name, samples)
    return folder / name


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_cut_short_is_told_from_a_whole_one(tmp_path, name):
    original = noise(6, RATE_HZ)
    path = made(tmp_path, name, original)
    assert probe(path).flaw == ""
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 5])
    reader = open_reader(path)
    assert "cut short" in reader.info.flaw
    assert abs(lag(original[:, 0], reader.read(10_000, 10_000)[:, 0]) - 10_000) < 48


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg", "a.opus"])
def test_files_joined_end_to_end_play_whole(tmp_path, name):
    second = noise(3, RATE_HZ, seed=2)
    joined = made(tmp_path, name, noise(5, RATE_HZ) / 50).read_bytes() + made(tmp_path, name, second).read_bytes()
    (tmp_path / name).write_bytes(joined)
    reader = open_reader(tmp_path / name)
    assert (float(reader.info.duration_s), reader.info.flaw) == (pytest.approx(8, abs=0.12), "")
    assert lag(second[:, 0], reader.read(6 * RATE_HZ + 30_000, 10_000)[:, 0]) == pytest.approx(78_000, abs=5000)


def test_joined_ogg_files_of_two_rates_say_where_they_stop(tmp_path):
    soundfile.write(tmp_path / "b.ogg", noise(1, 8000), 8000)
    path = made(tmp_path, "a.ogg", noise(2, RATE_HZ))
    path.write_bytes(path.read_bytes() + (tmp_path / "b.ogg").read_bytes())
    assert (probe(path).duration_s, "stops before number 2" in probe(path).flaw) == (2, True)


def test_a_tag_that_is_not_utf_8_is_no_obstacle(tmp_path):
    path = made(tmp_path, "a.m4a", noise(1, RATE_HZ))
    assert b"Lavf" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"Caf\xe9"))
    assert float(probe(path).duration_s) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("name", ["a.opus", "a.m4a", "a.wav"])
@pytest.mark.parametrize(("channel", "shares"), [(0, [1, 0]), (1, [0, 1]), (2, [0.5, 0.5]), (5, [0, 1])])
def test_each_channel_of_surround_sound_reaches_its_side(tmp_path, name, channel, shares):
    samples = np.zeros((RATE_HZ, 6), "float32")
    samples[:, channel] = noise(1, RATE_HZ, 1)[:, 0]
    powers = (to_stereo(open_reader(made(tmp_path, name, samples)).read(0, RATE_HZ)) ** 2).sum(axis=0)
    assert powers / powers.sum() == pytest.approx(shares, abs=0.03)


def test_an_exact_reader_finds_the_very_sample_in_webm(tmp_path):
    original = noise(8, RATE_HZ)
    reader = open_reader(made(tmp_path, "a.webm", original), exact=True)
    starts = [300_001, 150_007, 220_013, 7, 370_019]
    assert [lag(original[:, 0], reader.read(start, 9000)[:, 0]) for start in starts] == starts


def test_anamorphic_video_is_shown_as_wide_as_it_is_meant(tmp_path):
    with av.open(str(tmp_path / "a.mp4"), "w") as container:
        picture, sound = container.add_stream("libx264", rate=25), container.add_stream("aac", rate=RATE_HZ)
        picture.codec_context.width, picture.codec_context.height = 64, 64
        picture.codec_context.sample_aspect_ratio = Fraction(2)
        hush = av.AudioFrame.from_ndarray(np.zeros((2, 4096), "float32"), "fltp", "stereo")
        hush.sample_rate = RATE_HZ
        black = av.VideoFrame.from_ndarray(np.zeros((64, 64, 3), "uint8"), "rgb24")
        container.mux([*picture.encode(black), *picture.encode(None), *sound.encode(hush), *sound.encode(None)])
    follower, deadline = VideoFollower(tmp_path / "a.mp4"), time.monotonic() + 10
    follower.want(0, 640)
    while not follower.picture and time.monotonic() < deadline:
        time.sleep(0.01)
    follower.close()
    assert follower.picture.rgb.shape == (64, 128, 3)


def midi_file(path, *messages):
    file = mido.MidiFile()
    file.add_track().extend([*messages, mido.Message("note_on", note=69), mido.Message("note_off", note=69, time=1920)])
    file.save(path)
    return path


def test_a_midi_file_with_eight_sharps_plays(tmp_path):
    path = midi_file(tmp_path / "a.mid", mido.MetaMessage("key_signature", key="C#"))
    path.write_bytes(path.read_bytes().replace(b"\xff\x59\x02\x07", b"\xff\x59\x02\x08"))
    assert open_reader(path).read(0, 4800).any()


@pytest.mark.parametrize("soundfont", dict.fromkeys([None, fluidsynth.system_soundfont()]))
@pytest.mark.parametrize(("settings", "semitones"), [([], -2), ([(101, 0), (100, 0), (6, 5)], -5)])
def test_the_pitch_wheel_bends(tmp_path, soundfont, settings, semitones):
    controls = [mido.Message("control_change", control=number, value=value) for number, value in settings]
    path = midi_file(tmp_path / "a.mid", *controls, mido.Message("pitchwheel", pitch=-8192))
    heard = open_reader(path, soundfont).read(4800, 24_000)[:, 0]
    assert np.abs(np.fft.rfft(heard, RATE_HZ)).argmax() == pytest.approx(440 * 2 ** (semitones / 12), abs=3)


def test_on_windows_fluidsynth_is_looked_for_along_the_path(tmp_path, monkeypatch):
    (tmp_path / "libfluidsynth-3.dll").touch()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "win32")
    assert fluidsynth.library_names() == [str(tmp_path / "libfluidsynth-3.dll")]


@pytest.mark.slow
def test_verovio_is_given_no_path_that_windows_could_not_open():
    code = "from player.engrave.toolkit import new_toolkit as new; t = new({}); print(t.getResourcePath(), end=' ');"
    code += r"t.loadData('**kern\n4c\n*-\n'); print('<use' in t.renderToSVG(1))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == ". True\n"
