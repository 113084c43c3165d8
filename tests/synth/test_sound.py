import numpy as np
import pytest
import soundfile

from player.audio.fluidsynth import system_soundfont
from player.cli import main
from player.project.edition import Edition
from player.project.playback_options import PlaybackOptions, level_of
from tests.builders import bar, mei, points, recording, write_silence

RATE_HZ = 48_000
MELODY = bar(1, layer="".join(f'<note dur="2" pname="{name}" oct="4"/>' for name in "ae")) + bar(
    2, layer='<note dur="1" pname="c" oct="5"/>'
)
VOICES = [
    ["--built-in"],
    pytest.param([], marks=pytest.mark.skipif(not system_soundfont(), reason="needs FluidSynth and a SoundFont")),
]


def pitch_at(samples, seconds):
    piece = samples[round(seconds * RATE_HZ) :][:9600] * np.hanning(9600)
    return round(69 + 12 * np.log2(np.abs(np.fft.rfft(piece, RATE_HZ)).argmax() / 440))


def heard(edition, timeline, seconds, **options):
    return PlaybackOptions(**options).open(edition.snapshot, timeline, RATE_HZ, pytest.fail).read(0, seconds * RATE_HZ)


@pytest.mark.parametrize("voice", VOICES)
def test_the_right_pitches_sound_at_the_right_times(write, tmp_path, voice):
    assert (
        main(["synth", str(write(mei(bar(0, layer="<mRest/>") + MELODY))), "-o", str(tmp_path / "out.wav"), *voice])
        == 0
    )
    samples = soundfile.read(tmp_path / "out.wav")[0].mean(axis=1)
    assert [pitch_at(samples, seconds) for seconds in (2.05, 2.75, 3.1, 4.1)] == [69, 69, 64, 72]
    assert np.flatnonzero(np.abs(samples) > 0.003)[0] / RATE_HZ == pytest.approx(2, abs=0.01)


def test_the_built_in_voice_is_the_same_after_a_seek(edition_of):
    edition = edition_of(mei(MELODY))
    sound = PlaybackOptions().open(edition.snapshot, edition.as_written, RATE_HZ, pytest.fail)
    assert np.allclose(sound.read(50_000, 3000), heard(edition, edition.as_written, 2)[50_000:53_000], atol=1e-4)


def test_a_muted_staff_is_silent(edition_of):
    edition = edition_of(mei(MELODY))
    assert not heard(edition, edition.as_written, 1, silent_staves=frozenset({(0, "1")})).any()


def test_against_a_recording_the_score_is_warped_into_the_right_ear(edition_of, tmp_path):
    write_silence(tmp_path / "a.wav", 9)
    edition = edition_of(mei(MELODY, recording('<avFile target="a.wav"/>' + points((1, "m1"), (5, "m2")))))
    left, right = heard(edition, edition.timelines[0], 6, against_score=True).T
    assert (left.any(), right[: RATE_HZ - 1].any()) == (False, False)
    assert [pitch_at(right, seconds) for seconds in (2.7, 3.1, 5.1)] == [69, 64, 72]


def test_a_midi_file_plays_as_a_recording(write, tmp_path):
    assert main(["synth", str(write(mei(MELODY))), "-o", str(tmp_path / "roll.mid")]) == 0
    edition = Edition.open(write(mei(None, recording('<avFile target="roll.mid"/>'))))
    assert pitch_at(heard(edition, edition.timelines[0], 3)[:, 0], 1.2) == 64


@pytest.mark.slow
def test_a_bad_soundfont_is_named_and_the_built_in_voice_plays(edition_of, write):
    edition, faults = edition_of(mei(MELODY)), []
    sound = PlaybackOptions(write("no", "bad.sf2")).open(edition.snapshot, edition.as_written, RATE_HZ, faults.append)
    assert (sound.read(0, 1000).any(), "built-in voice" in faults[0]) == (True, True)


def test_a_recordings_level_leaves_out_its_silences(edition_of, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.concatenate([np.zeros(80_000), 0.2 * np.sin(np.arange(160_000) / 3)]), 8000)
    edition = edition_of(mei(None, recording('<avFile target="a.wav"/>')))
    assert level_of(edition.snapshot, edition.timelines[0], None) == pytest.approx(0.2 / 2**0.5, rel=0.05)
