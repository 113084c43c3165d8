import pytest

from tests.builders import bar, bars, mei, movement


def note(duration, attributes=""):
    return f'<note dur="{duration}" pname="c" oct="4" {attributes}/>'


EIGHTHS = note(8, 'xml:id="a"') + note(8) + note(8, 'xml:id="z"')
SPAN = '<tupletSpan num="3" numbase="2" startid="#a" endid="#z"/>'


@pytest.mark.parametrize(
    ("layer", "extra", "onsets", "quarters"),
    [
        (note(4, 'dots="1"') + note(8), "", [0, 1.5], 2),
        (f'<tuplet num="3" numbase="2"><beam>{EIGHTHS}</beam></tuplet>' + note(4), "", [0, 1 / 3, 2 / 3, 1], 2),
        (EIGHTHS + note(4), SPAN, [0, 1 / 3, 2 / 3, 1], 2),
        (f'<tuplet num="3" numbase="2">{EIGHTHS}</tuplet>', SPAN, [0, 1 / 3, 2 / 3], 1),
        (note(8, 'grace="acc"') + f"<graceGrp>{note(16)}</graceGrp>" + note(2) + note(2), "", [0, 0, 0, 2], 4),
        ('<chord dur="2"><note/><note/></chord><space dur="4"/>' + note(4), "", [0, 0, 3], 4),
        (f"<fTrem>{note(2)}{note(2)}</fTrem>" + note(2), "", [0, 1, 2], 4),
        (f"<app><rdg>{note(2)}</rdg><lem>{note(4)}</lem></app>" + note(4), "", [0, 1], 2),
        ("<mRest/>", "", [], 4),
        ('<multiRest num="3"/>', "", [], 12),
        ("", "", [], 4),
    ],
    ids=["dots", "tuplet", "span", "both", "grace", "chord", "tremolo", "variants", "rest", "rests", "empty"],
)
def test_onsets_and_bar_length(edition_of, layer, extra, onsets, quarters):
    first = edition_of(mei(bar(1, layer=layer, extra=extra))).score.bars[0]
    assert [event.onset for event in first.events] == pytest.approx(onsets, abs=1e-5)
    assert first.quarters == pytest.approx(quarters)


def test_a_pickup_is_as_long_as_its_notes(edition_of):
    assert edition_of(mei(bar(0, layer=note(4)) + bars(1, 2))).score.starts_s == [0, 0.5, 2.5, 4.5]


def test_the_incipit_is_not_the_music(edition_of):
    head = f"<notesStmt><incip><score><section>{bar(99)}</section></score></incip></notesStmt>"
    assert [one.n for one in edition_of(mei(bars(1, 2), head=head)).score.bars] == ["1", "2"]


def test_mensural_notes_follow_the_mensuration(edition_of):
    staves = '<staffGrp><staffDef n="1" lines="5" notationtype="mensural" tempus="3"/></staffGrp>'
    layer = note("brevis", 'dur.quality="imperfecta"') + note("semibrevis") + note("brevis")
    stretch = edition_of(mei(body=movement(f'<staff n="1"><layer>{layer}</layer></staff>', staves=staves))).score.bars[
        0
    ]
    assert not stretch.measured
    assert [event.onset for event in stretch.events] == pytest.approx([0, 16 / 3, 8])


@pytest.mark.parametrize(
    ("mark", "quarters_per_minute"),
    [
        ('<tempo midi.bpm="90" mm="10"/>', 90),
        ('<tempo midi.tempo="72"/>', 72),
        ('<tempo midi.mspb="400000"/>', 150),
        ('<tempo mm="60" mm.unit="4" mm.dots="1"/>', 90),
        ('<tempo mm="100"/>', 50),
        ("<tempo>Lento (♩. = c. 40)</tempo>", 60),
        ("<tempo><rend>\ueca3</rend> = 50–56</tempo>", 100),
        ('<tempo><symbol glyph.name="metNote8thUp"/> = 80</tempo>', 40),
        ("<tempo>♩ = ♪</tempo>", 120),
        ('<tempo midi.bpm="0"/>', 120),
    ],
)
def test_tempo_marks_in_six_eight(edition_of, mark, quarters_per_minute):
    score = edition_of(mei(bar(1, extra=mark), definition='meter.count="6" meter.unit="8"')).score
    assert score.bars[0].seconds == pytest.approx(240 / quarters_per_minute)


def test_a_jump_back_restores_the_tempo_there(edition_of):
    section = bars(1, 2, {2: 'right="rptend"'}, {2: '<tempo tstamp="3" midi.bpm="60"/>'})
    assert edition_of(mei(section)).score.starts_s == [0, 2, 5, 7, 10]
