"""Spans and stretches in tables: their layers, their bars, and times that are given twice."""

import random

import pytest

import player
from player.editing.spans import add_span
from player.score.model import Place
from player.score.spans import Passage
from tests.builders import bar, bars, mei, movement, recording

QUARTER = '<note dur="4" pname="c" oct="4"/>'


def measure(label, quarters=4, attributes="", layer=None):
    number = "" if label is None else f'n="{label}"'
    content = QUARTER * quarters if layer is None else layer
    return f'<measure {number} {attributes}><staff n="1"><layer n="1">{content}</layer></staff></measure>'


SPLIT = measure(0, 1) + measure(1) + measure(2, 3, 'right="rptend"') + measure(2, 1) + bars(3, 4)
FIRST_ENDING = measure(2, 4, 'right="rptend"')
SCORES = {
    "a split bar": movement(SPLIT),
    "a bar in three parts": movement(measure(1) + measure(2, 2) + measure(2, 1) + measure(2, 1) + measure(3)),
    "endings": movement(f'{bar(1)}<ending n="1">{FIRST_ENDING}</ending><ending n="2">{measure(2)}</ending>{bar(3)}'),
    "numbers that start again": movement("".join(map(measure, (1, 2, 3, 1, 2, 3)))),
    "bars without numbers": movement(measure(None, 1) + measure(1) + measure(2, 3) + measure(None, 1) + bars(3, 4)),
    "a long rest": movement(bar(1) + measure(2, layer='<multiRest num="3"/>') + bars(5, 6)),
    "odd names": movement("".join(map(measure, ("1", "1.2", "007", "X1", "8a")))),
    "two movements in 2/2": movement(SPLIT.replace("xml:id", "label"), 'meter.count="2" meter.unit="2"') * 2,
}


def spans_of(piece):
    return sorted((span.passage, span.layer, span.label) for span in piece._edition.spans)


@pytest.mark.parametrize("name", SCORES)
def test_exported_spans_come_back_in_the_same_places(write, tmp_path, name):
    text = mei(None, recording(), body=SCORES[name])
    piece = player.open(write(text))
    score = piece._edition.score
    starts = [Place(one.index, quarters) for one in score.bars for quarters in (0, 0.3333, one.quarters - 0.5)]
    ends = [Place(one.index, quarters) for one in score.bars for quarters in (0.6667, one.quarters)]
    chance = random.Random(1)
    passages = {Passage(start, chance.choice([end for end in ends if end > start])) for start in starts}
    passages |= {Passage(Place(end.bar), end) for end in ends}
    for count, passage in enumerate(sorted(passages)):
        if score.bars[passage.start.bar].movement == score.bars[passage.end.bar].movement:
            add_span(piece._edition, passage, f"S{count}", "form")
    piece.recordings[0].export("spans", tmp_path / "spans.csv")
    again = player.open(write(text, "again.mei"))
    again.recordings[0].import_data(tmp_path / "spans.csv")
    assert spans_of(again) == spans_of(piece)
    with pytest.raises(player.PlayerError, match="has all these sections already"):
        piece.recordings[0].import_data(tmp_path / "spans.csv")


def test_an_upbeat_may_be_counted_as_in_a_whole_bar(write):
    piece = player.open(write(mei(SPLIT, recording())))
    piece.recordings[0].import_data(write("bar,beat,end_bar,layer,label\n0,4,2,form,A\n2,4,4,form,B\n", "a.csv"))
    assert [passage[:2] for passage, _, _ in spans_of(piece)] == [((0, 0), (2, 3)), ((3, 0), (5, 4))]


def test_layers_that_differ_in_case_are_one(write):
    piece = player.open(write(mei(None, recording())))
    piece.add_span("m1", "m1", "A", layer="Harmonie")
    rows = "2,2,HARMONIE,B\n3,3,Form,C\n4,4,Thème,D\n5,5,THÈME,E\n"
    report = piece.recordings[0].import_data(write(f"bar,end_bar,layer,label\n{rows}", "a.csv"))
    assert [layer for _, layer, _ in spans_of(piece)] == ["Harmonie", "Harmonie", "form", "Thème", "Thème"]
    assert 'The kind "Form" was taken for "form".' in report


def test_a_refused_layer_names_its_row(write):
    piece = player.open(write(mei(None, recording())))
    with pytest.raises(player.PlayerError, match=r'line 3: .*"\?"'):
        piece.recordings[0].import_data(write("bar,end_bar,layer,label\n1,2,form,A\n3,4,form?,B\n", "a.csv"))
    assert spans_of(piece) == []


SPELLINGS = {
    "hh:mm:ss.ms": lambda seconds: f"00:00:{seconds:06.3f}",
    "ss.msec": str,
    "msec": lambda seconds: str(round(1000 * seconds)),
    "PAL": lambda seconds: f"00:00:{int(seconds):02}:{int(seconds % 1 * 25):02}",
}


@pytest.mark.parametrize("separator", ["\t", ","])
@pytest.mark.parametrize("has_headings", [False, True])
@pytest.mark.parametrize("parts", [2, 3])
@pytest.mark.parametrize(
    "spellings", [list(SPELLINGS)[:2], list(SPELLINGS)[:3], list(SPELLINGS), ["ss.msec", "msec"], ["ss.msec"]]
)
def test_times_as_elan_exports_them(write, spellings, parts, has_headings, separator):
    stretches = [(1.5, 4.5, "Opening"), (8.0, 10.0, "Close")]
    lines = []
    if has_headings:
        names = ("Begin Time", "End Time", "Duration")[:parts]
        lines.append([*(f"{name} - {spelling}" for name in names for spelling in spellings), "Sections"])
    for begin, end, label in stretches:
        times = [SPELLINGS[one](seconds) for seconds in (begin, end, end - begin)[:parts] for one in spellings]
        lines.append([*times, label] if has_headings else ["Sections", "", *times, label])
    take = player.open(write(mei(None, recording()))).recordings[0]
    take.import_data(write("".join(separator.join(line) + "\n" for line in lines), "a.txt"))
    assert [(clip.begin, clip.end, clip.label) for clip in take.clips] == stretches


def test_elans_annotations_may_be_numbers(write):
    text = "Verse\t\t00:00:01.500\t1.5\t00:00:04.500\t4.5\t1\nVerse\t\t00:00:08.000\t8.0\t00:00:10.000\t10.0\t2\n"
    take = player.open(write(mei(None, recording()))).recordings[0]
    take.import_data(write(text, "a.txt"))
    assert [(clip.begin, clip.end, clip.label) for clip in take.clips] == [(1.5, 4.5, "1"), (8, 10, "2")]
