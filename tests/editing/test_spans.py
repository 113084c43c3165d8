import difflib
import re

import pytest

import player
from tests.builders import bars, mei
from tests.editing.repeated_piece import REPEAT, WITH_REPEAT, WITHOUT, extents


@pytest.fixture
def path(write):
    return write(mei(bars(1, 8, REPEAT), WITH_REPEAT + WITHOUT))


def played(one):
    return [(band.span.label, round(band.begin, 2), round(band.end, 2)) for band in one.spans]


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
