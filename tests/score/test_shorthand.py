"""Copies, repeat signs, ornaments and corrections: what is played, and what is drawn."""

import pytest
from lxml import etree

from player.base.progress import no_progress
from player.engrave.engraver import engrave_whole
from player.engrave.excerpt import standalone
from player.project.edition import Edition
from player.project.loading import load
from tests.builders import bar, bars, mei, movement, parts, points, recording


def n(pitch, dur=2, more=""):
    return f'<note pname="{pitch}" oct="4" dur="{dur}" {more}/>'


def tones(edition):
    return [(round(2 * tone.start_s, 2), tone.pitch) for tone in edition.snapshot.written_sequence.tones]


FIRST = bar(1, layer='<beam xml:id="b">' + n("c", more='xml:id="c"') + n("e") + "</beam>")


@pytest.mark.parametrize(
    "second",
    [
        '<measure n="2" copyof="#m1"/>',
        bar(2, layer='<beam copyof="#b"/>'),
        bar(2, layer='<note copyof="#c"/><note copyof="#c" pname="e"/>'),
        bar(2, layer="<mRpt/>"),
        bar(2, layer=f"{n('c')}<subst><del>{n('d')}</del><add>{n('e')}</add></subst>"),
        bar(2, layer=f"<del>{n('g')}</del>{n('c')}<restore><del>{n('e')}</del></restore>"),
    ],
)
def test_the_second_bar_sounds_like_the_first_and_is_drawn_so(edition_of, second):
    edition = edition_of(mei(FIRST + second))
    assert (tones(edition), edition.problems) == ([(0, 60), (2, 64), (4, 60), (6, 64)], [])
    drawn = etree.fromstring(standalone(edition.document, edition.score.movements[0].element, False))
    assert "".join(note.get("pname") for note in drawn.iter("note")) == ("ce" if "mRpt" in second else "cece")


@pytest.mark.slow
def test_a_copied_note_has_its_own_place_on_the_page(edition_of):
    edition = edition_of(mei(FIRST + '<measure n="2" copyof="#m1"/>'))
    _title, system = engrave_whole(edition.snapshot.data, 0, 1, 20_000, no_progress)[0].systems
    lefts = [system.box(event.key).left for one in edition.score.bars for event in one.events]
    assert lefts == sorted(set(lefts))


@pytest.mark.parametrize(
    "section", ['<measure xml:id="a" copyof="#a"/>', '<measure copyof="other.mei#a"/>', '<section target="other.mei"/>']
)
def test_what_is_left_out_is_said(edition_of, section):
    assert ["left out" in problem.message for problem in edition_of(mei(bar(1) + section)).problems] == [True]


@pytest.mark.parametrize(
    ("layer", "expected"),
    [
        (f"{n('c', 8)}{n('e', 8)}<beatRpt/><halfmRpt/>", [(k / 2, 64 if k % 2 else 60) for k in range(8)]),
        ("<bTrem>" + n("c", 2, 'stem.mod="1slash"') + "</bTrem>", [(k / 2, 60) for k in range(4)]),
        (f'<bTrem unitdur="16">{n("c", 8)}</bTrem>', [(0, 60), (0.25, 60)]),
        (f'<fTrem beams="1">{n("c")}{n("e")}</fTrem>', [(0, 60), (0.5, 64), (1, 60), (1.5, 64)]),
    ],
)
def test_repeats_within_a_bar(edition_of, layer, expected):
    assert tones(edition_of(mei(bar(1, layer=layer)))) == expected


def test_a_sign_for_two_bars(edition_of):
    section = "".join(bar(k, layer=layer) for k, layer in enumerate((n("c", 1), n("d", 1), "<mRpt2/>", "<mSpace/>"), 1))
    assert tones(edition_of(mei(section))) == [(0, 60), (4, 62), (8, 60), (12, 62)]


@pytest.mark.parametrize(
    ("sign", "pitches"),
    [
        ('<mordent startid="#e"/>', [64, 62, 64]),
        ('<mordent staff="1" tstamp="1" form="upper"/>', [64, 66, 64]),
        ('<turn startid="#e" accidlower="s"/>', [66, 64, 63, 64]),
        ('<trill startid="#e" accidupper="n"/>', [64, 65] * 3 + [64]),
    ],
)
def test_ornaments_take_their_notes_from_the_key(edition_of, sign, pitches):
    section = bar(1, layer=n("e", 4, 'xml:id="e"'), extra=sign)
    assert [pitch for _, pitch in tones(edition_of(mei(section, definition='keysig="1s"')))] == pitches


def test_a_beat_counts_in_its_own_staffs_meter(edition_of):
    staves = "".join(f'<staffDef n="{k}" lines="5" meter.count="{3 * k}" meter.unit="{4 * k}"/>' for k in (1, 2))
    section = bar(1, layer=n("c", 4) * 3, extra='<dir staff="1" tstamp="3"/><dir staff="2" tstamp="3"/>')
    score = edition_of(mei(body=movement(section, staves=staves))).score
    assert [score.place_of(control).quarters for control in score.bars[0].controls] == [2, 1]


def test_a_trio_goes_back_to_its_minuet_and_the_recording_follows(edition_of):
    minuet = movement(bars(1, 2, {2: 'type="mscore-repeat-3" right="rptend"'}))
    trio = movement(bars(3, 4, extra={4: "<dir>Menuetto da capo</dir>"})).replace("<mdiv", '<mdiv label="Trio"', 1)
    edition = edition_of(mei(None, recording(points((0, "m3"), (8, "m5"))), body=minuet + trio + movement(bar(5))))
    assert [movement.orders[0] for movement in edition.score.movements] == [[0, 1] * 3, [2, 3, 0, 1], [4]]
    assert [one.bar for one in edition.timelines[0].score_map.passes] == [2, 3, 0, 1, 4]


def test_points_made_in_one_part_hold_in_another(write):
    path = write(mei(None, recording(points((1, "Flute1"), (4, "Flute2"))), body=parts("Flute", "Oboe")))
    edition = Edition(load(path, part=1))
    assert [bar.key for bar in edition.score.bars] == ["Oboe1", "Oboe2"]
    assert [one.begin_s for one in edition.timelines[0].score_map.passes] == [1, 4]


@pytest.mark.parametrize(("names", "order"), [(("A", "Coda"), [1, 0]), (("jjqvml3", "k11uxql5"), [0, 1])])
def test_an_encoders_expansion_counts_in_a_converted_file_and_the_converters_does_not(edition_of, names, order):
    first, second = names
    sections = "".join(f'<section xml:id="{name}">{bar(k)}</section>' for k, name in enumerate(names, 1))
    head = "<encodingDesc><application><p>Transcoded from MusicXML</p></application></encodingDesc>"
    assert edition_of(mei(f'<expansion plist="#{second} #{first}"/>{sections}', head=head)).score.order == order
