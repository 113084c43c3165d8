import pytest

import player
from player.cli import main
from tests.builders import bars, mei, points, recording
from tests.editing.repeated_piece import REPEAT, WITH_REPEAT, WITHOUT, extents


@pytest.fixture
def path(write):
    return write(mei(bars(1, 8, REPEAT), WITH_REPEAT + WITHOUT))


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


def test_timed_rows_become_spans_on_the_bars_that_sound_then(write, tmp_path):
    score = write(mei(None, recording(points((10, "m1"), (24, "m8")), 'end="26"')))
    labels, out = write("10\t18\tA\n18\t22\tB\n", "labels.txt"), tmp_path / "out.mei"
    assert main(["import", str(score), str(labels), "--as", "spans", "-o", str(out)]) == 0
    assert extents(player.open(out)) == [("form", "A", "1", 1, "4", 5), ("form", "B", "5", 1, "6", 5)]
