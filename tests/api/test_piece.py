from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import player
from player.mei.read_performance import PerformanceReader
from player.mei.writer import write_document
from tests.builders import mei, points, recording

PIECE = mei(None, recording(points((0, "m1"), (2, "m2")) + '<when absolute="16" type="end"/><clip begin="0" end="4"/>'))
WRONG = """
player.open(None)
player.open("a\\0b")
one.export("tilia", path, "clip")
one.export("TiLiA", path)
one.export("bars", 3)
one.align("notes")
one.import_data(path, "bar")
one.import_data(path, counting="performed")
one.import_data(path, pickup="no")
one.cut(path, overwrite="no")
one.add_clip("1", 2)
one.add_clip(1, 2, 3)
one.add_clip(True, 2)
one.add_point(None)
one.add_point(float("nan"))
one.add_point(10**400)
one.add_point(1, 3)
one.add_point(1, [None])
one.add_point(1, one.bars[0])
one.add_point(1, piece.bars[0]._replace(position=99))
one.add_take(7)
one.annotate(1, None)
one.annotate(1, "Text", author=5)
one.label = 5
one.clips[0].type = None
one.clips[0].split("2")
one.clips[0].move(end=[3])
one.clips[0].merge(one.points[0])
one.clips[0].link([])
one.points[1].make_relative(player.open(source).recordings[0].points[0])
piece.annotate("m1", b"Text")
piece.add_recording(label=5)
piece.step(None)
piece.save(3)
with piece.step("Both"): piece.undo()
"""


@pytest.mark.parametrize("line", WRONG.strip().splitlines())
def test_a_wrong_choice_or_type_is_refused_and_changes_nothing(write, tmp_path, line):
    piece = player.open(source := write(PIECE))
    names = {"player": player, "piece": piece, "one": piece.recordings[0], "source": source}
    with pytest.raises(player.PlayerError, match=r"must be|is not a|inside a step"):
        exec(line, names | {"path": write("0\n2\n", "out.csv")})
    assert (write_document(piece._edition.history), (tmp_path / "out.csv").read_text()) == (PIECE.encode(), "0\n2\n")


def test_any_kind_of_number_is_a_time(write):
    one = player.open(write(PIECE)).recordings[0]
    assert [one.add_point(time).time for time in (Fraction(3, 2), np.float32(2.5), np.int64(3), Decimal("4.5"))] == [
        1.5, 2.5, 3, 4.5,
    ]  # fmt: skip


def test_a_run_of_edits_does_not_read_the_whole_file_for_each(write, monkeypatch):
    piece, reads, read = player.open(write(PIECE)), [], PerformanceReader.read
    one = piece.recordings[0]
    monkeypatch.setattr(PerformanceReader, "read", lambda self: reads.append(1) or read(self))
    notes = [one.annotate(n / 10, "Text") for n in range(40)]
    made = [one.add_point(n / 10, "m1n1") for n in range(40)]
    clips = [one.add_clip(n, n + 1) for n in range(40)]
    for note, point in zip(notes, made, strict=True):
        point.move(point.time + 0.01)
        note.delete()
        point.delete()
    for clip in clips:
        clip.move(end=clip.end + 1)
        clip.split(clip.begin + 1).delete()
    assert len(reads) < 6
    assert (len(one.points), len(one.clips), piece.annotations) == (3, 41, [])
