"""Spans and chord labels, through the API and the commands."""

import difflib
import re

import pypdfium2
import pytest
from lxml import etree
from PIL import Image

import player
from player.cli import main
from player.score.chords import glyphs_of
from tests.builders import bars, mei, points, recording
from tests.printed import zoned

REPEAT = {4: 'right="rptend"'}
WITH_REPEAT = recording(points((0, "m1"), (8, "m1"), (16, "m5"), (22, "m8")), 'end="24"')
WITHOUT = recording(points((0, "m1"), (4, "m5"), (7, "m8")), 'end="8"')
HOSTILE = '</text><script>&amp;"x"'


@pytest.fixture
def path(write):
    return write(mei(bars(1, 8, REPEAT), WITH_REPEAT + WITHOUT))


def played(one):
    return [(band.span.label, round(band.begin, 2), round(band.end, 2)) for band in one.spans]


def extents(piece):
    return [(s.layer, s.label, s.start.bar.n, s.start.beat, s.end.bar.n, s.end.beat) for s in piece.spans]


def test_a_span_is_written_once_and_holds_in_every_recording_and_pass(path):
    piece = player.open(path)
    piece.add_span("m1", "m4", "A")
    piece.add_span(("m4", 3), ("m5", 3), "bridge", layer="cadence")
    piece.add_span("m3", "m6", "over the repeat", layer="key")
    first, second = piece.recordings
    assert played(second) == [("A", 0, 4), ("over the repeat", 2, 6), ("bridge", 3.5, 4.5)]
    assert played(first) == [
        *(("A", 0, 8), ("over the repeat", 4, 8), ("bridge", 7, 8)),
        *(("A", 8, 16), ("over the repeat", 12, 20), ("bridge", 15, 17)),
    ]


def test_only_the_edit_is_in_the_diff(path):
    before = path.read_text(encoding="utf-8").replace("><", ">\n<")
    path.write_text(before, encoding="utf-8")
    piece = player.open(path)
    piece.add_span("m2n2", "m3n1", "x", layer="motif", staves=[1])
    piece.add_chord(("m2", 2.5), "V65")
    piece.save()
    changes = difflib.ndiff(before.splitlines(), path.read_text(encoding="utf-8").splitlines())
    assert [re.sub(r' xml:id="\S+"', "", line) for line in changes if line[0] in "+-"] == [
        '+ <annot type="motif" label="x" tstamp="2" tstamp2="1m+2" staff="1"/>',
        '+ <harm staff="1" tstamp="2.5" place="below">V65</harm>',
    ]


def test_splitting_and_merging_keep_the_text(path):
    piece = player.open(path)
    first = piece.add_span("m1", "m8", "A")
    first.edit("One")
    second = first.split(("m3", 2))
    second.edit("Two")
    assert extents(piece) == [("form", "A", "1", 1, "3", 2), ("form", "A", "3", 2, "8", 5)]
    assert (second.merge(first).text.split(), extents(piece)) == (["One", "Two"], [("form", "A", "1", 1, "8", 5)])
    with pytest.raises(player.PlayerError, match="must end after"):
        piece.add_span("m3", "m2")


def test_clips_of_a_repeat_become_one_span_and_come_back(path):
    piece = player.open(path)
    first, second = piece.recordings
    for begin, end, label in ((0.1, 7.9, "A"), (7.9, 16, "A, repeat"), (16, 24, "B")):
        first.add_clip(begin, end, label)
    first.clips_to_spans()
    assert (extents(piece), first.clips) == ([("form", "A", "1", 1, "4", 5), ("form", "B", "5", 1, "8", 5)], [])
    assert [(clip.label, clip.begin, clip.end) for clip in second.spans_to_clips()] == [("A", 0, 4), ("B", 4, 8)]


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


@pytest.mark.parametrize("flags", [["--to", "spans"], ["--to", "tilia", "--as", "spans"]])
def test_spans_come_back_from_a_table(path, tmp_path, flags):
    piece, table, out = player.open(path), tmp_path / "spans.csv", tmp_path / "out.mei"
    piece.add_span("m1", "m4", '=A, "é"')
    piece.add_span(("m2", 2.5), ("m3", 2), "1")
    piece.add_span("m5", "m8", "B")
    piece.add_span("m6", "m7", layer="").edit("Words")
    piece.save(tmp_path / "marked.mei")
    assert main(["export", str(tmp_path / "marked.mei"), *flags, "-o", str(table)]) == 0
    assert main(["import", str(path), str(table), "--as", "spans", "-o", str(out)]) == 0
    assert (extents(player.open(out)), player.open(out).spans[-1].text) == (extents(piece), "Words")


def test_a_table_of_spans_needs_no_recording_and_names_a_bad_row(write, tmp_path, capsys):
    score, table, out = write(mei()), tmp_path / "spans.csv", tmp_path / "out.mei"
    table.write_text("bar,end_bar,layer,label,staff\n1,4,key,C major,1.0\n")
    assert main(["import", str(score), str(table), "-o", str(out)]) == 0
    assert (extents(player.open(out)), player.open(out).recordings) == ([("key", "C major", "1", 1, "4", 5)], [])
    table.write_text("bar,end_bar,layer,label\n1,4,key,C major\n6,5,key,G major\n")
    assert main(["import", str(score), str(table), "-o", str(out)]) == 1
    assert "does not end after it begins" in capsys.readouterr().err


def test_an_example_holds_the_chosen_bars_and_their_marks(qapp, path, tmp_path, capsys):
    piece = player.open(path)
    piece.add_span("m1", "m2", "Outside")
    piece.add_span("m3", "m6", HOSTILE)
    piece.add_chord("m4", "IV")
    piece.save()
    for kind in ("svg", "png", "pdf"):
        assert main(["example", str(path), "--bars", "3-6", "-o", str(tmp_path / f"example.{kind}")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "example.pdf") as pdf:
        (page,) = pdf
        text = page.get_textpage().get_text_bounded()
    assert (HOSTILE in text, "IV" in text, "Outside" in text) == (True, True, False)
    assert not list(etree.parse(tmp_path / "example.svg").iter("{*}script"))
    with Image.open(tmp_path / "example.png") as picture:
        assert picture.convert("L").getextrema() == (0, 255)
    assert main(["example", str(path), "--bars", "7-30", "-o", str(tmp_path / "none.svg")]) == 1
    assert "30" in capsys.readouterr().err


def test_printed_pages_stay_black_under_a_form_diagram(qapp, write, tmp_path):
    for number in (1, 2):
        Image.new("L", (600, 800), 0).save(tmp_path / f"p{number}.png")
    piece = player.open(path := write(zoned(12, "")))
    piece.add_span(piece.bars[0], piece.bars[3], "A")
    piece.save()
    assert main(["handout", str(path), "-o", str(tmp_path / "handout.pdf")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "handout.pdf") as pdf:
        assert (pdf[0].render().to_numpy()[..., :3].max(axis=2) < 40).mean() > 0.1
