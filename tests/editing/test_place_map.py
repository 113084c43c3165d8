"""What is written on printed bars keeps its place on the page, and its order, while the bars are corrected."""

import re

import pytest

from player.base.problems import PlayerError
from player.editing import meters, printed_bars, zones
from player.mei.writer import write_document
from player.omr.model import RecognisedBar
from player.pages.model import Region
from player.project.edition import Edition
from tests.builders import points, recording
from tests.printed import zoned
from tests.validity import needs_jing, schema_errors

TIMES = points(*((2 * n, f"m{n + 1}") for n in range(12)))


def harms(**beats):
    return "".join(f'<harm staff="1" tstamp="{beat}">{text}</harm>' for text, beat in beats.items())


def span(label, extent):
    return f'<annot type="form" label="{label}" {extent}/>'


@pytest.fixture(params=["with a meter", "without a meter"])
def scan(request, edition_of):
    def open_scan(extra, timing=TIMES):
        text = zoned(12, recording(timing), extra)
        return edition_of(text if request.param == "with a meter" else re.sub(r' meter\.\w+="\w+"', "", text))

    return open_scan


def beat(edition, place):
    return place.bar + 1, round(edition.score.bars[place.bar].beat_at(place.quarters), 2)


def chords(edition):
    return [(one.text, *beat(edition, one.place)) for one in edition.chords]


def spans(edition):
    return [(s.label, *beat(edition, s.passage.start), *beat(edition, s.passage.end)) for s in edition.analysis.spans]


def join(edition, number):
    """Removes the barline after this bar."""
    source = edition.facsimiles[0]
    zones.remove_barline(edition, source, *source.zones[number - 1 : number + 1])


def part(edition, number, x):
    source = edition.facsimiles[0]
    zones.add_barline(edition, source, source.zones[number - 1], x)


def remove(edition, first, last):
    source = edition.facsimiles[0]
    return zones.remove_zones(edition, source, source.zones[first - 1 : last], "Remove")


def test_joined_bars_keep_their_chords_and_spans_apart_and_can_be_parted_again(scan):
    across, second = span("x", 'tstamp="4" tstamp2="1m+2"'), span("B", 'startid="#m3" endid="#m3"')
    edition = scan({2: harms(I=1, IV=3) + across, 3: harms(V=1, vi=3) + second})
    before = chords(edition), spans(edition)
    join(edition, 2)
    assert chords(edition) == [("I", 2, 1), ("IV", 2, 2), ("V", 2, 3), ("vi", 2, 4)]
    assert spans(edition) == [("x", 2, 2.5, 2, 3.5), ("B", 2, 3, 2, 5)]
    part(edition, 2, 0.5)
    assert (chords(edition), spans(edition)) == before


def test_a_new_barline_deals_the_chords_out_and_takes_one_that_is_next_to_it(scan):
    edition = scan({2: harms(I=1, IV=2, V=3, vi=4) + span("A", 'startid="#m1" endid="#m2"')})
    part(edition, 2, 0.403)
    assert chords(edition) == [("I", 2, 1), ("IV", 2, 2.94), ("V", 3, 1), ("vi", 3, 2.94)]
    assert spans(edition) == [("A", 1, 1, 3, 5)]


def test_a_long_drag_leaves_the_marks_on_the_page_and_a_short_one_keeps_their_beats(scan):
    edition = scan({2: harms(I=1, IV=4), 3: harms(V=1, vi=3)})
    before, source = chords(edition), edition.facsimiles[0]
    zones.move_barline(edition, source, *source.zones[1:3], 0.505)
    assert chords(edition) == before
    edition.history.undo()
    source = edition.facsimiles[0]
    zones.move_barline(edition, source, *source.zones[1:3], 0.4)
    assert chords(edition) == [("I", 2, 1), ("IV", 3, 1.67), ("V", 3, 2.33), ("vi", 3, 3.67)]


def test_a_point_and_a_clip_on_a_removed_barline_go_on_timing_that_place(scan):
    edition = scan(
        {3: harms(V=1)}, points((0, "m1"), (2, "m2"), (5, "m3"), (6, "m4")) + '<clip begin="5" startid="#m3"/>'
    )
    join(edition, 2)
    assert edition.timelines[0].score_map.times_of(edition.chords[0].place) == [5]
    assert edition.targets.of_ids((edition.recordings[0].clips[0].startid,)).score_quarters == 6
    part(edition, 2, 0.5)
    assert [(one.begin_s, one.anchored) for one in edition.timelines[0].score_map.passes[1:3]] == [(2, True), (5, True)]
    assert edition.document.all_named("dir") == []


def test_an_annotation_on_bars_covers_the_same_part_of_the_page(scan):
    edition = scan({2: '<annot plist="#m2 #m3">Both</annot>'})
    part(edition, 3, 0.6)
    assert edition.annotations[0].passage.bars == range(1, 4)


def test_a_pickup_and_a_rest_keep_each_mark_at_its_share_of_the_bar(scan):
    edition = scan({1: harms(I=1, V=3) + span("x", 'tstamp="3" tstamp2="0m+5"')})
    before, first = (chords(edition), spans(edition)), edition.score.bars[0].element
    printed_bars.set_upbeat(edition, first, True)
    assert (chords(edition), spans(edition)) == ([("I", 1, 1), ("V", 1, 1.5)], [("x", 1, 1.5, 1, 2)])
    printed_bars.set_upbeat(edition, first, False)
    printed_bars.set_rested_bars(edition, first, 3)
    assert (chords(edition), spans(edition)) == ([("I", 1, 1), ("V", 1, 7)], [("x", 1, 7, 1, 13)])
    printed_bars.set_rested_bars(edition, first, 1)
    assert (chords(edition), spans(edition)) == before


def test_what_a_removed_system_held_lines_up_before_it_and_other_spans_are_shortened(scan):
    edition = scan(
        {
            3: span("into", 'startid="#m3" endid="#m6"'),
            4: harms(I=3),
            5: harms(IV=1),
            6: span("within", 'startid="#m6" endid="#m7"'),
            8: harms(V=1) + span("out", 'tstamp="3" tstamp2="2m+2"'),
            9: harms(vi=1),
        }
    )
    assert "has moved to the nearest bar" in remove(edition, 5, 8)
    assert chords(edition) == [("I", 4, 3), ("IV", 4, 4), ("V", 4, 4.67), ("vi", 5, 1)]
    assert spans(edition) == [("into", 3, 1, 4, 5), ("within", 4, 4.33, 4, 4.67), ("out", 5, 1, 6, 2)]


def test_the_last_bars_are_not_removed_with_chords_in_them(scan):
    edition = scan({2: harms(I=1)})
    with pytest.raises(PlayerError, match="chord labels and annotations would have no place"):
        remove(edition, 1, 12)
    assert chords(edition) == [("I", 2, 1)]


def test_a_correction_that_leaves_no_room_between_two_chords_is_refused(scan):
    edition = scan({1: harms(I=2, V=2.0001)})
    with pytest.raises(PlayerError, match="no room for what is written in bar 1"):
        printed_bars.set_upbeat(edition, edition.score.bars[0].element, True)
    assert not edition.history.done


def test_words_in_the_second_of_two_joined_bars_stay(scan):
    edition = scan({3: '<dir staff="1" tstamp="3">dolce</dir>'})
    printed_bars.set_jump(edition, edition.score.bars[2].element, "Segno", True)
    join(edition, 2)
    assert [(one.text, one.get("tstamp")) for one in edition.score.bars[1].element if one.text] == [
        ("dolce", "4"),
        ("Segno", "1"),
    ]


def test_a_bar_that_runs_over_two_systems_is_parted_in_reading_order(edition_of):
    text = (
        zoned(8).replace('facs="#z4"', 'facs="#z4 #z5"').replace('<measure xml:id="m5" n="5" facs="#z5"></measure>', "")
    )
    edition = edition_of(text)
    part(edition, 4, 0.8)
    assert [zone.bars for zone in edition.facsimiles[0].zones[3:6]] == [[3], [4], [4]]


def test_a_movement_keeps_its_meter_when_it_is_begun_and_when_it_is_joined(scan):
    edition = scan({})
    first, ninth = edition.score.bars[0].element, edition.score.bars[8].element
    meters.set_meter(edition, first, "6/8")
    printed_bars.start_movement(edition, ninth)
    assert (meters.meter_text(edition.score.bars[8]), edition.score.lacks_meter) == ("6/8", False)
    meters.set_meter(edition, first, "2/4")
    printed_bars.join_movement(edition, ninth)
    assert [meters.meter_text(bar) for bar in edition.score.bars[7:9]] == ["2/4", "6/8"]


def test_a_new_movement_invents_no_meter(edition_of):
    edition = edition_of(re.sub(r' meter\.\w+="\w+"', "", zoned(12)))
    printed_bars.start_movement(edition, edition.score.bars[8].element)
    assert not edition.score.bars[8].has_meter


SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'
GRAPHIC = '<graphic target="p1.png"/>'


def page_with_new_zones(edition_of, write, version, pictures):
    """Two zones more: at the head of the page, and after the zone that stood there."""
    text = zoned(1, version=version).replace(GRAPHIC, pictures)
    if pictures.endswith('png">'):
        text = text.replace("</surface>", "</graphic></surface>")
    edition = edition_of(text)
    part(edition, 1, 0.2)
    zones.add_system(edition, edition.facsimiles[0], 0, [RecognisedBar(Region(0.1, 0.02, 0.9, 0.1))])
    return write(write_document(edition.history), f"{len(pictures)}.mei")


def test_a_zone_beside_one_that_stands_in_a_graphic_is_saved(edition_of, write):
    path = page_with_new_zones(edition_of, write, "5.1", '<graphic target="p1.png">')
    assert [zone.bars for zone in Edition.open(path).facsimiles[0].zones] == [[0], [1], [2]]


@needs_jing
@pytest.mark.parametrize("version", ["2013", "3.0.0", "4.0.1", "5.0", "5.1"])
def test_new_zones_come_after_all_that_must_come_first(edition_of, write, version):
    heads = [GRAPHIC, "<figDesc>Title page</figDesc>", '<graphic target="p1.png">']
    if version in ("3.0.0", "4.0.1", "5.0", "5.1"):
        heads += [SVG, GRAPHIC + SVG, f"<figDesc>A</figDesc>{SVG}{GRAPHIC}<!-- zones -->"]
    assert schema_errors(version, *(page_with_new_zones(edition_of, write, version, one) for one in heads)) == []


@needs_jing
def test_a_rest_comes_after_the_printed_bar_number(edition_of, write):
    edition = edition_of(zoned(2, extra={1: "<mNum>1</mNum>"}))
    printed_bars.set_rested_bars(edition, edition.score.bars[0].element, 4)
    assert schema_errors("5.1", write(write_document(edition.history), "rest.mei")) == []
