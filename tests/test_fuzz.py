"""Damaged input gets a message, never a traceback. FUZZ_ROUNDS and FUZZ_SEED make a longer or another run."""

import csv
import io
import json
import os
import random
import re
from contextlib import suppress

import pytest
from lxml import etree

import player
from player.export.tempo_table import as_csv, measure, tempo_rows
from player.formats.exporting import export_text
from player.mei.source_ranges import scan
from player.mei.timevalues import FRAME_RATES, TimeValueError, Units, read_time
from player.pages import decoding
from player.pages.model import PageSource
from player.project.edition import Edition
from player.project.inspect_report import describe
from player.score.chords import glyphs_of
from tests.builders import bar, bars, mei, points, recording, write_silence
from tests.printed import blank_picture, zoned

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 200))
PIECES = [
    *"0159.,:;-+/\"'<>[]#\t\n\r \0²٣e",
    "nan",
    "inf",
    "1e999",
    "9" * 400,
    "9" * 5000,
    "null",
    "{}",
    "ms",
    "-1",
    "0/0",
]
TABLES = [
    "seconds,measure_id,measure_n\n0.5,m1,1\n2.5,m2,2\n4.5,m3,3\n",
    "0.5\t0.5\tdb,4/4\n1\t1\tb\n2.5\t2.5\tdb\n",
    "0.5\t2\tTheme\n2\t4\tAnswer\n",
    "FRAME,LABEL\n4000,1.1\n8000,1.2\n20000,2.1\n",
    "start;measure\n0.5;001.000\n2.5;002.000\n4;002.999\n",
    "time,measure,is_first_in_measure\n0.5,1,True\n1,1,False\n2.5,2,True\n",
    "start,end,level,label\n0,2,1,A\n2,4,1,B\n",
    "LABEL,TIME,FRAME\n1+0/1,0.5,0\n1+1/4,1,0\n2+0/1,2.5,0\n",
    'FILE "a.wav" WAVE\nTRACK 01 AUDIO\nTITLE "A"\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:03:40\n',
    "[[0,0.5],[1,2.5],[1,3,240],[2,4.5]]",
    '<sv><data><model sampleRate="100" dataset="0"/><dataset id="0"><point frame="50" duration="9" label="1.1"/>'
    '<point frame="250" label="2.1"/></dataset></data></sv>',
]


@pytest.fixture
def chance():
    return random.Random(int(os.environ.get("FUZZ_SEED", 1)))


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(text) + 1)
        text = text[:at] + chance.choice([*PIECES, "", text[at : at + 9] * 2]) + text[at + chance.choice((0, 1, 3)) :]
    return text


def with_odd_values(source, chance):
    root = etree.fromstring(source.encode())
    slots = [(element, name) for element in root.iter() for name in element.attrib if "}" not in name]
    for element, name in chance.sample(slots, 4):
        value = chance.choice([damaged(element.get(name), chance), chance.choice(PIECES)])
        element.set(name, value.replace("\0", ""))
    return etree.tostring(root)


def cells_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def test_time_values(chance):
    read = 0
    for _ in range(20 * ROUNDS):
        text = damaged(chance.choice(["00:01:05.250", "01:02:03;04", "npt=1.5min", "1200"]), chance)
        kind = chance.choice([None, "time", "smil", "byte", "midi", "mtc", *FRAME_RATES])
        with suppress(TimeValueError):
            assert 0 <= float(read_time(text, kind, Units(8000, lambda clicks: clicks / 960)).seconds) < 1e70
            read += 1
    assert read


def test_an_import_is_refused_whole_or_leaves_a_sound_file(chance, write, tmp_path):
    write_silence(tmp_path / "a.wav", 8)
    path = write(mei(bars(1, 4), recording('<avFile target="a.wav"/>')))
    for _ in range(ROUNDS):
        piece, text = player.open(path), damaged(chance.choice(TABLES), chance)
        try:
            piece.recordings[0].import_data(
                write(text, "data.csv"), chance.choice([None, "bars", "clips", "annotations"])
            )
        except player.PlayerError:
            assert not piece.recordings[0].points + piece.recordings[0].clips, text
        else:
            piece.save(tmp_path / "saved.mei")
            assert not [one for one in player.open(tmp_path / "saved.mei").problems if one.severity == "error"], text


def test_odd_attribute_values_do_not_stop_a_file_from_opening(chance, write):
    layer = (
        '<tuplet num="3" numbase="2"><note dur="8" dots="1" pname="c" oct="4" accid="s" vel="9"/></tuplet>'
        '<bTrem unitdur="16"><note dur="2" pname="d" oct="4" tie="i"/></bTrem><multiRest num="2"/>'
    )
    marks = (
        '<tempo tstamp="1" mm="60" mm.unit="4" mm.dots="1"/><hairpin tstamp="1" tstamp2="1m+2" form="cres" staff="1"/>'
        '<annot tstamp="2" staff="1">x</annot><octave dis="8" dis.place="above" staff="1" tstamp="1" tstamp2="0m+3"/>'
    )
    timed = '<when interval="2" since="#w" data="#m3"/><when xml:id="w" absolute="3"/>'
    timed += '<clip begin="1" end="5" startid="#m1"/>'
    source = mei(
        bars(1, 2, {2: 'right="rptend"'}) + bar(3, extra=marks, layer=layer),
        recording(points((0, "m1"), (2, "m2n2")) + timed, 'begin="0" end="20"'),
        definition='midi.bpm="100" keysig="2s" ppq="4"',
    )
    exported = 0
    for _ in range(ROUNDS):
        edition = Edition.open(write(with_odd_values(source, chance)))
        assert len(describe(edition, edition.timelines[0], [1.0, 4.0])["written"]) >= 3
        assert edition.snapshot.written_sequence.tones
        if timed := [one for one in edition.timelines if one.score_map.passes]:
            rows = cells_of(as_csv(tempo_rows(edition, measure(edition, timed, False, {}))))[1:]
            assert 0 < len(rows) <= len(cells_of(export_text(edition, timed[0], "bars")))
            assert not {"nan", "inf"} & {cell for row in rows for cell in row[3:]}
            exported += 1
    assert exported > ROUNDS / 2


def test_odd_zones_spans_and_tags_do_not_stop_a_file_from_opening(chance, write, tmp_path):
    blank_picture(tmp_path / "p1.png")
    analysis = (
        '<annot type="form" label="A" staff="1" tstamp="1" tstamp2="1m+5" startid="#m1" endid="#m2" plist="#m1 #m2">'
        '<p><rend fontstyle="italic" fontweight="bold">a</rend><ref target="https://example.org">b</ref></p></annot>'
        '<harm tstamp="2" staff="1" n="1" place="below">V7</harm>'
    )
    timed = points((0, "m1"), (2, "m2"), (4, "m3")).replace('data="#m2"', 'data="#m2" type="aligned-40"')
    source = zoned(4, recording(timed, 'type="pitch:-412c:0c" decls="#z1"'), {1: analysis})
    source = source.replace("<graphic ", '<graphic width="200px" height="300" ulx="0" uly="0" ')
    for _ in range(ROUNDS):
        path = write(with_odd_values(source, chance))
        edition, piece = Edition.open(path), player.open(path)
        report = describe(edition, edition.timelines[0], [1.0])
        assert all(0 <= side <= 1 for page in report["pages"] for one in page["bars"] for side in one["box"] or ())
        assert json.dumps(report, allow_nan=False)
        assert all(one.begin <= one.end for one in piece.recordings[0].spans)
        piece.add_span(piece.bars[2], piece.bars[3], "B")
        piece.save()
        assert "B" in [one.label for one in player.open(path).spans]


def test_a_chord_label_keeps_its_figures(chance):
    for _ in range(20 * ROUNDS):
        text = damaged(chance.choice(["bVII65/V", "f#: viio7(4)", "Bbmaj7#11/D", "ii%43", "6 #4 2"]), chance)
        shown = "".join(one.text + "".join(one.figures) for one in glyphs_of(text, chance.random() < 0.2))
        assert re.findall("[1-9]", shown) == re.findall("[1-9]", text), text


@pytest.mark.filterwarnings("ignore::UserWarning:PIL")
@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "pdf"])
def test_a_damaged_page_is_shown_or_refused(chance, tmp_path, suffix):
    blank_picture(whole := tmp_path / f"whole.{suffix}", (40, 60))
    shown = 0
    for number in range(ROUNDS // 4):
        data = bytearray(whole.read_bytes())
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(len(data))] = chance.choice([0, 255, 57, chance.randrange(256)])
        (path := tmp_path / f"{number}.{suffix}").write_bytes(data[: chance.choice([None, None, len(data) // 2])])
        with suppress(player.PlayerError):
            for index in range(len(decoding.page_sizes(path))):
                assert max(decoding.grey_page(PageSource(path, index), 50).size) <= 100
                shown += 1
    assert shown


def test_the_scanner_finds_the_elements_that_a_parser_finds(chance):
    source = "<!DOCTYPE a [<!-- ]> ' --><!ATTLIST a x CDATA '>]'>]>"
    source += "<a x='>'><?p <b> ?><b y=\"/\"/><![CDATA[<c>]]><!--<d>--><e >/</e ></a>"
    parser, compared = etree.XMLParser(resolve_entities=False), 0
    for _ in range(20 * ROUNDS):
        text = damaged(source, chance)
        with suppress(etree.XMLSyntaxError):
            elements = list(etree.fromstring(text.encode(), parser).iter(etree.Element))
            found = [etree.fromstring(text[span.start : span.end].encode(), parser).tag for span in scan(text)]
            assert found == [element.tag for element in elements], text
            compared += 1
    assert compared
