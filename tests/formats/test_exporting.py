import numpy as np
import pytest
import soundfile

import player
from player.cli import main
from tests.builders import mei, recording
from tests.export.clipped_piece import CONTENT, SECTION


@pytest.fixture
def samples(tmp_path):
    values = np.random.default_rng(1).integers(-(2**31), 2**31, (60_000, 3), dtype=np.int32)
    soundfile.write(tmp_path / "a.wav", values, 10_000, "PCM_32")
    return values


@pytest.fixture
def path(write, samples):
    return write(mei(SECTION, recording(CONTENT)))


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ("bars", "seconds,measure_id,measure_n\n1.000,m1,1\n3.000,m2,2\n"),
        ("audacity", "1.000000\t5.000000\t=1+1\n1.250000\t2.000100\t../CON: é?\n3.000000\t3.000000\ta --> <b>\n"),
        ("sonic-visualiser", "TIME,LABEL\n1.000000,1.1\n3.000000,2.1\n"),
        ("tilia", "time,measure,is_first_in_measure\n1.000,1,True\n3.000,2,True\n"),
        ("tilia --as clips", "start,end,level,label\n1.000,5.000,2,'=1+1\n1.250,2.000,1,../CON: é?\n"),
        ("vtt", "WEBVTT\n\n00:00:03.000 --> 00:00:07.071\na --&gt; &lt;b&gt;\n"),
    ],
)
def test_each_format(path, tmp_path, arguments, text):
    assert main(["export", str(path), "--to", *arguments.split(), "-o", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out").read_text(encoding="utf-8") == text


@pytest.mark.parametrize("to", ["audacity", "sonic-visualiser", "tilia"])
def test_clips_come_back_as_they_went(path, tmp_path, to):
    piece = player.open(path)
    piece.recordings[0].export(to, tmp_path / "out", "clips")
    (other := piece.add_recording()).import_data(tmp_path / "out")
    assert [(clip.label, clip.begin) for clip in other.clips] == [("=1+1", 1), ("../CON: é?", 1.25)]


def test_an_export_never_replaces_the_score_or_its_audio(path, tmp_path):
    assert [main(["export", str(path), "--to", "bars", "-o", str(out)]) for out in (path, tmp_path / "a.wav")] == [1, 1]
