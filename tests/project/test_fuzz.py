"""Damaged input gets a message, never a traceback."""

import csv
import io
import json

import pytest
from lxml import etree

import player
from player.export.tempo_table import as_csv, measure, tempo_rows
from player.formats.exporting import export_text
from player.project.edition import Edition
from player.project.inspect_report import describe
from tests.builders import bar, bars, mei, points, recording
from tests.fuzzing import PIECES, ROUNDS, damaged
from tests.printed import blank_picture, zoned

pytestmark = pytest.mark.slow


def with_odd_values(source, chance):
    root = etree.fromstring(source.encode())
    slots = [(element, name) for element in root.iter() for name in element.attrib if "}" not in name]
    for element, name in chance.sample(slots, 4):
        value = chance.choice([damaged(element.get(name), chance), chance.choice(PIECES)])
        element.set(name, value.replace("\0", ""))
    return etree.tostring(root)


def cells_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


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
