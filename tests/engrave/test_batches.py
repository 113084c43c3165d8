"""A system that is engraved in a batch must look as it does in the whole movement."""

import re
import zlib
from collections import Counter
from contextlib import closing

import pytest

from player.engrave.context import MovementCutter
from player.engrave.engraver import Engraver
from player.engrave.systems import AS_ENCODED, Batch, EngravingOptions, EngravingOrder
from tests.builders import CORPUS, bar, bars, mei, needs_corpus
from tests.orchestra import changing_orchestra

WIDTH = 16_000
REPEAT = 'right="rptend"'
PEDAL_UP = '<pedal dir="up" form="line" staff="1" tstamp="4"/>'


def sung(number, syllable):
    return bar(number, layer=f'<note xml:id="m{number}n1" dur="1" pname="a" oct="4"><verse>{syllable}</verse></note>')


FAR_REACHING = mei(
    bars(
        1,
        9,
        extra={
            2: '<slur startid="#m2n1" endid="#m30n2"/><hairpin form="cres" staff="1" tstamp="1" tstamp2="25m+2"/>',
            3: '<octave dis="8" dis.place="above" startid="#m3n1" endid="#m22n4"/>'
            '<hairpin form="dim" staff="1" place="above" tstamp="1" tstamp2="3m+1"/>',
            4: '<pedal dir="down" form="line" staff="1" tstamp="1"/>',
        },
    )
    + bar(10, layer='<clef shape="F" line="4"/><note dur="1" pname="c" oct="3"/>')
    + '<scoreDef><keySig><keyAccid pname="b" accid="f"/><keyAccid pname="f" accid="s"/></keySig></scoreDef>'
    + sung(11, '<syl wordpos="i" con="d">Glo</syl>')
    + bars(12, 23)
    + f'<ending n="1">{bars(24, 29, {29: REPEAT})}</ending><ending n="2">{bars(30, 31, extra={31: PEDAL_UP})}</ending>'
    + '<scoreDef keysig="3s"/>'
    + bars(32, 36)
    + sung(37, '<syl wordpos="t">ria</syl>')
    + bars(38, 44, extra={44: '<slur startid="#m14n1" endid="#m14n4"/>'})
)


def tied(number, tie):
    return bar(number, layer=f'<note dur="1" pname="a" oct="5" tie="{tie}"/>')


def clef(number, attributes):
    return bar(number, layer=f"<clef {attributes}/><mRest/>")


REJECTED = '<rdg><measure><staff n="1"><layer><mRest/></layer></staff></measure><scoreDef keysig="4f"/></rdg>'
LONG_HAIRPIN = '<hairpin form="cres" staff="1" tstamp="1" tstamp2="9m+1"/>'
EXTENDED = {
    2: '<dir staff="1" tstamp="1" extender="true" next="#d2">cresc.</dir>',
    20: '<dir xml:id="d2" staff="1" tstamp="1">do</dir>',
}
OTHER_VOICE = '</layer><layer n="2"><note dur="1" pname="c" oct="4"><verse><syl>ah</syl></verse></note></layer>'
ODD_SECTIONS = {
    "another reading's key": f'{bars(1, 4)}<app><lem>{bars(5, 6)}</lem>{REJECTED}</app><scoreDef meter.count="2"/>',
    "counted repeat signs": bars(1, 2) + "".join(bar(n, layer="<mRpt/>") for n in range(3, 40)),
    "a tie into a second ending": f"{tied(1, 'i')}<ending>{bars(2, 14)}</ending><ending>{tied(15, 't')}</ending>",
    "a tie with no start": tied(1, "i") + tied(2, "t") + bars(3, 14) + tied(15, "t"),
    "a clef that is the same as another": clef(1, 'shape="G" line="2"')
    + clef(2, 'xml:id="c" shape="F" line="4"')
    + clef(3, 'shape="C" line="3"')
    + clef(4, 'sameas="#c"'),
    "a hairpin in a copy": bars(1, 13, extra={2: LONG_HAIRPIN}) + '<measure n="14" copyof="#m2"/>',
    "a line to the next word": bars(1, 24, extra=EXTENDED),
    "hyphens past another voice": sung(1, '<syl con="d" wordpos="i">Glo</syl>')
    + bar(2).replace("</layer>", OTHER_VOICE)
    + bars(3, 22)
    + sung(23, '<syl wordpos="t">ria</syl>'),
}


@pytest.fixture(scope="module")
def engraver():
    with closing(Engraver()) as one:
        yield one


def contents(system):
    """Counts the glyphs, the other shapes and the words."""
    svg = re.sub(r"<defs>.*?</defs>", "", b"".join(map(zlib.decompress, system.shapes)).decode())
    words = [run.text for line in system.texts for run in line.runs]
    return Counter([*re.findall(r'href="#(\w{4})', svg), *re.findall(r"<(path|polygon|polyline|rect)", svg), *words])


def assert_each_system_is_the_same_alone(engraver, edition, options=AS_ENCODED, step=1):
    order = EngravingOrder(edition.snapshot.data, 0, 0, WIDTH, options)
    index_of = {one.key: one.index for one in edition.score.bars}
    systems = [system for system in engraver.engrave(order)[0].systems if system.bars]
    assert len(systems) > 3
    for system in systems[::step]:
        own = [index_of[key] for key in system.bars]
        parts = engraver.engrave(order._replace(batch=Batch(own[0], own[-1] + 1, 1)), tries_whole=False)
        alone = parts[0].systems[-1]
        assert list(alone.bars) == list(system.bars)
        assert contents(alone) == contents(system), f"from measure {own[0]}"


@pytest.mark.slow
@pytest.mark.parametrize("options", [AS_ENCODED, EngravingOptions(semitones=3)])
def test_clefs_keys_and_long_lines_reach_into_a_batch(engraver, edition_of, options):
    assert_each_system_is_the_same_alone(engraver, edition_of(FAR_REACHING), options)


@pytest.mark.slow
@pytest.mark.parametrize("options", [AS_ENCODED, EngravingOptions(hidden=frozenset({(0, "1"), (0, "9")}))])
def test_resting_and_hidden_staves_are_left_out_of_a_batch(engraver, edition_of, options):
    assert_each_system_is_the_same_alone(engraver, edition_of(changing_orchestra()), options)


@pytest.mark.slow
@pytest.mark.parametrize("name", ODD_SECTIONS)
def test_what_depends_on_far_measures_is_drawn_as_in_the_whole(engraver, edition_of, name):
    assert_each_system_is_the_same_alone(engraver, edition_of(mei(ODD_SECTIONS[name] + bars(51, 70))))


@needs_corpus
@pytest.mark.parametrize("name", ["v4_Joplin_Maple_leaf_Rag.mei", "v2_Handel_Arie.mei", "v51_Beethoven_Op18_No1.mei"])
def test_batches_of_real_scores_look_like_the_whole(engraver, edition_of, name):
    assert_each_system_is_the_same_alone(engraver, edition_of((CORPUS / "scores" / name).read_bytes()), step=3)


@pytest.mark.slow
@pytest.mark.parametrize("options", [AS_ENCODED, EngravingOptions(screen_height=9000)])
def test_batches_follow_each_other_with_every_bar_once(engraver, edition_of, options):
    data = edition_of(mei(bars(1, 90))).snapshot.data
    parts = []
    while (start := parts[-1].measures.stop if parts else 0) < 90:
        parts += engraver.engrave(EngravingOrder(data, 0, 0, WIDTH, options, Batch(start, 90, 2)), tries_whole=False)
    assert [[*part.systems[-1].bars] for part in parts] == [[f"m{n + 1}" for n in part.measures] for part in parts]
    assert [n for part in parts for n in part.measures] == list(range(90))


@pytest.mark.slow
def test_a_batch_that_meets_others_leaves_no_bar_stretched_across_the_page(engraver, edition_of):
    order = EngravingOrder(edition_of(mei(bars(1, 90))).snapshot.data, 0, 0, WIDTH)
    full = len(engraver.engrave(order._replace(batch=Batch(10, 90, 1)))[0].measures)
    parts = engraver.engrave(order._replace(batch=Batch(10, 11 + 2 * full, 3)))
    assert parts[-1].measures.stop == 11 + 2 * full
    assert min(len(part.measures) for part in parts) > full / 2


def test_an_excerpt_holds_only_the_measures_that_matter(edition_of):
    edition = edition_of(FAR_REACHING)
    excerpt = MovementCutter(edition.document, edition.score.movements[0].element).cut(39, 41)
    first, clef_and_keys, pedal_and_syllable, slur_around = [1], [10, 11, 32], [31, 37], [14, 44]
    needed = sorted([*first, *clef_and_keys, *pedal_and_syllable, *slur_around, 39, 40, 41, 42])
    assert [int(one.get("n")) for one in excerpt.iter("measure")] == needed
