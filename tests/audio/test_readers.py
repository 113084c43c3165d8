import random
import threading

import numpy as np
import pytest
import soundfile

from player.audio.probing import probe
from player.audio.readers import open_reader
from player.audio.takes import TakesSound
from player.audio.waveform import Peaks
from player.base.media import Take
from player.base.problems import PlayerError
from tests.builders import encode, lag, noise

SECONDS = 6
WRITERS = {
    "a.wav": lambda path, x, hz: soundfile.write(path, x, hz, "PCM_24"),
    "a.aiff": soundfile.write,
    "a.flac": soundfile.write,
    "a.ogg": soundfile.write,
    "a.opus": lambda path, x, hz: encode(path, x, hz, "libopus"),
    "vbr.mp3": lambda path, x, hz: encode(path, x, hz, "libmp3lame"),
    "a.m4a": lambda path, x, hz: encode(path, x, hz, "aac"),
    "alac.m4a": lambda path, x, hz: encode(path, x, hz, "alac"),
}


def seeks_match_a_straight_read(reader):
    whole = np.concatenate([reader.read(start, 1000) for start in range(0, reader.info.frames, 1000)])
    for start in [0, 1, *random.Random(3).sample(range(reader.info.frames - 3000), 12)]:
        assert np.abs(reader.read(start, 3000) - whole[start : start + 3000]).max() < 1e-3, start
    return whole


@pytest.mark.parametrize("name", WRITERS)
def test_seeking_is_sample_exact(tmp_path, name):
    rate_hz = 48_000 if "opus" in name else 44_100
    original = noise(SECONDS, rate_hz)
    WRITERS[name](tmp_path / name, original, rate_hz)
    # Content decides the format, not the name.
    reader = open_reader((tmp_path / name).rename(tmp_path / "sound.dat"))
    assert abs(reader.info.frames - len(original)) < 64
    whole = seeks_match_a_straight_read(reader)
    assert lag(original[:, 0], whole[70_000:90_000, 0]) == 70_000
    assert not reader.read(reader.info.frames + 5, 10).any()


def test_a_vbr_mp3_without_a_length_header_plays_to_its_end(tmp_path):
    reader = open_reader(encode(tmp_path / "a.mp3", noise(SECONDS, 44_100), 44_100, "libmp3lame", write_xing="0"))
    assert float(reader.info.duration_s) == pytest.approx(SECONDS, abs=0.06)
    seeks_match_a_straight_read(reader)


@pytest.mark.parametrize(
    "content", [b"", b"hello" * 100, b"\xff" * 3000, b"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.wav\n"]
)
def test_what_is_not_audio_is_refused(write, content):
    with pytest.raises(PlayerError):
        probe(write(content, "a.m3u8"))


@pytest.mark.parametrize(("rate_hz", "channels"), [(8000, 1), (44_100, 2), (96_000, 6), (22_051, 4)])
def test_any_rate_and_channel_count_comes_out_in_time(tmp_path, rate_hz, channels):
    tone = 0.1 * np.sin(2 * np.pi * 440 * np.arange(3 * rate_hz) / rate_hz)
    soundfile.write(tmp_path / "a.wav", np.tile(tone[:, None], channels), rate_hz, "FLOAT")
    sound = TakesSound([Take(probe(tmp_path / "a.wav"), 0, 0, 3)], 48_000)
    for start in (100_001, 102_001, 7777):
        heard, wanted = sound.read(start, 2000), np.sin(2 * np.pi * 440 * np.arange(start, start + 2000) / 48_000)
        assert heard.shape == (2000, 2)
        assert np.abs(heard[:, 1] / heard[:, 1].max() - wanted).max() < 2e-3


def test_takes_have_silence_between_them_and_a_vanished_file_is_reported(tmp_path):
    for name, level in (("a", 0.25), ("b", 0.5), ("c", 0.75)):
        soundfile.write(tmp_path / f"{name}.wav", np.full(100, level), 100)
    takes = [Take(probe(tmp_path / f"{name}.wav"), 2 * n, 2 * n, 2 * n + 1) for n, name in enumerate("abc")]
    (tmp_path / "c.wav").unlink()
    faults = []
    assert TakesSound(takes, 100, faults.append).read(0, 500)[50::100, 0].tolist() == [0.25, 0, 0.5, 0, 0]
    assert len(faults) == 1
    assert "c.wav" in faults[0]


def test_peaks_find_a_click_at_every_zoom(tmp_path):
    samples = np.zeros(800_000)
    samples[400_400] = -0.5
    soundfile.write(tmp_path / "a.wav", samples, 8000)
    peaks = Peaks(probe(tmp_path / "a.wav"))
    peaks.compute(threading.Event())
    for first_s, last_s, column in ((0, 100, 50), (50, 51, 5)):
        levels = peaks.columns(np.linspace(first_s, last_s, 101))[0]
        assert (np.flatnonzero(levels).tolist(), levels.max()) == ([column], 0.5)
