"""Things in MEI that change what is played, and the warnings where something cannot be."""

import pytest

import player
from player.project.edition import Edition
from player.score.model import Place
from tests.builders import bar, bars, mei, movement, points, recording

END = 'right="rptend"'


def note(pitch, dur=4, more="", inner=""):
    return f'<note pname="{pitch}" oct="4" dur="{dur}" {more}>{inner}</note>'


def played(edition):
    """Returns the onset in quarter notes, at the default tempo, and the pitch of each note."""
    return [(round(tone.start_s * 2, 2), tone.pitch) for tone in edition.snapshot.written_sequence.tones]


def messages(edition):
    return [problem.message for problem in edition.problems]


def two_staves(first, second, attributes=""):
    staves = "".join(f'<staff n="{n}"><layer n="1">{own}</layer></staff>' for n, own in ((1, first), (2, second)))
    return f'<measure n="1" {attributes}>{staves}</measure>'


FLAT, SHARP = '<accid accid="f"/>', '<accid accid="s"/>'
OCTAVE_LINE = '<octave staff="1" dis="8" dis.place="above" tstamp="1" tstamp2="0m+4"/>'
TIE = '<tie startid="#a" endid="#b"/>'
TWO_HALVES = note("e", 2, 'xml:id="a"') + note("e", 2, 'xml:id="b"')
TRIPLET = note("c") + note("d", more='xml:id="a"') + note("e", more='xml:id="b"') + note("f", 2)
PLAYED_TRIPLET = [(0, 60), (0.67, 62), (1.33, 64), (2, 65)]
SPAN = '<tupletSpan staff="1" num="3" numbase="2" {}/>'

CASES = {
    "a struck-out accidental": (note("e", 1, inner=f"<del>{FLAT}</del>"), "", [(0, 64)]),
    "a restored accidental": (note("e", 1, inner=f"<restore><del>{FLAT}</del></restore>"), "", [(0, 63)]),
    "a corrected accidental": (
        note("f", 1, inner=f"<choice><sic>{FLAT}</sic><corr>{SHARP}</corr></choice>"),
        "",
        [(0, 66)],
    ),
    "a lemma in a group": (
        f"<app><rdg>{note('c', 1)}</rdg><rdgGrp><rdg>{note('d', 1)}</rdg><lem>{note('e', 1)}</lem></rdgGrp></app>",
        "",
        [(0, 64)],
    ),
    "a struck-out key": ('<del><keySig sig="2f"/></del>' + note("e", 1), "", [(0, 64)]),
    "a struck-out dot": (note("c", 2, inner="<del><dot/></del>") + note("d", 2), "", [(0, 60), (2, 62)]),
    "another source's octave line": (note("c", 1), f"<app><lem/><rdg>{OCTAVE_LINE}</rdg></app>", [(0, 60)]),
    "a supplied octave line": (note("c", 1), f"<supplied>{OCTAVE_LINE}</supplied>", [(0, 72)]),
    "a struck-out tie": (TWO_HALVES, f"<del>{TIE}</del>", [(0, 64), (2, 64)]),
    "a struck-out da capo": (note("c", 1), '<dir tstamp="4"><del>D.C.</del> dolce</dir>', [(0, 60)]),
    "a struck-out tuplet": (
        TWO_HALVES,
        "<del>" + SPAN.format('startid="#a" endid="#b"') + "</del>",
        [(0, 64), (2, 64)],
    ),
    "a tie by beats": (TWO_HALVES, '<tie staff="1" tstamp="1" tstamp2="0m+3"/>', [(0, 64)]),
    "a tie with only a start": (note("e", 2, 'tie="i"') + note("e", 2), "", [(0, 64)]),
    "a tuplet by beats": (TRIPLET, SPAN.format('tstamp="1" tstamp2="0m+2.33"'), PLAYED_TRIPLET),
    "a tuplet up to the beat after it": (TRIPLET, SPAN.format('tstamp="1" tstamp2="0m+3"'), PLAYED_TRIPLET),
    "a tuplet from a beat to a note": (TRIPLET, SPAN.format('tstamp="1" endid="#b"'), PLAYED_TRIPLET),
    "a tuplet written twice": (TRIPLET, 2 * SPAN.format('tstamp="1" endid="#b"'), PLAYED_TRIPLET),
    "a tuplet marked on its notes": (
        note("c", more='tuplet="i1"') + note("d", more='tuplet="m1"') + note("e", more='tuplet="t1"') + note("f", 2),
        "",
        PLAYED_TRIPLET,
    ),
    "a span that repeats part of its tuplet": (
        f'<tuplet num="3" numbase="2">{TRIPLET.removesuffix(note("f", 2))}</tuplet>' + note("f", 2),
        SPAN.format('startid="#a" endid="#b"'),
        PLAYED_TRIPLET,
    ),
    "a span inside a tuplet": (
        '<tuplet num="3" numbase="2">'
        + note("c", more='xml:id="a"')
        + note("d")
        + note("e", more='xml:id="b"')
        + note("f", 1)
        + "</tuplet>",
        SPAN.format('startid="#a" endid="#b"'),
        [(0, 60), (0.44, 62), (0.89, 64), (1.33, 65)],
    ),
    "a tempo inside a layer": (
        note("c", 2) + '<tempo midi.bpm="60"/>' + note("d") + note("e"),
        "",
        [(0, 60), (2, 62), (4, 64)],
    ),
    "the octave of the note before": ('<note pname="c" oct="5" dur="2"/><note pname="d"/>', "", [(0, 72), (2, 74)]),
    "a note drawn longer than it is": (note("c", 1, 'dur.ges="2"') + note("d", 2), "", [(0, 60), (2, 62)]),
    "a rest too many": (note("c", 2) + note("d", 2) + '<rest dur="2"/>', "", [(0, 60), (2, 62)]),
    "a small note": (note("c", 1, 'cue="true"'), "", [(0, 60)]),
    "a repeat sign at the end of a layer": (note("c", 1) + '<barLine form="rptend"/>', "", [(0, 60), (4, 60)]),
}


@pytest.mark.parametrize("name", CASES)
def test_what_is_played(edition_of, name):
    layer, controls, expected = CASES[name]
    edition = edition_of(mei(bar(1, extra=controls, layer=layer)))
    assert (played(edition), messages(edition)) == (expected, [])


def test_a_tuplet_by_beats_may_cross_a_barline(edition_of):
    first = bar(1, extra=SPAN.format('tstamp="3" tstamp2="1m+1"'), layer=note("c", 2) + note("d") + note("e", 2))
    second = bar(2, layer=note("f", 2, 'dots="1"') + note("g", 2))
    assert played(edition_of(mei(first + second))) == [(0, 60), (2, 62), (2.67, 64), (4, 65), (6, 67)]


def test_a_beam_that_two_layers_share_takes_time_in_both(edition_of):
    shared = f'<beam xml:id="both">{note("c", 8) * 4}</beam>{note("d", 2)}</layer><layer n="2"><beam sameas="#both"/>'
    assert played(edition_of(mei(bar(1, layer=shared + note("g", 2)))))[-2:] == [(2, 62), (2, 67)]


def test_a_tie_at_a_repeat_sign_leads_back_to_the_start(edition_of):
    content = bar(1, END, layer=note("c", 2) + note("c", 2, 'tie="i"')) + bar(2, layer=note("d", 1))
    assert played(edition_of(mei(content))) == [(0, 60), (2, 60), (6, 60), (8, 62)]


def test_a_tied_note_is_struck_after_a_jump_from_a_note_that_is_not_tied(edition_of):
    content = bar(1, layer=note("c", 1, 'tie="i"')) + bar(2, 'left="rptstart"', layer=note("c", 1, 'tie="t"'))
    assert played(edition_of(mei(content + bar(3, END, layer=note("c", 1))))) == [(0, 60), (8, 60), (12, 60), (16, 60)]


def test_a_tie_may_cross_to_another_staff(edition_of):
    upper, lower = note("e", 2, 'xml:id="a"') + '<space dur="2"/>', '<space dur="2"/>' + note("e", 2, 'xml:id="b"')
    assert played(edition_of(mei(two_staves(upper, lower).replace("</measure>", TIE + "</measure>")))) == [(0, 64)]


@pytest.mark.parametrize(
    ("function", "lengths"), [("mixed", [3.5, 3.5, 3.5]), ("alternating", [2, 1.5, 2]), ("interchanging", [2, 2, 2])]
)
def test_meters_of_several_parts(edition_of, function, lengths):
    group = f'<meterSigGrp func="{function}"><meterSig count="2" unit="4"/><meterSig count="3" unit="8"/></meterSigGrp>'
    content = f"<scoreDef>{group}</scoreDef>" + "".join(bar(n, layer="<mRest/>") for n in (1, 2, 3))
    assert [one.quarters for one in edition_of(mei(content)).score.bars] == lengths


def test_tablature_has_its_rhythm_and_its_pitches(edition_of):
    tuning = '<tuning tuning.standard="guitar.drop.D"/>'
    staves = f'<staffGrp><staffDef n="1" lines="6" notationtype="tab.guitar">{tuning}</staffDef></staffGrp>'
    groups = '<tabGrp dur="2"><note tab.course="6" tab.fret="0"/><note tab.course="1" tab.fret="3"/></tabGrp>'
    groups += '<tabGrp dur="4"><note tab.course="2" tab.fret="1"/></tabGrp>'
    groups += '<tabGrp><note tab.course="3" tab.fret="0"/></tabGrp>'
    edition = edition_of(mei(body=movement(bar(1, layer=groups), staves=staves)))
    assert (played(edition), messages(edition)) == ([(0, 38), (0, 67), (2, 60), (3, 55)], [])


def mensural(*voices):
    definitions = "".join(f'<staffDef n="{n}" lines="5" notationtype="mensural"/>' for n in range(1, len(voices) + 1))
    music = "".join(f'<staff n="{n}"><layer>{voice}</layer></staff>' for n, voice in enumerate(voices, 1))
    return mei(body=movement(music, staves=f"<staffGrp>{definitions}</staffGrp>"))


SEMIBREVE = note("c", "semibrevis")
THREE_FOR_TWO = '<proport num="3" numbase="2"/>'


@pytest.mark.parametrize(
    ("voice", "last_onset"),
    [
        (THREE_FOR_TWO + SEMIBREVE * 4, 8),
        (THREE_FOR_TWO + SEMIBREVE * 3 + '<proport num="2" numbase="3"/>' + SEMIBREVE * 2, 12),
        (THREE_FOR_TWO + SEMIBREVE * 3 + '<mensur sign="C"/>' + SEMIBREVE * 2, 12),
        (THREE_FOR_TWO + SEMIBREVE * 3 + '<mensur sign="C"/><proport num="2" numbase="3"/>' + SEMIBREVE * 2, 12),
        (SEMIBREVE + '<dot form="aug"/>' + SEMIBREVE, 6),
    ],
)
def test_mensural_proportions(edition_of, voice, last_onset):
    assert played(edition_of(mensural(voice)))[-1][0] == last_onset


def test_voices_without_bars_that_drift_apart_are_reported(edition_of):
    assert messages(edition_of(mensural(SEMIBREVE * 4, note("e", "brevis") * 2))) == []
    assert "drift apart" in messages(edition_of(mensural(SEMIBREVE * 6, note("e", "brevis") * 2)))[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (bar(1) + f'<ending n="2">{bars(2, 3, {3: END})}</ending>' + bar(4), "never reaches bars 2–3"),
        (bars(1, 2, extra={2: '<dir tstamp="4">D.S.</dir>'}), "bar 2 has no sign to go back to"),
        (bar(1, layer=note("c") * 5), "longer than the meter allows in bar 1"),
        (two_staves(note("c") * 6, note("e", 1)), "voices differ in length in bar 1"),
        (bar(1, layer=note("c", "3") + note("d")), 'the duration "3" is not understood'),
        (bar(1, layer='<note dur="2"/>' * 2), "has no pitch, so it is silent (2 times in all)"),
        (bar(1, layer=note("h")), 'the pitch "h" is not understood'),
        (bar(1, layer=note("c", 1, 'accid="1qs"')), 'the accidental "1qs" is drawn, but cannot be played'),
        (bar(1, extra=SPAN.format('tstamp="1.2" tstamp2="0m+2"')), "the notes of this tuplet cannot be found"),
    ],
)
def test_what_cannot_be_played_as_written_is_reported(edition_of, content, said):
    (message,) = messages(edition_of(mei(content)))
    assert said in message


def test_a_bar_that_is_said_to_be_irregular_is_not_reported(edition_of):
    assert messages(edition_of(mei(bar(1, 'metcon="false"', layer=note("c") * 5)))) == []


def test_a_point_on_another_reading_belongs_to_its_bar_and_beat(edition_of):
    other = bar(2).replace('"m2', '"other')
    content = bar(1) + f"<app><lem>{bar(2)}</lem><rdg>{other}</rdg></app><del>{bar(9)}</del>" + bar(3)
    edition = edition_of(mei(content, recording(points((0, "m1"), (3, "other"), (7, "m3")))))
    places = [edition.score.place_of(edition.document.ids[name]) for name in ("other", "othern3", "m9")]
    assert places == [Place(1), Place(1, 2), Place(2)]
    assert [(one.bar, one.begin_s) for one in edition.timelines[0].score_map.passes] == [(0, 0), (1, 3), (2, 7)]


@pytest.mark.parametrize("alternative", ["<staff>{}</staff>", '<oStaff n="1">{}</oStaff>'])
def test_an_ossia_is_not_played(edition_of, alternative):
    staves = (
        alternative.format(f"<layer>{note('e', 1)}</layer>") + f'<staff n="1"><layer>{note("c", 1)}</layer></staff>'
    )
    assert played(edition_of(mei(f"<measure><ossia>{staves}</ossia></measure>"))) == [(0, 60)]


def test_a_repeat_sign_inside_a_measure_divides_it(edition_of):
    layer = note("d", 2, inner=SHARP) + '<barLine xml:id="sign" form="rptboth"/>' + note("d", 2)
    words = '<dir xml:id="late" tstamp="4">dolce</dir>'
    edition = edition_of(
        mei(bar(1, layer=note("c", 1)) + bar(2, extra=words, layer=layer) + bar(3, END, layer=note("g", 1)))
    )
    score = edition.score
    assert [pitch for _, pitch in played(edition)] == [60, 63, 60, 63, 63, 67, 63, 67]
    assert score.bar_labels == ["1", "2", "2", "3"]
    assert score.place_of(edition.document.ids["late"]) == Place(2, 1)
    assert score.bars[2].beat_at(1) == 4
    assert score.bars[2].anchor is edition.document.ids["sign"]


def test_work_on_the_second_part_of_a_divided_measure_is_saved_in_its_place(write):
    layer = note("d", 2) + '<barLine form="rptend"/>' + note("e") + note("f")
    path = write(mei(bar(1) + bar(2, layer=layer) + bar(3)))
    piece = player.open(path)
    first, before_sign, after_sign, last = piece.bars
    piece.add_span(after_sign, last, label="B")
    piece.add_span(first, before_sign, label="A")
    piece.add_chord((after_sign, 4), "V")
    take = piece.add_recording()
    for seconds, one in enumerate((first, before_sign, first, before_sign, after_sign, last)):
        take.add_point(2 * seconds, one)
    piece.save()
    edition = Edition.open(path)
    passages = {span.label: span.passage[:2] for span in edition.spans}
    assert passages == {"A": (Place(0), Place(1, 2)), "B": (Place(2), Place(3, 4))}
    assert [chord.place for chord in edition.chords] == [Place(2, 1)]
    assert [one.bar for one in edition.timelines[0].score_map.passes] == [0, 1, 0, 1, 2, 3]


def test_a_chord_label_of_another_reading_is_not_shown(edition_of):
    harm = '<harm tstamp="1">{}</harm>'.format
    content = f"<app><lem>{bar(1, extra=harm('I'))}</lem><rdg>{bar(2, extra=harm('ii'))}</rdg></app>"
    content += bar(3, extra=harm("<subst><del>IV</del><add>V</add></subst>"))
    assert [chord.text for chord in edition_of(mei(content)).chords] == ["I", "V"]
