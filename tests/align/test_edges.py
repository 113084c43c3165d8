"""Where the music begins and ends, keys, and sound that is not what it should be."""

import random

import numpy as np
import pytest

import player
from player.align.edges import doubtful_edges
from player.audio.builtin_synth import BuiltinSynth
from player.base.midi_sequence import Tone
from player.cli import main
from player.project.edition import Edition
from player.project.playback_options import PlaybackOptions
from tests.played import RATE_HZ, piece, play, score, sound, write_midi, write_sound
from tests.validity import needs_jing, schema_errors

pytestmark = pytest.mark.slow

FIRST, SECOND, OTHER = piece(1), piece(2), piece(3, 16)


@pytest.fixture
def align(write, tmp_path, capsys):
    def run(text, audio):
        """The barlines by bar number, and all that was said."""
        path = audio if not isinstance(audio, np.ndarray) else write_sound(tmp_path / "a.flac", audio)
        status = main(["align", str(write(text)), str(path), "-o", str(tmp_path / "out.mei")])
        said = "".join(capsys.readouterr())
        bars = player.open(tmp_path / "out.mei").recordings[0].bars if status == 0 else []
        return [(int(one.bar.n), one.time) for one in bars], said

    return run


def near(times_s, first=1, within_s=0.06):
    return [(number, pytest.approx(seconds, abs=within_s)) for number, seconds in enumerate(times_s, first)]


def test_other_music_after_a_break_in_the_middle_gets_no_bars_and_is_reported(align):
    long = piece(4, 30)
    tones, times_s = play(long[:14])
    found, said = align(score(long), sound(tones + play(OTHER, 24)[0]))
    assert found == near(times_s)
    assert "The recording seems to leave out bars 15–30. The music at 0:2" in said
    assert "matches nothing in the score" in said


def test_an_excerpt_names_what_it_leaves_out_and_a_whole_performance_nothing(align):
    long = piece(4, 30)
    said = align(score(FIRST, long), sound(play(long[8:24])[0]))[1]
    # The builder numbers on from the first movement's twelve bars.
    assert "Part 1. The recording seems to leave out Part 2, bars 13–20 and Part 2, bars 37–42." in said
    assert "leave out" not in align(score(FIRST), sound(play(FIRST)[0]))[1]


def test_a_short_piece_is_found_between_long_noises(align):
    tones, times_s = play(FIRST[:9], 0.0)
    music = sound(tones)
    noise = np.random.default_rng(1).normal(0, music.std(), (13 * RATE_HZ, music.shape[1]))
    found = align(score(FIRST[:9]), np.concatenate([noise, music[: round(15.5 * RATE_HZ)], noise]))[0]
    assert found == near([13 + seconds for seconds in times_s], within_s=0.1)


@pytest.mark.parametrize(
    ("alike", "doubted"),
    [([1, 1, 0.9, 0.3, 0.55, 0.4], [3, 4, 5]), ([0.4, 0.45, 1, 1], [0, 1]), ([1, 0.3, 1, 1, 0.4], [])],
)
def test_several_unlike_bars_at_an_edge_are_doubted(alike, doubted):
    assert np.flatnonzero(doubtful_edges(np.array(alike))).tolist() == doubted


def test_a_ringing_last_chord_does_not_run_on_past_a_final_barline(align):
    following = [[[0, 9, 14]] * 4] * 3 + SECOND
    text = score(FIRST + following).replace('n="12" ', 'n="12" right="end"')
    tones, times_s = play(FIRST, bar_s=[1.6] * 11 + [7.0])
    assert align(text, sound(tones))[0] == near(times_s)


def test_a_general_pause_and_a_sudden_adagio_on_one_harmony(align):
    own = [*FIRST[:-1], [[3, 12, 17]], [[3, 12, 17]], [[0, 9, 14]]]
    quick, quick_s = play(own[:11])
    slow, slow_s = play(own[11:], quick_s[-1] + 4.5, 5.0)
    assert align(score(own), sound(quick + slow))[0] == near(quick_s + slow_s)


def test_the_closing_bar_is_found_after_a_cadenza(align):
    tones, times_s = play(FIRST[:-1])
    chance, begin_s = random.Random(1), times_s[-1] + 1.6
    cadenza = [
        Tone(begin_s + n / 5, begin_s + n / 5 + 0.19, chance.choice((74, 77, 79, 81, 83)), 90, 0, "") for n in range(62)
    ]
    closing, closing_s = play(FIRST[-1:], begin_s + 13, 2.5)
    assert align(score(FIRST), sound(tones + cadenza + closing))[0] == near(times_s + closing_s)


def test_bars_that_were_cut_out_get_no_points_and_the_next_is_doubtful(align, tmp_path):
    long = piece(5, 24)
    tones, times_s = play(long[:9] + long[13:])
    found = align(score(long), sound(tones))[0]
    assert found == near(times_s[:9]) + near(times_s[9:10], 14, 0.5) + near(times_s[10:], 15)
    assert Edition.open(tmp_path / "out.mei").timelines[0].doubts_s[0][0] == found[9][1]


@pytest.fixture(scope="module")
def two_songs():
    (first, first_s), (second, second_s) = play(FIRST), play(SECOND)
    samples = sound(first, -230)
    return np.concatenate([samples, sound(second, 320)]), first_s + [s + len(samples) / RATE_HZ for s in second_s]


def test_each_movement_has_its_own_key_and_tuning_and_the_score_is_heard_in_them(
    align, two_songs, tmp_path, monkeypatch
):
    found, said = align(score(FIRST, SECOND, OTHER), two_songs[0])
    assert found == near(two_songs[1])
    assert (
        "Not found in this recording: Part 3. Part 1 is played a tone lower. Part 2 is played a minor third higher"
        in said
    )
    edition, played = Edition.open(tmp_path / "out.mei"), []
    assert edition.timelines[0].cents == pytest.approx((-230, 320, 0), abs=10)
    monkeypatch.setattr(
        "player.project.score_sound.synthesise",
        lambda tones, *_: played.append(tones) or BuiltinSynth(tones, 8000),
    )
    PlaybackOptions(against_score=True).open(edition.snapshot, edition.timelines[0], 8000, print).close()
    lowest = [min(t.pitch for t in played[0].tones if abs(t.start_s - two_songs[1][bar]) < 0.1) for bar in (11, 23)]
    assert lowest == [48 - 2, 48 + 3]


@needs_jing
@pytest.mark.parametrize("version", ["3.0.0", "5.1"])
def test_keys_for_movements_leave_the_file_valid(align, two_songs, tmp_path, version):
    align(score(FIRST, SECOND, version=version), two_songs[0])
    assert len(Edition.open(tmp_path / "out.mei").timelines[0].cents) == 2
    assert schema_errors(version, tmp_path / "out.mei") == []


def test_music_that_is_no_movement_of_the_score_is_not_taken_for_one_in_another_key(align):
    tones, times_s = play(FIRST)
    found, said = align(score(FIRST, SECOND), sound(tones + play(OTHER, 23, shift=3)[0]))
    assert found == near(times_s)
    assert "Not found in this recording: Part 2. The music at" in said


def test_an_inverted_channel_is_aligned_and_named(align):
    tones, times_s = play(FIRST)
    found, said = align(score(FIRST), sound(tones) * [1, -1])
    assert found == near(times_s)
    assert "One channel is inverted" in said


def test_silence_with_dither_is_called_silent(align):
    dither = np.random.default_rng(1).integers(-1, 2, (10 * RATE_HZ, 2)) / 32768
    assert "is silent" in align(score(FIRST), dither)[1]


def test_midi_is_aligned_from_its_notes_to_the_millisecond(align, tmp_path, monkeypatch):
    monkeypatch.setattr(BuiltinSynth, "read", lambda *_: pytest.fail("it was rendered"))
    tones, times_s = play(FIRST, bar_s=[1.3 + 0.137 * (n % 4) for n in range(12)], shift=-2)
    drums = [Tone(n / 3, n / 3 + 0.1, 60, 100, 9, "") for n in range(50)]
    found, said = align(score(FIRST), write_midi(tmp_path / "a.mid", tones + drums))
    assert found == near(times_s, within_s=0.002)
    assert "a tone lower" in said


def test_a_barline_that_could_as_well_be_elsewhere_is_doubtful(align, tmp_path):
    own = FIRST[:5] + [[[4, 13, 18]] * 4] * 2 + FIRST[7:]
    tones, times_s = play(own)
    # The performer holds those eight chords as one.
    held = [t._replace(end_s=times_s[7] - 0.02) if t.start_s == times_s[5] else t for t in tones]
    align(score(own), sound([t for t in held if not times_s[5] < t.start_s < times_s[7]]))
    timeline = Edition.open(tmp_path / "out.mei").timelines[0]
    doubted = {timeline.score_map.index_at(begin_s) for begin_s, _ in timeline.doubts_s}
    assert {6} <= doubted <= {5, 6, 7}
