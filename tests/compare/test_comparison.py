import pytest

from player.base.assets import DEMO
from player.base.clock import length_text
from player.cli import main
from player.compare import curves
from player.project.edition import Edition
from tests.builders import mei, points, recording
from tests.compare.helpers import tempo_rows


def test_tempo_is_measured_between_anchors_and_estimated_elsewhere(write, tmp_path):
    rows = tempo_rows(
        write(mei(None, recording(points((0, "m1"), (1, "m2"), (9, "m4")), 'label="=x" end="13"'))), tmp_path
    )
    assert [(row["recording"], row["tempo"], row["measured"]) for row in rows] == [
        ("'=x", "240.000", "yes"),
        *[("'=x", "60.000", "no")] * 3,
    ]


def test_beats_are_read_where_notes_are_anchored(write, tmp_path):
    content = points((0, "m1"), (1, "m1n2"), (1.5, "m1n3"), (3, "m2"), (5, "m3"))
    rows = tempo_rows(write(mei(None, recording(content))), tmp_path, "--by", "beat")
    assert [(float(r["beat"]), float(r["tempo"]), r["measured"]) for r in rows[:5]] == [
        (1, 60, "yes"), (2, 120, "yes"), (3, 80, "no"), (4, 80, "no"), (1, 120, "yes"),
    ]  # fmt: skip


def test_sections_give_duration_tempo_and_repeats(demo_without_clips):
    edition = Edition.open(demo_without_clips)
    found = curves.sections(edition.score, edition.timelines)
    assert [one.name for one in found] == ["A (bars 1–16)", "B (bars 17–32)"]
    piano, harpsichord = (
        curves.timing_of(found[1], curves.measurements(edition.score, edition.routes, t, {}, False))
        for t in edition.timelines
    )
    assert (piano.times, harpsichord.times) == (1, 2)
    assert harpsichord.tempo == pytest.approx(60 * 96 / harpsichord.seconds)


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")])
def test_the_chart_is_written_in_the_format_of_its_name(qapp, tmp_path, suffix, start):
    assert main(["export", str(DEMO), "--to", "tempo", "-o", str(path := tmp_path / f"chart.{suffix}")]) == 0
    assert path.read_bytes().startswith(start)
    assert suffix != "svg" or "Harpsichord (synthesised)" in path.read_text(encoding="utf-8")


def test_a_section_ends_with_its_clip_and_its_length_is_rounded(edition_of):
    edition = edition_of(mei(None, recording(points((0, "m1"), (14, "m8")) + '<clip label="A" begin="2" end="6"/>')))
    found = curves.sections(edition.score, edition.timelines)
    by_bar = curves.measurements(edition.score, edition.routes, edition.timelines[0], {}, False)
    assert [(one.name, length_text(curves.timing_of(one, by_bar).seconds, 1)) for one in found] == [
        ("Bars 1–1", "0:02.0"),
        ("A (bars 2–3)", "0:04.0"),
        ("Bars 4–8", "0:10.0"),
    ]
