"""On the demo, whose recordings were rendered from known times."""

import re

import numpy as np
import pytest
import soundfile
import soxr

import player
from player.base.assets import DEMO
from player.cli import main
from tests.builders import CORPUS, bar, mei, needs_corpus, noise

pytestmark = pytest.mark.slow

RATE_HZ = 16_000
BARE = re.sub(r"<performance>.*</performance>", "", DEMO.read_text(encoding="utf-8"), flags=re.DOTALL)


def performance(number):
    recording = player.open(DEMO).recordings[number]
    samples, rate_hz = soundfile.read(DEMO.with_name(f"{recording.id}.opus"))
    return soxr.resample(samples.mean(axis=1), rate_hz, RATE_HZ), [(one.bar.n, one.time) for one in recording.bars]


@pytest.fixture(scope="module")
def piano():
    return performance(0)


@pytest.fixture
def aligned(write, tmp_path):
    def align(samples, score=BARE, rate_hz=RATE_HZ, level=None):
        soundfile.write(tmp_path / "a.wav", samples, rate_hz, "FLOAT")
        piece = player.open(write(score))
        piece.add_recording(tmp_path / "a.wav").align(level)
        return piece

    return align


def assert_bars(piece, truth, within_s=0.05):
    found = piece.recordings[0].bars
    assert [one.bar.n for one in found] == [n for n, _ in truth]
    assert [one.time for one in found] == pytest.approx([seconds for _, seconds in truth], abs=within_s)


def test_it_finds_which_repeats_were_played(aligned, piano):
    for samples, truth in (piano, performance(1)):
        assert_bars(aligned(samples), truth)


def test_another_key_and_tuning_with_noise_before_and_after(aligned, piano):
    samples, truth = piano
    hiss = noise(6, RATE_HZ, 1)[:, 0]
    # Played back slower by 2.4 semitones.
    ratio = 13_930 / RATE_HZ
    assert_bars(
        aligned(np.concatenate([hiss, samples, hiss]), rate_hz=13_930), [(n, (t + 6) / ratio) for n, t in truth], 0.06
    )


def test_an_excerpt_that_starts_and_ends_inside_bars(aligned, piano):
    samples, truth = piano
    low_s, high_s = truth[27][1] + 0.8, truth[42][1] + 0.9
    assert_bars(
        aligned(samples[round(low_s * RATE_HZ) : round(high_s * RATE_HZ)]), [(n, t - low_s) for n, t in truth[28:43]]
    )


def test_movements_with_a_gap_between_them(aligned, piano):
    samples, truth = piano
    opening = re.search(r"<scoreDef.*</scoreDef>", BARE, re.DOTALL)[0]
    split = f'</section></score></mdiv><mdiv><score>{opening}<section><measure xml:id="m17"'
    cut = round(truth[32][1] * RATE_HZ) - 200
    piece = aligned(
        np.concatenate([samples[:cut], np.zeros(5 * RATE_HZ), samples[cut:]]),
        BARE.replace('<measure xml:id="m17"', split),
    )
    assert_bars(piece, truth[:32] + [(n, t + 5) for n, t in truth[32:]])
    assert piece._edition.timelines[0].score_map.position(truth[32][1] + 3) is None


def test_the_wrong_piece_is_refused_and_nothing_is_written(write, tmp_path, capsys):
    chance = np.random.default_rng(1)
    layers = (
        "".join(f'<note dur="8" pname="{p}" oct="4"/>' for p in chance.choice(list("cdefgab"), 8)) for _ in range(30)
    )
    score = write(mei("".join(bar(n, layer=layer) for n, layer in enumerate(layers))))
    assert main(["align", str(score), str(DEMO.with_name("piano.opus")), "-o", str(tmp_path / "out.mei")]) == 1
    assert "does not seem to be of this score" in capsys.readouterr().err
    assert not (tmp_path / "out.mei").exists()


@pytest.mark.parametrize("seconds", [0.01, 20])
def test_silence_is_refused(aligned, seconds):
    with pytest.raises(player.PlayerError, match="is silent"):
        aligned(np.zeros(round(seconds * RATE_HZ)))


def test_note_level_times_every_onset_in_one_undoable_step(aligned, piano):
    piece = aligned(piano[0], level="note")
    truth = [point.time for point in player.open(DEMO).recordings[0].points if point.links]
    found = [point.time for point in piece.recordings[0].points if point.links and point.links[0].startswith("n")]
    assert len(found) == len(truth)
    assert np.mean(np.abs(np.subtract(found, truth)) < 0.05) > 0.97
    piece.undo()
    assert piece.recordings[0].points == []


def test_a_moved_point_stays_fixed_after_reopening_and_only_its_stretch_is_redone(aligned, piano, tmp_path):
    piece = aligned(piano[0])
    points = piece.recordings[0].points
    points[20].move(fixed_s := round(points[20].time + 0.2, 3))
    # Wrong, but still the aligner's own: one near the fixed point and one far from it.
    for index in (22, 40):
        with piece.step("Spoil"):
            piece._edition.history.set(points[index]._element, "absolute", f"{points[index].time + 0.5:.3f}")
    piece.save()
    recording = player.open(tmp_path / "piece.mei").recordings[0]
    recording.align()
    errors_s = [one.time - seconds for one, (_, seconds) in zip(recording.bars, piano[1], strict=True)]
    assert (recording.bars[20].time, errors_s[22], errors_s[40]) == (
        fixed_s,
        pytest.approx(0, abs=0.05),
        pytest.approx(0.5, abs=0.05),
    )


def test_a_tapped_point_is_kept_by_a_first_alignment(write, piano):
    piece = player.open(write(BARE))
    recording = piece.add_recording(DEMO.with_name("piano.opus"))
    recording.add_point(tapped_s := round(piano[1][35][1] + 0.1, 3), "m20")
    recording.align()
    assert_bars(piece, piano[1], 0.11)
    assert recording.bars[35].time == tapped_s


def test_a_passage_that_does_not_sound_like_the_score_is_marked_doubtful(aligned, piano):
    samples, truth = piano[0].copy(), piano[1]
    low, high = (round(truth[index][1] * RATE_HZ) for index in (36, 38))
    samples[low:high] = noise(10, RATE_HZ, 1)[: high - low, 0]
    timeline = aligned(samples)._edition.timelines[0]
    assert len(timeline.score_map.passes) == 48
    doubted = {timeline.score_map.index_at(begin_s) for begin_s, _ in timeline.doubts_s}
    assert {36, 37} <= doubted <= {35, 36, 37, 38}


@needs_corpus
def test_a_real_violinist_with_both_repeats(tmp_path):
    case = CORPUS / "align" / "bach-bwv1002-6-garner"
    assert main(["align", str(case / "score.mei"), str(case / "audio.mp3"), "-o", str(tmp_path / "out.mei")]) == 0
    rows = [line.split(",") for line in (case / "truth.csv").read_text().splitlines()[1:]]
    assert_bars(player.open(tmp_path / "out.mei"), [(n, float(seconds)) for seconds, _, n in rows], 0.15)
