"""Correcting the bars of printed pages."""

import re
from random import Random

import pytest

import player
from player.base.problems import PlayerError
from player.cli import main
from player.editing import meters, printed_bars, zones
from player.mei.writer import write_document
from player.omr.model import RecognisedBar
from player.pages.model import Region
from player.project.edition import Edition
from player.project.inspect_report import describe
from tests.builders import bars as encoded_bars
from tests.builders import mei, points, recording
from tests.editing.corrections import barline_corrections, other_corrections
from tests.printed import facsimile, with_pages, zoned
from tests.validity import needs_jing, schema_errors

NOTES = {3: '<annot xml:id="a3">Third</annot>', 6: '<annot xml:id="a6" startid="#m6">Sixth</annot>'}
TIMED = recording(points(*((2 * n, f"m{n + 1}") for n in range(12))))


@pytest.fixture
def edition(edition_of):
    return edition_of(zoned(12, TIMED, NOTES))


def numbers(edition):
    return " ".join(edition.score.bar_labels)


def played(edition):
    return " ".join(edition.score.bar_label(bar) for bar in edition.score.order)


def measure(edition, number):
    return edition.document.ids[f"m{number}"]


def cues(edition):
    return [(cue.annotation.text, cue.seconds) for cue in edition.timelines[0].cues]


def test_a_new_barline_makes_a_bar_and_points_and_annotations_stay_with_theirs(edition):
    printed_bars.set_barline(edition, measure(edition, 2), "dbl")
    source = edition.facsimiles[0]
    zones.add_barline(edition, source, source.zones[1], 0.4)
    assert numbers(edition) == "1 2 3 4 5 6 7 8 9 10 11 12 13"
    assert [bar.element.get("right") for bar in edition.score.bars[1:3]] == [None, "dbl"]
    assert [one.begin_s for one in edition.timelines[0].score_map.passes[:4]] == [0, 2, 3, 4]
    assert cues(edition) == [("Third", 4), ("Sixth", 10)]
    assert [(one.region.left, one.region.right) for one in edition.facsimiles[0].zones[1:3]] == [(0.3, 0.4), (0.4, 0.5)]


def test_removing_a_barline_joins_the_bars_and_keeps_their_annotations(edition):
    source = edition.facsimiles[0]
    zones.remove_barline(edition, source, source.zones[4], source.zones[5])
    assert numbers(edition) == "1 2 3 4 5 6 7 8 9 10 11"
    assert [one.begin_s for one in edition.timelines[0].score_map.passes[3:6]] == [6, 8, 12]
    assert cues(edition) == [("Third", 4), ("Sixth", 10)]
    assert not [problem for problem in edition.problems if "was not found" not in problem.message]


def test_a_page_that_is_left_out_passes_its_annotations_on(edition):
    source = edition.facsimiles[0]
    zones.remove_zones(edition, source, source.zones[:8], "Leave out")
    assert numbers(edition) == "1 2 3 4"
    assert cues(edition) == [("Third", 16), ("Sixth", 16.25)]
    with pytest.raises(PlayerError, match="annotations would have no place"):
        zones.remove_zones(edition, edition.facsimiles[0], edition.facsimiles[0].zones, "Leave out")
    assert len(edition.facsimiles[0].zones) == 4


@pytest.mark.parametrize(("leaf", "top", "position"), [(0, 0.01, 0), (0, 0.33, 4), (0, 0.8, 8), (1, 0.8, 12)])
def test_a_drawn_system_takes_its_place_in_reading_order(edition, leaf, top, position):
    region = Region(0.1, top, 0.9, top + 0.08)
    zones.add_system(edition, edition.facsimiles[0], leaf, [RecognisedBar(region)])
    assert edition.facsimiles[0].zones_by_bar[position][0].region == pytest.approx(region, abs=1e-3)
    assert numbers(edition) == " ".join(map(str, range(1, 14)))


def test_the_first_system_of_a_manuscript_starts_the_score(edition_of):
    edition = edition_of(with_pages(mei(body="").replace("<body></body>", ""), facsimile(1)))
    zones.add_system(edition, edition.facsimiles[0], 0, [RecognisedBar(Region(0.1, 0.5, 0.9, 0.6))])
    assert numbers(edition) == "1"


def test_the_numbers_follow(edition):
    printed_bars.set_upbeat(edition, measure(edition, 1), True)
    assert (numbers(edition), edition.score.bars[0].quarters) == ("0 1 2 3 4 5 6 7 8 9 10 11", 1)
    printed_bars.set_number(edition, measure(edition, 9), "40")
    printed_bars.set_rested_bars(edition, measure(edition, 3), 4)
    assert (numbers(edition), edition.score.bars[2].quarters) == ("0 1 2 6 7 8 9 10 43 44 45 46", 16)
    printed_bars.set_number(edition, measure(edition, 10), "43a")
    assert numbers(edition).endswith("43 43a 44 45")
    source = edition.facsimiles[0]
    zones.add_barline(edition, source, source.zones[9], source.zones[9].region.middle_x)
    source = edition.facsimiles[0]
    zones.add_barline(edition, source, source.zones[0], 0.2)
    assert numbers(edition).endswith("44 44a 44a2 45 46")


def meters_of(edition):
    return " ".join(meters.meter_text(bar) or "-" for bar in edition.score.bars[:7])


def test_a_meter_holds_to_the_next_and_gives_the_true_tempo(edition_of, write, capsys):
    edition = edition_of(re.sub(r' meter\.\w+="\w+"', "", zoned(12, TIMED)))

    def tempi():
        path = write(write_document(edition.history), "saved.mei")
        assert main(["export", str(path), "--to", "tempo", "-o", str(path.with_suffix(".csv"))]) == 0
        rows = player.open(path).recordings[0].tempo()
        return [round(row["tempo"], 2) for row in rows[:7:3]], "meter is not set" in capsys.readouterr().err

    assert tempi() == ([120, 120, 120], True)
    meters.set_meter(edition, measure(edition, 4), "6 / 8")
    assert (meters_of(edition), edition.score.lacks_meter) == ("- - - 6/8 6/8 6/8 6/8", True)
    for text in ("3/4", "2/4"):
        meters.set_meter(edition, measure(edition, 1), text)
    meters.set_meter(edition, measure(edition, 7), "C")
    assert tempi() == ([60, 90, 120], False)
    assert len(edition.document.root.xpath("//section/scoreDef")) == 3
    for text in ("", "3", "0/4", "3/5", "three"):
        with pytest.raises(PlayerError, match="such as 3/4"):
            meters.set_meter(edition, measure(edition, 1), text)


def test_the_tempo_of_a_printed_pickup_counts_as_estimated(edition, write):
    printed_bars.set_upbeat(edition, measure(edition, 1), True)
    rows = player.open(write(write_document(edition.history), "saved.mei")).recordings[0].tempo()
    assert [row["measured"] for row in rows[:2]] == [False, True]


def test_what_stands_on_a_beat_keeps_its_time_in_another_meter(edition_of):
    marks = '<annot tstamp="3">Half</annot><annot type="key" label="G" tstamp="2" tstamp2="2m+4"/>'
    edition = edition_of(zoned(12, TIMED, {2: marks + '<harm staff="1" tstamp="4">V</harm>'}))
    for number, text in ((1, "2/4"), (3, "6/8")):
        meters.set_meter(edition, measure(edition, number), text)
    (band,) = edition.timelines[0].span_bands
    assert (cues(edition), band.begin_s, round(band.end_s, 3)) == ([("Half", 3)], 2.5, 7.5)
    assert edition.chords[0].element.get("tstamp") == "2.5"


def test_a_meter_stays_with_its_bar_through_other_corrections(edition):
    for number, text in ((1, "2/4"), (4, "3/4"), (6, "6/8")):
        meters.set_meter(edition, measure(edition, number), text)
    for number, ending in ((3, "1"), (4, "1"), (4, ""), (3, ""), (6, "2"), (6, "")):
        printed_bars.set_ending(edition, measure(edition, number), ending)
        assert meters_of(edition) == "2/4 2/4 2/4 3/4 3/4 6/8 6/8"
    for change in (printed_bars.start_movement, printed_bars.join_movement):
        change(edition, measure(edition, 4))
        assert meters_of(edition) == "2/4 2/4 2/4 3/4 3/4 6/8 6/8"
    source = edition.facsimiles[0]
    zones.remove_zones(edition, source, source.zones[3:4], "Remove")
    assert meters_of(edition) == "2/4 2/4 2/4 3/4 6/8 6/8 6/8"


def test_repeats_endings_and_jumps_set_the_order(edition):
    printed_bars.set_repeat_start(edition, measure(edition, 2), True)
    printed_bars.set_barline(edition, measure(edition, 4), "rptend")
    for number, ending in ((4, "1"), (3, "1"), (5, "2")):
        printed_bars.set_ending(edition, measure(edition, number), ending)
    printed_bars.set_jump(edition, measure(edition, 7), "Segno", True)
    printed_bars.set_jump(edition, measure(edition, 8), "Fine", True)
    printed_bars.set_jump(edition, measure(edition, 12), "D.S. al Fine", True)
    assert played(edition) == "1 2 3 4 2 5 6 7 8 9 10 11 12 7 8"
    assert len(edition.document.all_named("ending")) == 2
    printed_bars.set_ending(edition, measure(edition, 3), "")
    printed_bars.set_jump(edition, measure(edition, 12), "D.S. al Fine", False)
    assert played(edition) == "1 2 3 4 2 3 5 6 7 8 9 10 11 12"


def test_a_movement_is_begun_and_joined_again(edition):
    printed_bars.start_movement(edition, measure(edition, 9))
    printed_bars.name_movement(edition, measure(edition, 9), "Adagio")
    assert (numbers(edition), edition.score.movement_name(1)) == ("1 2 3 4 5 6 7 8 1 2 3 4", "Adagio")
    printed_bars.join_movement(edition, measure(edition, 9))
    assert (numbers(edition), len(edition.score.movements)) == ("1 2 3 4 5 6 7 8 9 10 11 12", 1)


def with_notes():
    linked = {n: f'facs="#z{n - (n > 2)}"' for n in range(1, 10)}
    return with_pages(mei(encoded_bars(1, 9, linked)), facsimile(8))


def test_in_a_score_with_notes_only_the_zones_change(edition_of):
    edition = edition_of(with_notes())

    def shown():
        return [zone.bars for zone in edition.facsimiles[0].zones]

    score, source = edition.score, edition.facsimiles[0]
    zones.add_barline(edition, source, source.zones[1], 0.4)
    assert shown()[:4] == [[0], [1], [2], [3]]
    source = edition.facsimiles[0]
    zones.remove_barline(edition, source, *source.zones[3:5])
    assert shown()[3] == [3, 4]
    source = edition.facsimiles[0]
    zones.show_from(edition, source, source.zones[4], 4)
    assert shown()[3:] == [[3, 4], [4], [5], [6], [7]]
    assert edition.score is score
    with pytest.raises(PlayerError, match="this score has notes"):
        printed_bars.set_barline(edition, measure(edition, 1), "rptend")


def random_edit(edition, chance):
    edits = barline_corrections(edition, chance) + other_corrections(edition, chance)
    try:
        chance.choice(edits)()
    except PlayerError:
        return
    edition.settle()


def report(edition):
    return {key: value for key, value in describe(edition, edition.as_written, []).items() if key != "problems"}


def edited(write, text, seed):
    edition, chance = Edition.open(write(text)), Random(seed)
    for _ in range(30):
        random_edit(edition, chance)
    return edition


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_random_corrections_read_back_alike_lose_no_text_and_are_undone(write, seed):
    text = with_notes() if seed % 5 == 0 else zoned(12, TIMED, NOTES)
    edition = edited(write, text, seed)
    again = Edition.open(write(write_document(edition.history), "again.mei"))
    assert report(again) == report(edition)
    assert len(again.annotations) == text.count("<annot")
    assert [
        problem.message for problem in again.problems if "points at" in problem.message or "facs" in problem.message
    ] == []
    while edition.history.done:
        edition.history.undo()
    assert write_document(edition.history) == text.encode()


@needs_jing
@pytest.mark.parametrize("version", ["3.0.0", "4.0.1", "5.1"])
def test_random_corrections_stay_valid(write, version):
    text = zoned(12, "", NOTES, version)
    paths = [write(write_document(edited(write, text, seed).history), f"{seed}.mei") for seed in range(12)]
    assert schema_errors(version, write(text), *paths) == []
