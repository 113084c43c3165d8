"""A recording in another key and tuning."""

from contextlib import closing

import numpy as np
import pytest
import soundfile

import player
from player.base.assets import DEMO
from player.mei.recording_pitch import transposition_text
from player.project.edition import Edition
from player.project.playback_options import PlaybackOptions
from tests.printed import minuet_text
from tests.validity import needs_jing, schema_errors

pytestmark = pytest.mark.slow

RATE_HZ = 22_050
BINS_PER_SEMITONE = 10


def pitch_classes(samples):
    """In tenths of a semitone."""
    power, hertz = np.abs(np.fft.rfft(samples)) ** 2, np.fft.rfftfreq(len(samples), 1 / RATE_HZ)
    heard = (hertz > 100) & (hertz < 1200)
    bins = np.rint(12 * BINS_PER_SEMITONE * np.log2(hertz[heard] / 440)).astype(int) % (12 * BINS_PER_SEMITONE)
    return np.bincount(bins, power[heard])


def offset_cents(one, other):
    shifts = range(-6 * BINS_PER_SEMITONE, 6 * BINS_PER_SEMITONE)
    return 100 / BINS_PER_SEMITONE * max(shifts, key=lambda shift: one @ np.roll(other, shift))


@pytest.fixture(scope="module")
def lower(tmp_path_factory):
    """The demo's piano, played back 370 cents lower."""
    folder = tmp_path_factory.mktemp("lower")
    samples, rate_hz = soundfile.read(DEMO.with_name("piano.opus"), 28 * 48_000)
    soundfile.write(folder / "lower.wav", samples, round(rate_hz * 2 ** (-370 / 1200)))
    (folder / "piece.mei").write_text(minuet_text(), encoding="utf-8")
    piece = player.open(folder / "piece.mei")
    piece.add_recording(folder / "lower.wav").align()
    piece.save()
    return folder / "piece.mei"


def test_both_ears_have_the_same_pitch_classes(lower):
    edition = Edition.open(lower)
    (timeline,) = edition.timelines
    assert timeline.cents[0] == pytest.approx(-370, abs=10)
    assert transposition_text(timeline.cents[0], is_sung=True) == "sung a major third lower"
    heard = {}
    for name, one in (("both", timeline), ("written", edition.as_written)):
        with closing(PlaybackOptions(against_score=True).open(edition.snapshot, one, RATE_HZ, print)) as sound:
            heard[name] = [pitch_classes(ear) for ear in sound.read(0, 24 * RATE_HZ).T]
    assert offset_cents(*heard["both"]) == pytest.approx(0, abs=10)
    assert offset_cents(heard["both"][0], heard["written"][0]) == pytest.approx(-370, abs=10)


@needs_jing
def test_the_file_stays_valid(lower):
    assert schema_errors("5.1", lower) == []
