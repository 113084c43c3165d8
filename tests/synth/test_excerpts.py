"""A long score is played one excerpt at a time, with the same notes as when it is made whole."""

import random
import threading

import numpy as np
import pytest
from lxml import etree

from player.audio.fluidsynth import system_soundfont
from player.audio.synthesis import ExcerptSound, synthesise
from player.project import score_sound
from player.project.playback_options import PlaybackOptions
from player.synth.interpretation import Interpretation
from tests.builders import bar, bars, mei, points, recording

RATE_HZ = 8000
TIMED = recording(points((1, "m1"), (9, "m3"), (12, "m9"), (70, "m30")))
NO_FLUIDSYNTH = pytest.mark.skipif(not system_soundfont(), reason="needs FluidSynth and a SoundFont")


def random_bar(chance, number):
    graces = '<note grace="acc" dur="8" pname="g" oct="5"/>' * chance.choice([0, 0, 1, 40])
    marks = ["", "", 'tie="i"', 'tie="m"', 'tie="m"', 'tie="t"', 'artic="stacc"', 'accid="s"', 'stem.mod="2slash"']
    notes = "".join(f'<note dur="2" pname="{chance.choice("ccd")}" oct="4" {chance.choice(marks)}/>' for _ in range(2))
    held = '<note dur="1" pname="a" oct="3" dur.real="21"/>'
    layer = chance.choices([graces + notes, held, "<mRest/>", ""], [20, 1, 1, 1])[0]
    return bar(number, 'right="rptend"' if number == 20 else "", layer=layer)


def held_between(tones, begin_s, end_s):
    heard = (tone for tone in tones if tone.end_s >= begin_s and tone.start_s < end_s)
    return sorted(tone._replace(end_s=min(tone.end_s, end_s)) for tone in heard)


def open_sound(edition, **options):
    return PlaybackOptions(**options).open(edition.snapshot, edition.as_written, RATE_HZ, pytest.fail)


@pytest.fixture(autouse=True)
def every_score_is_long(monkeypatch):
    monkeypatch.setattr(score_sound, "_FEW_EVENTS", 0)


@pytest.mark.parametrize("seed", range(8))
def test_any_excerpt_has_the_tones_of_the_whole(edition_of, seed):
    chance = random.Random(seed)
    text = mei("".join(random_bar(chance, number) for number in range(1, 41)), TIMED)
    for choice in range(2):
        reference, edition = edition_of(text), edition_of(text)
        whole = reference.snapshot.sequence(reference.choices[choice].score_map)
        played = Interpretation(edition.score, edition.snapshot.played_bars, edition.choices[choice].score_map)
        for _ in range(25):
            begin_s = chance.uniform(-1, whole.end_s + 1)
            span_s = begin_s, begin_s + chance.choice([0.1, 2, 15])
            assert held_between(played.excerpt(*span_s).tones, *span_s) == held_between(whole.tones, *span_s)
        assert played.whole() == whole


def test_a_note_that_is_tied_through_many_bars_is_not_struck_again(edition_of):
    ties = ["i", *"m" * 30, "t"]
    section = "".join(bar(n, layer=f'<note dur="1" pname="c" oct="4" tie="{tie}"/>') for n, tie in enumerate(ties))
    edition = edition_of(mei(section))
    played = Interpretation(edition.score, edition.snapshot.played_bars, edition.as_written.score_map)
    assert [tone.start_s for tone in played.excerpt(50, 51).tones] == [0]


@pytest.mark.parametrize("soundfont", [None, pytest.param(system_soundfont(), marks=NO_FLUIDSYNTH)])
def test_the_sound_is_the_same_across_the_seams_and_after_a_seek(edition_of, soundfont):
    edition = edition_of(mei(bars(1, 30)))
    in_excerpts = open_sound(edition, soundfont=soundfont)
    whole = synthesise(edition.snapshot.written_sequence, RATE_HZ, soundfont, pytest.fail)
    assert isinstance(in_excerpts, ExcerptSound)
    for start in (*range(0, 35 * RATE_HZ, 7000), 55 * RATE_HZ, 3 * RATE_HZ + 100):
        assert np.array_equal(in_excerpts.read(start, 7000), whole.read(start, 7000))


def test_only_the_bars_near_what_is_heard_are_played(edition_of):
    edition = edition_of(mei(bars(1, 200)))
    assert open_sound(edition).read(300 * RATE_HZ, 1000).any()
    assert set(edition.snapshot.played_bars._played) <= set(range(145, 170))


def test_a_muted_staff_is_silent_in_excerpts(edition_of):
    assert not open_sound(edition_of(mei()), silent_staves=frozenset({(0, "1")})).read(RATE_HZ, 1000).any()


@pytest.mark.parametrize(
    "last_bar",
    [
        bar(9, extra='<midi><cc num="64" val="127" tstamp="1"/></midi>'),
        bar(9, layer='<note dur="1" pname="c" oct="4" tstamp.real="00:00:01"/>'),
    ],
)
def test_a_score_whose_notes_may_sound_far_from_their_bars_is_made_whole(edition_of, last_bar):
    assert not isinstance(open_sound(edition_of(mei(bars(1, 8) + last_bar))), ExcerptSound)


def test_edits_while_the_notes_are_read_do_not_change_them(edition_of):
    text = mei(bars(1, 300), TIMED)
    edition, read = edition_of(text), []
    snapshot = edition.snapshot
    reader = threading.Thread(target=lambda: read.append(snapshot.written_sequence))
    reader.start()
    while reader.is_alive():
        with edition.history.step("Annotate"):
            edition.history.insert(edition.score.bars[200].element, None, etree.Element("annot", tstamp="1"))
        edition.history.undo()
    assert read == [edition_of(text).snapshot.written_sequence]
