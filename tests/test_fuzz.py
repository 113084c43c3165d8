"""Damaged input gets a message, never a traceback. FUZZ_ROUNDS and FUZZ_SEED make a longer or another run."""

import os
import random
import re
from contextlib import suppress

import pytest
from lxml import etree

import player
from player.formats.exporting import export_text
from player.formats.tempo_table import as_csv, measure, tempo_rows
from player.mei.scanner import scan
from player.mei.timevalues import FRAME_RATES, TimeValueError, Units, read_time
from player.project.edition import Edition
from player.project.report import describe
from tests.builders import bar, bars, mei, points, recording, write_silence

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
        root = etree.fromstring(source.encode())
        slots = [(element, name) for element in root.iter() for name in element.attrib if "}" not in name]
        changes = [
            (e, name, chance.choice([damaged(e.get(name), chance), *PIECES])) for e, name in chance.sample(slots, 4)
        ]
        for element, name, value in changes:
            element.set(name, value.replace("\0", ""))
        edition = Edition.open(write(etree.tostring(root)))
        assert len(describe(edition, edition.timelines[0], [1.0, 4.0])["written"]) >= 3
        assert edition.snapshot.written_sequence.tones
        if timed := [one for one in edition.timelines if one.score_map.passes]:
            rows = as_csv(tempo_rows(edition, measure(edition, timed, False, {}))).splitlines()[1:]
            assert 0 < len(rows) <= len(export_text(edition, timed[0], "bars").splitlines())
            assert not re.search(r"\b(nan|inf)\b", "\n".join(rows))
            exported += 1
    assert exported > ROUNDS / 2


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
