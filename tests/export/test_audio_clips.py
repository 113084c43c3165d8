import numpy as np
import pytest
import soundfile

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


def test_cut_is_sample_exact_names_safely_and_overwrites_only_when_asked(path, samples, tmp_path):
    command = ["cut", str(path), "-o", str(folder := tmp_path / "clips")]
    assert main(command) == 0
    first, second = sorted(folder.iterdir())
    assert (first.name, second.name) == ("01 =1+1.wav", "02 CON é.wav")
    assert np.array_equal(soundfile.read(second, dtype="int32")[0], samples[12_500:20_001])
    second.write_text("mine")
    assert (main(command), second.read_text()) == (1, "mine")
    assert (main([*command, "--overwrite"]), soundfile.info(second).frames) == (0, 7501)
