"""What an edit leaves alone is kept. That it is also right is checked by the random edits."""

import pytest

import player
from player.editing import facsimiles, printed_bars, zones
from player.editing.found_bars import prepare_bars
from player.omr.model import RecognisedBar, RecognisedPage, RecognisedSystem
from player.pages.model import Region
from player.project.edition import Edition
from tests.builders import bars, mei, points, recording
from tests.editing.test_random_edits import assert_no_cache_is_stale
from tests.printed import zoned


@pytest.fixture
def book(write):
    """Twelve printed bars on two pages, as two movements."""
    edition = Edition.open(write(zoned(12)))
    printed_bars.start_movement(edition, edition.score.bars[6].element)
    return edition


def test_a_correction_keeps_the_other_movements_and_pages(book):
    bar = book.score.bars[0]
    source = book.facsimiles[0]
    zones.add_barline(book, source, source.zones[-1], source.zones[-1].region.middle_x)
    assert book.score.bars[0] is bar
    assert book.facsimiles[0].systems[0] is source.systems[0]
    assert len(book.score.bars) == len(book.facsimiles[0].zones) == 13


def test_a_kept_movement_moves_along_and_leaves_the_old_score_as_it_was(book):
    old = book.score
    source = book.facsimiles[0]
    zones.add_barline(book, source, source.zones[0], source.zones[0].region.middle_x)
    assert [bar.index for bar in book.score.bars] == list(range(13))
    assert [bar.index for bar in old.bars] == list(range(12))
    assert [zone.bars for zone in source.zones] == [[bar] for bar in range(12)]
    assert_no_cache_is_stale(book)


def test_a_da_capo_leads_into_a_kept_movement(book):
    printed_bars.set_jump(book, book.score.bars[5].element, "Fine", True)
    printed_bars.set_jump(book, book.score.bars[11].element, "D.C. al Fine", True)
    assert book.score.order == [*range(12), *range(6)]


@pytest.mark.parametrize("pages_change_meanwhile", [False, True])
def test_found_bars_are_read_before_they_are_written(write, pages_change_meanwhile):
    edition = Edition.open(write(zoned(12)))
    zones.remove_zones(edition, edition.facsimiles[0], edition.facsimiles[0].zones, "Remove")
    surfaces = edition.facsimiles[0].surfaces
    row = [RecognisedBar(Region(left, 0.1, left + 0.4, 0.2)) for left in (0.1, 0.5)]
    pages = [RecognisedPage([RecognisedSystem(row, [], [], 0.01, False, False, False)]) for _ in surfaces]
    found = prepare_bars(surfaces, pages, edition.history.new_id)
    if pages_change_meanwhile:
        with edition.history.step("Resize"):
            edition.history.set(surfaces[0].element, "lrx", "2000")
    step_count = len(edition.history.done)
    facsimiles.write_found_bars(edition, edition.facsimiles[0], found)
    (prepared,) = found.read_movements.values()
    assert (edition.score.bars[0] is prepared.bars[0]) != pages_change_meanwhile
    assert edition.facsimiles[0].zones[0].region.left == pytest.approx(0.1)
    assert len(edition.history.done) == step_count + 1
    for step in (edition.settle, edition.history.undo, edition.history.redo):
        step()
        assert_no_cache_is_stale(edition)


def test_an_edit_keeps_the_layers_and_the_analysis_that_it_leaves_alone(write):
    piece = player.open(write(mei(bars(1, 4), recording(points((0, "m1"), (6, "m4"))))))
    edition = piece._edition
    piece.add_span(piece.bars[0], piece.bars[1], "A")
    key = piece.add_span(piece.bars[0], piece.bars[3], "C", layer="key")
    before = edition.analysis
    form_lanes = edition.timelines[0].span_lanes["form"]
    key.label = "G"
    assert edition.analysis.layers["form"] is before.layers["form"]
    assert edition.timelines[0].span_lanes["form"] is form_lanes
    assert [band.label for band in edition.timelines[0].span_lanes["key"][0]] == ["G"]
    before = edition.analysis
    piece.recordings[0].add_point(1)
    assert edition.analysis is before


def test_problems_that_are_looked_for_a_few_at_a_time_are_all_found(write):
    whens = "".join(f'<when absolute="00:00:01" abstype="time" data="#gone{n}"/>' for n in range(900))
    path = write(mei(None, recording(whens)))
    edition = Edition.open(path)
    assert edition.look_for_some_problems()
    assert edition.problems == Edition.open(path).problems
    assert len(edition.problems) >= 900
    assert not edition.look_for_some_problems()


@pytest.mark.parametrize("index", [0, 255, 256, 300, 511, 767])
def test_a_table_of_many_points_is_patched_wherever_the_edit_lies(write, index):
    piece = player.open(write(mei(None, recording(points(*((n / 10, "m1") for n in range(768)))))))
    (one,) = piece.recordings
    for edit in (lambda: one.points[index].move(index / 10 + 0.01), lambda: one.points[index].delete(), piece.undo):
        edit()
        (timeline,) = piece._edition.timelines
        assert timeline.points == list(timeline.recording.points)
        assert timeline.table.members == set(timeline.points)
