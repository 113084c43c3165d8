import re

import pytest

import player
from player.score.chords import glyphs_of
from tests.builders import bars, mei


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("V65", [("V", ("6", "5"))]),
        ("viio7/V", [("vii°", ("7",)), ("/", ()), ("V", ())]),
        ("Bb", [("B♭", ())]),
        ("bVI", [("♭VI", ())]),
        ("F#m7b5", [("F♯m7♭5", ())]),
        ("Eb:I", [("E♭: ", ()), ("I", ())]),
        ("Bass b2", [("Bass b2", ())]),
    ],
)
def test_chord_labels_are_set_properly(typed, shown):
    assert glyphs_of(typed) == shown


def test_a_figured_bass_of_the_file_can_be_edited(write):
    path = write(mei(bars(1, 2, extra={1: '<harm staff="1" tstamp="3"><fb><f>6</f><f>4</f></fb></harm>'})))
    piece = player.open(path)
    (chord,) = piece.chords
    assert (chord.text, chord.start.beat) == ("6 4", 3)
    chord.text = "5 3"
    piece.save()
    assert re.findall(r"<f>(.)</f>", path.read_text(encoding="utf-8")) == ["5", "3"]
