"""A child process takes the features while the score is read, and nothing depends on its success."""

import numpy as np
import pytest
import soundfile

from player.align import feature_cache, semitones
from player.align.prefetch import Prefetch, whole_file
from player.audio.probing import probe
from player.base import processes
from player.base.media import Take
from player.base.progress import CancelledError, no_progress
from tests.align.performances import aligned
from tests.align.test_aligner import BARE, RATE_HZ, performance
from tests.children import HANG, children, let_die

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def audio(tmp_path_factory):
    path = tmp_path_factory.mktemp("audio") / "piano.wav"
    soundfile.write(path, performance(0)[0], RATE_HZ)
    return path


def sound_of(path):
    media = probe(path)
    return [Take(media, 0.0, 0.0, float(media.duration_s))], 0.0, float(media.duration_s)


def bar_times(tmp_path, audio):
    (tmp_path / "out.mei").unlink(missing_ok=True)
    status, [recording] = aligned(tmp_path, BARE, audio)
    assert (status, len(recording.bars), children(processes.AUDIO_ANALYSER)) == (0, 48, set())
    return [one.time for one in recording.bars]


def test_the_command_decodes_nothing_itself(tmp_path, audio, monkeypatch):
    monkeypatch.setattr(feature_cache, "extract_features", None)
    bar_times(tmp_path, audio)


def test_the_times_are_the_same_cold_warm_and_with_no_cache_or_child(tmp_path, audio, monkeypatch):
    cold = bar_times(tmp_path, audio)
    assert bar_times(tmp_path, audio) == cold
    monkeypatch.setenv("XDG_CACHE_HOME", str(audio))
    assert bar_times(tmp_path, audio) == cold
    let_die(monkeypatch, processes.AUDIO_ANALYSER, 2)
    assert bar_times(tmp_path, audio) == cold


def test_waiting_can_be_cancelled_and_is_only_for_the_same_sound(audio, monkeypatch):
    def cancel(share):
        raise CancelledError

    let_die(monkeypatch, processes.AUDIO_ANALYSER, 2, HANG)
    takes, begin_s, end_s = sound_of(audio)
    with Prefetch(audio) as prefetch:
        prefetch.wait_if_for(takes, begin_s + 1, end_s, cancel)
        with pytest.raises(CancelledError):
            prefetch.wait_if_for(takes, begin_s, end_s, cancel)
    prefetch.wait_if_for(takes, begin_s, end_s, no_progress)


def test_only_a_file_that_is_played_whole_is_prefetched(audio):
    [take], begin_s, end_s = sound_of(audio)
    assert whole_file([take], begin_s, end_s) == audio
    assert whole_file([take, take], begin_s, end_s) is None
    assert whole_file([Take(take.media, 1.0, 0.0, end_s)], begin_s, end_s) is None


@pytest.mark.parametrize("suffix", [".flac", ".ogg", ".mp3"])
def test_the_parts_that_are_decoded_side_by_side_meet_exactly(tmp_path, audio, suffix, monkeypatch):
    samples = soundfile.read(audio, 45 * 22_050)[0]
    with soundfile.SoundFile(path := tmp_path / f"a{suffix}", "w", 22_050, 1) as file:
        for block in np.array_split(samples, 45):  # the Vorbis coder crashes on a long block
            file.write(block)
    in_parts = semitones.spectra_of(*sound_of(path), no_progress)
    monkeypatch.setattr(semitones, "_THREADS", 1)
    in_one = semitones.spectra_of(*sound_of(path), no_progress)
    np.testing.assert_allclose(in_parts.short, in_one.short, atol=1e-6)
