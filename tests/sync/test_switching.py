import csv
from itertools import pairwise

import pytest

from player.project.edition import Edition
from player.sync.switching import corresponding_s
from tests.builders import CORPUS, bar, mei, needs_corpus, points, recording
from tests.compare.helpers import tempo_rows

ENDINGS = bar(1) + '<ending n="1">' + bar(2, 'right="rptend"') + f'</ending><ending n="2">{bar(3)}</ending>' + bar(4)
WITH = recording(points((1, "m1"), (3, "m2"), (5, "m1"), (7, "m3"), (9, "m4")))
WITHOUT = recording(points((10, "m1"), (14, "m3"), (18, "m4")))
REAL = {
    "chopin-two-pianists.mei": ("vienna-chopin-op10-3-p01", "vienna-chopin-op10-3-p11"),
    "haydn-with-and-without-repeat.mei": ("asap-haydn32-1-repeat", "asap-haydn32-1-norepeat"),
}


def test_a_switch_lands_sensibly_when_only_one_takes_the_repeat(edition_of):
    taking, leaving = edition_of(mei(ENDINGS, WITH + WITHOUT)).timelines
    assert [corresponding_s(taking, leaving, seconds) for seconds in (0.5, 2, 3.5, 6, 7.5)] == [9.5, 12, 15, 12, 15]
    # The second time through, since that is the one that goes on to the second ending.
    assert corresponding_s(leaving, taking, 12) == 6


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
