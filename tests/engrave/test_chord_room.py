import csv
from dataclasses import replace
from fractions import Fraction

import pytest

import player
from player.base.progress import no_progress
from player.engrave.chord_marks import label_width
from player.engrave.systems import AS_ENCODED, Box
from player.export.system_source import SystemSource
from player.project.edition import Edition
from tests.builders import CORPUS, mei, needs_corpus
from tests.chord_labels import CROWDED_BARS, HARMS, cramped, drawn_labels
from tests.engrave.helpers import engrave
from tests.orchestra import changing_orchestra

pytestmark = pytest.mark.slow


def labels_on_paper(edition, width, bars=None):
    movements = SystemSource.of_bars(edition, bars, None, AS_ENCODED).movements(width, no_progress)
    chords = [chord for chord in edition.chords if not bars or chord.place.bar in bars]
    return drawn_labels(edition.score, [one.system for movement in movements for one in movement.systems], chords)


@pytest.mark.parametrize("width", [12_000, 18_500, 33_000])
@pytest.mark.parametrize("bars", [None, range(2, 7)])
def test_the_music_makes_room_for_its_labels(edition_of, width, bars):
    assert cramped(labels_on_paper(edition_of(mei(CROWDED_BARS)), width, bars)) == []


def test_labels_of_a_staff_that_is_left_out_get_room_too(edition_of):
    edition = edition_of(changing_orchestra({20: HARMS.replace('staff="1"', 'staff="13"')}))
    labels = [mark for mark, _ in labels_on_paper(edition, 18_500)]
    assert [mark.box.right - mark.box.left for mark in labels] == pytest.approx(
        [label_width(mark.subject) for mark in labels]
    )


def test_nothing_of_the_room_is_drawn(edition_of):
    edition = edition_of(mei(CROWDED_BARS))
    systems = {id(one.system): one.system for _, one in labels_on_paper(edition, 20_000)}.values()
    assert all(run.text.isdigit() for system in systems for line in system.texts for run in line.runs)


def test_where_the_music_has_no_room_labels_shrink_and_stagger_within_their_bar(edition_of):
    edition = edition_of(mei(CROWDED_BARS))
    system = engrave(edition, 80_000)[-1].systems[-1]
    for bar_width, tiers, least_size in ((6000, 1, 0.6), (3200, 2, 0.45), (500, 2, 0.05)):
        # Like the bars of a printed page, these have no notes, and overlap.
        frames = {key: Box(n * bar_width, 0, (n + 1.05) * bar_width, 720) for n, key in enumerate(system.bars)}
        printed = replace(system, bars=frames, rows={}, shapes=[])
        marks = [mark for mark, _ in drawn_labels(edition.score, [printed], edition.chords)]
        assert len({mark.box.top for mark in marks}) == tiers
        assert all(least_size <= (mark.box.right - mark.box.left) / label_width(mark.subject) < 1 for mark in marks)


@needs_corpus
def test_each_chord_of_an_analysed_quartet_stands_under_its_beat(tmp_path):
    folder = CORPUS / "analyses" / "dcml"
    piece = player.open(folder / "n02op18-2_01.mxl")
    with (folder / "n02op18-2_01.harmonies.tsv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if row["chord"]:
                piece.add_chord(
                    (piece.bars[int(row["mc"]) - 1], 1 + 4 * float(Fraction(row["mc_onset"]))), row["chord"]
                )
    piece.save(tmp_path / "quartet.mei")
    edition = Edition.open(tmp_path / "quartet.mei")
    assert len(edition.chords) > 480
    for width in (12_000, 18_500, 33_000):
        assert cramped(labels_on_paper(edition, width)) == []
