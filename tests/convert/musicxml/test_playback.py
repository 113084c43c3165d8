"""What MusicXML says about sound, and Verovio loses."""

import pytest

from tests.convert.helpers import messages, played
from tests.convert.musicxml.builders import BACK, FINAL, FORWARD, ending, note, score, words

pytestmark = pytest.mark.slow

START, STOP = '<tie type="start"/>', '<tie type="stop"/>'


def order(edition):
    return "".join(edition.score.bar_label(index) for index in edition.score.order)


def sign(name, sound):
    return f"<direction><direction-type><{name}/></direction-type><sound {sound}/></direction>"


def with_first(element, text):
    return text.replace("<note>", f"<note>{element}")


CUE = with_first("<cue/>", note("G4"))


def test_signs_are_told_apart_by_name(edition_of):
    bars = [
        sign("segno", 'segno="a"'),
        note() + words("To Coda", 'tocoda="x"'),
        sign("segno", 'segno="b"') + note() + words("To Coda", 'tocoda="y"'),
        note() + words("D.S. al Coda", 'dalsegno="a"'),
        sign("coda", 'coda="x"') + note() + words("D.S. al Coda", 'dalsegno="b"'),
        sign("coda", 'coda="y"'),
    ]
    assert order(edition_of(score(bars))) == "1234" + "12" + "5" + "3" + "6"


def test_a_jump_may_count_only_on_some_times_through(edition_of):
    bars = ["", note() + words("D.C.", 'dacapo="yes" time-only="1, 2"'), ""]
    assert order(edition_of(score(bars))) == "1212123"


def test_a_repeat_with_endings_may_be_taken_after_a_jump(edition_of):
    back = BACK.replace('"backward"', '"backward" after-jump="yes"')
    first = ending(1, "start") + note() + ending(1, "stop") + back
    second = ending(2, "start") + note() + words("Fine") + ending(2, "stop")
    assert order(edition_of(score([FORWARD, first, second, note() + words("D.C. al Fine")]))) == "12134" + "1213"


def test_cue_notes_are_silent_unless_an_old_musescore_wrote_them(edition_of):
    text = score([CUE, note()])
    assert played(edition_of(text)) == [(2, 60)]
    program = "<identification><encoding><software>MuseScore 2.3.2</software></encoding></identification>"
    assert played(edition_of(text.replace("<part-list>", program + "<part-list>"))) == [(0, 67), (2, 60)]


def test_ties_for_sound_alone_also_lead_into_a_second_ending(edition_of):
    held = note("G4", more=STOP)
    bars = [note("G4", more=START), ending(1, "start") + held + ending(1, "stop") + BACK, ending(2, "start") + held]
    assert played(edition_of(score(bars))) == [(0, 67), (4, 67)]


def test_every_note_of_a_chord_may_repeat_its_beam(edition_of):
    def chord(edge):
        beam = f"<beam>{edge}</beam>"
        return note("C4", 6, more=beam) + with_first("<chord/>", note("E4", 6, more=beam))

    edition = edition_of(score([chord("begin") + chord("end") + note("G4", 12)]))
    assert (played(edition), messages(edition)) == ([(0, 60), (0, 64), (0.25, 60), (0.25, 64), (0.5, 67)], [])


@pytest.mark.parametrize(
    "tempo",
    [
        '<sound tempo="60"/>',
        '<direction><direction-type><dynamics><p/></dynamics></direction-type><sound tempo="60"/></direction>',
        words("", 'tempo="60"'),
        words("rit.", 'tempo="60"'),
    ],
)
def test_a_tempo_holds_from_its_place_in_the_bar(edition_of, tempo):
    edition = edition_of(score([note("C4", 24) + tempo + note("D4", 24), note("E4")]))
    assert played(edition) == [(0, 60), (1, 62), (3, 64)]


def test_rests_too_many_do_not_lengthen_a_bar_but_notes_too_many_are_reported(edition_of):
    edition = edition_of(score([note("") + note(""), note() + note()], ["", ""]))
    assert [bar.quarters for bar in edition.score.bars] == [4, 8]
    assert messages(edition) == ["the voices differ in length in bar 2, so the shorter ones wait for the others"]


def test_what_is_not_played_as_meant_is_said(edition_of):
    text = score(["", note().replace("<note>", '<note time-only="2">')])
    assert messages(edition_of(text)) == [
        "notes that are played only on some times through are played every time (first in bar 2)"
    ]


def test_a_final_barline_inside_a_variation_starts_no_movement(edition_of):
    heading = '<direction placement="above"><direction-type><rehearsal>Var. V</rehearsal></direction-type></direction>'
    bars = [note() + FINAL, heading + note() + FINAL, FORWARD + note() + BACK]
    assert len(edition_of(score(bars)).score.movements) == 1
