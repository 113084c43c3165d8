import csv
from itertools import pairwise

import pytest

from player.base.assets import DEMO
from player.base.clock import length_text
from player.cli import main
from player.compare import curves
from player.project.edition import Edition
from player.sync.switching import corresponding_s
from tests.builders import CORPUS, bar, mei, needs_corpus, points, recording

ENDINGS = bar(1) + '<ending n="1">' + bar(2, 'right="rptend"') + f'</ending><ending n="2">{bar(3)}</ending>' + bar(4)
WITH = recording(points((1, "m1"), (3, "m2"), (5, "m1"), (7, "m3"), (9, "m4")))
WITHOUT = recording(points((10, "m1"), (14, "m3"), (18, "m4")))
REAL = {
    "chopin-two-pianists.mei": ("vienna-chopin-op10-3-p01", "vienna-chopin-op10-3-p11"),
    "haydn-with-and-without-repeat.mei": ("asap-haydn32-1-repeat", "asap-haydn32-1-norepeat"),
}


def tempo_rows(path, tmp_path, *arguments):
    assert main(["export", str(path), "--to", "tempo", "-o", str(tmp_path / "out.csv"), *arguments]) == 0
    return list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))


def test_a_switch_lands_sensibly_when_only_one_takes_the_repeat(edition_of):
    taking, leaving = edition_of(mei(ENDINGS, WITH + WITHOUT)).timelines
    assert [corresponding_s(taking, leaving, seconds) for seconds in (0.5, 2, 3.5, 6, 7.5)] == [9.5, 12, 15, 12, 15]
    # The second time through, since that is the one that goes on to the second ending.
    assert corresponding_s(leaving, taking, 12) == 6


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


def test_sections_give_duration_tempo_and_repeats():
    edition = Edition.open(DEMO)
    found = curves.sections(edition.score, edition.timelines)
    assert [one.name for one in found] == ["A (bars 1–16)", "B (bars 17–32)"]
    piano, harpsichord = (
        curves.timing_of(found[1], curves.measurements(edition.score, edition.routes, t, {}, False))
        for t in edition.timelines
    )
    assert (piano.times, harpsichord.times) == (1, 2)
    assert harpsichord.tempo == pytest.approx(60 * 96 / harpsichord.seconds)


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")])
def test_the_chart_is_written_in_the_format_of_its_name(qapp, tmp_path, suffix, start):
    assert main(["export", str(DEMO), "--to", "tempo", "-o", str(path := tmp_path / f"chart.{suffix}")]) == 0
    assert path.read_bytes().startswith(start)
    assert suffix != "svg" or "Harpsichord (synthesised)" in path.read_text(encoding="utf-8")


@needs_corpus
@pytest.mark.parametrize("name", REAL)
def test_real_performances_switch_on_the_beat_and_have_the_true_tempo(tmp_path, name):
    edition, rows = Edition.open(CORPUS / "ready" / name), tempo_rows(CORPUS / "ready" / name, tmp_path)
    for source, target in (edition.timelines, edition.timelines[::-1]):
        for seconds in (one.begin_s + 0.4 * (one.end_s - one.begin_s) for one in source.score_map.passes):
            there = target.score_map.position(corresponding_s(source, target, seconds))
            assert there[1:3] == pytest.approx(source.score_map.position(seconds)[1:3], abs=1e-3)
    for timeline, case in zip(edition.timelines, REAL[name], strict=True):
        truth = [
            float(row["seconds"])
            for row in csv.DictReader((CORPUS / "align" / case / "truth.csv").read_text().splitlines())
        ]
        # The Étude is in 2/4 after an eighth's pickup; the sonata is in 4/4.
        quarters = [0.5, *[2] * 30] if "chopin" in name else [4] * 200
        wanted = [
            60 * length / (later - seconds) for (seconds, later), length in zip(pairwise(truth), quarters, strict=False)
        ]
        assert [float(row["tempo"]) for row in rows if row["recording"] == timeline.name][:-1] == pytest.approx(
            wanted, abs=0.01
        )


def test_a_section_ends_with_its_clip_and_its_length_is_rounded(edition_of):
    edition = edition_of(mei(None, recording(points((0, "m1"), (14, "m8")) + '<clip label="A" begin="2" end="6"/>')))
    found = curves.sections(edition.score, edition.timelines)
    by_bar = curves.measurements(edition.score, edition.routes, edition.timelines[0], {}, False)
    assert [(one.name, length_text(curves.timing_of(one, by_bar).seconds, 1)) for one in found] == [
        ("Bars 1–1", "0:02.0"),
        ("A (bars 2–3)", "0:04.0"),
        ("Bars 4–8", "0:10.0"),
    ]
