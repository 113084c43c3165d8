"""Lists of beats, as trackers and data sets write them."""

import pytest

import player
from player.cli import main
from tests.builders import bar, bars, mei, recording

QUARTER = '<note dur="4" pname="c" oct="4"/>'
PICKUP = bar(0, layer=QUARTER)
OPENING_REST = bar(1, layer='<rest dur="4"/>' + QUARTER * 3)
FOUR_BARS = [("m1", 1), ("m2", 3), ("m3", 5), ("m4", 7)]


def beats(sizes=(4, 4, 4, 4), lead_in=0, first_bar=1):
    """(seconds, bar, beat) at two beats a second. The first downbeat is at one second."""
    rows = [(1 - 0.5 * n, first_bar - 1, sizes[0] + 1 - n) for n in range(lead_in, 0, -1)]
    places = [(number, beat) for number, size in enumerate(sizes, first_bar) for beat in range(1, size + 1)]
    return rows + [(1 + 0.5 * count, number, beat) for count, (number, beat) in enumerate(places)]


def spelled(layout, rows):
    header, _, line = layout.rpartition("\n")
    lines = (
        line.format(
            t=seconds,
            end=seconds + 0.5,
            ms=round(seconds * 1000),
            bar=number,
            beat=beat,
            bar0=number - 1,
            beat0=beat - 1,
            row=count,
            flag=int(beat == 1),
            is_down=beat == 1,
            asap="db" if beat == 1 else "bR" if count == 7 else "b",
            cross="x" if beat == 1 else "",
            on_downbeat=number if beat == 1 else "",
        )
        for count, (seconds, number, beat) in enumerate(rows, 1)
    )
    return "\n".join([header, *lines]).lstrip("\n") + "\n"


@pytest.fixture
def imported(write):
    def run(text, section=None, **choices):
        take = player.open(write(mei(section, recording()))).recordings[0]
        report = take.import_data(write(text, "list.txt"), **choices)
        assert take.clips == []
        return [(one.bar.id, one.time) for one in take.bars if one.anchored], " ".join(report)

    return run


COUNTED = [
    "{t:.3f}\t{beat}",
    "{t:.10f} {beat}",
    "{t:.2f},{beat}",
    "{t:.2f},{beat}.0",
    "{beat};{t:.2f}",
    "{t:.18e} {beat:.18e}",
    "{t:.3f}\t{beat0}",
    "{t:.3f}\t{flag}",
    "{t:.6f}\t{t:.6f}\t{beat}",
    "{t:.6f}\t{end:.6f}\t{beat}",
    "{t:.2f}\t{t:.2f}\t{asap}",
    "{t:.2f},{is_down}",
    "{row},{t:.2f},{beat}",
    "t;beat\n{t:.3f};{beat}",
    "TIME,LABEL\n{t:.9f},{beat}",
    "time,position\n{t},{beat}",
    "beat_time,beat_position\n{t},{beat}",
    "Time,Beat in bar\n{t},{beat}",
    "time (ms),beat\n{ms},{beat}",
    "start,end,beat\n{t},{end},{beat}",
    "time,is_downbeat\n{t},{flag}",
    "time,downbeat\n{t},{cross}",
    "beats,downbeats\n{t},{is_down}",
    "time,duration,value,confidence\n{t},0.0,{beat},1.0",
]
NUMBERED = [
    "{t:.6f}\t{beat}\t{bar}",
    "{t:.2f},{bar},{beat}",
    "{bar} {beat} {t:.2f}",
    "{beat};{bar};{t:.2f}",
    "{bar}\t{t:.2f}\t{beat}",
    "{t:.18e} {beat:.18e} {bar:.18e}",
    "{t:.9f},{bar}.{beat}",
    "{t:.9f}\t{bar}.{beat0}",
    "{bar}.{beat}\t{t:.2f}",
    "{bar}:{beat},{t:.2f}",
    "{t:.2f}\t{bar}.{beat}.00",
    "{t:.6f}\t{t:.6f}\t{bar}.{beat}",
    "{t:.2f}\t{bar}",
    "{t:.2f}\t{row}\t{bar}",
    "time,beat\n{t},{bar}.{beat}",
    "time,measure,beat\n{t},{bar},{row}",
    "time,measure\n{t},{on_downbeat}",
    ",measure_number,beat_number,take\n{row},{bar},{beat0},{t}",
    "Schlag;Takt;Zeit\n{beat};{bar};{t}",
]


@pytest.mark.parametrize("layout", [*COUNTED, *NUMBERED, "{t:.2f},{bar0},{beat0}", "{t:.2f}\t{bar0}.{beat}"])
def test_only_downbeats_begin_bars(imported, layout):
    assert imported(spelled(layout, beats()))[0] == FOUR_BARS


@pytest.mark.parametrize("layout", COUNTED + NUMBERED)
@pytest.mark.parametrize("first_bar", [1, 2])
def test_an_upbeat_is_the_scores_pickup_whatever_its_number(imported, layout, first_bar):
    if "on_downbeat" in layout:
        first_bar = 1
    text = spelled(layout, beats(lead_in=1, first_bar=first_bar))
    assert imported(text, PICKUP + bars(1, 8))[0] == [("m0", 0.5), *FOUR_BARS]


@pytest.mark.parametrize("layout", COUNTED + NUMBERED)
def test_changes_of_meter(imported, layout):
    section = bar(1) + '<scoreDef meter.count="3" meter.unit="4"/>' + bar(2, layer=QUARTER * 3)
    section += '<scoreDef meter.count="4" meter.unit="4"/>' + bars(3, 6)
    anchors, report = imported(spelled(layout, beats((4, 3, 4, 4))), section)
    assert (anchors, "check the bars" in report) == ([("m1", 1), ("m2", 3), ("m3", 4.5), ("m4", 6.5)], False)


def test_a_bar_with_the_wrong_number_of_beats_is_named(imported):
    report = imported(spelled(COUNTED[0], beats((4, 4, 2, 4, 4))))[1]
    assert "counts to 2 in the bar that begins on line 9, but bar 3 is in 4/4" in report


@pytest.mark.parametrize(
    ("layout", "section", "choices", "first"),
    [
        (COUNTED[0], bars(1, 8), {}, "m1"),
        (COUNTED[0], bars(1, 8), {"pickup": True}, "m2"),
        (COUNTED[0], bars(1, 5), {}, "m2"),
        (COUNTED[0], OPENING_REST + bars(2, 8), {}, "m2"),
        (COUNTED[0], OPENING_REST + bars(2, 8), {"pickup": False}, "m1"),
        ("{t}\t{t}\t{asap}", OPENING_REST + bars(2, 8), {}, "m2"),
        ("{t},{bar}.{beat}", OPENING_REST + bars(2, 8), {}, "m2"),
        ("{t},{bar}.{beat}", bars(1, 8), {}, "m1"),
    ],
)
def test_a_list_that_begins_inside_a_bar(imported, layout, section, choices, first):
    anchors, report = imported(spelled(layout, beats(lead_in=2)), section, **choices)
    assert anchors[0] == (first, 1)
    assert f"The first downbeat, on line 3, is in bar {first[1]} of the score." in report


def test_beats_before_the_music_are_not_the_pickup(imported):
    assert imported(spelled(COUNTED[0], beats(lead_in=2)), PICKUP + bars(1, 8))[0][:2] == [("m0", 0.5), ("m1", 1)]


def test_an_upbeat_that_is_counted_as_a_short_bar(imported):
    rows = [(0.5, 1, 1), *beats(first_bar=2)]
    for layout in (COUNTED[0], NUMBERED[0]):
        assert imported(spelled(layout, rows), PICKUP + bars(1, 8))[0] == [("m0", 0.5), *FOUR_BARS]


def test_a_missing_downbeat_does_not_move_the_later_bars(imported):
    rows = [row for row in beats() if row[1:] != (2, 1)]
    assert imported(spelled(COUNTED[0], rows))[0] == [("m1", 1), ("m3", 5), ("m4", 7)]


@pytest.mark.parametrize("unknown", ["New Point", "0", ""])
def test_beats_whose_place_is_not_known(imported, unknown):
    rows = [(seconds, number, unknown if seconds in (2, 5) else beat) for seconds, number, beat in beats()]
    assert imported("".join(f"{seconds:.3f}\t{beat}\n" for seconds, _, beat in rows))[0] == FOUR_BARS


def test_rwc_beats_are_in_hundredths_of_a_second(imported):
    places = {1: 384, 2: 48, 3: 96, 4: 144}
    rows = [(round(100 * s), -1 if s == 1 else places[beat]) for s, _, beat in beats()]
    assert imported("".join(f"{start}\t{start + 50}\t{place}\n" for start, place in rows))[0] == FOUR_BARS


def test_a_sonic_visualiser_layer_of_beats(imported):
    points = "".join(f'<point frame="{round(100 * seconds)}" label="{beat}"/>' for seconds, _, beat in beats())
    layer = f'<sv><data><model sampleRate="100" dataset="0"/><dataset id="0">{points}</dataset></data></sv>'
    assert imported(layer)[0] == FOUR_BARS


@pytest.mark.parametrize(("gap_s", "count"), [(2, 8), (0.5, 2)])
def test_the_pace_tells_repeated_bars_from_beats(imported, gap_s, count):
    text = "".join(f"{1 + gap_s * row:.2f}\t{row % 4 + 1}\n" for row in range(8))
    assert len(imported(text, bars(1, 8, {4: 'right="rptend"'}))[0]) == count


def test_slow_beats_are_not_taken_for_repeats_that_the_score_lacks(imported):
    text = "".join(f"{1 + 2 * row:.2f}\t{row % 4 + 1}\n" for row in range(12))
    assert imported(text)[0] == [("m1", 1), ("m2", 9), ("m3", 17)]


def test_a_slow_bare_list_is_taken_for_bars_with_a_warning(imported):
    anchors, report = imported("1.0\n3.0\n5.0\n7.0\n")
    assert (anchors, "If the rows are beats" in report) == (FOUR_BARS, True)


def test_a_beat_with_no_time_is_named_where_only_the_count_places_the_bars(imported):
    with pytest.raises(player.PlayerError, match='line 2: "NaN" is not a time'):
        imported(spelled("time,beat\n{t},{beat}", beats()).replace("1.0,", "NaN,"))


def test_a_column_that_is_called_bars_stays_bars(imported):
    assert len(imported(spelled(COUNTED[0], beats()), columns="time,bar")[0]) == 16
    assert len(imported(spelled("time,bar\n{t},{beat}", beats()))[0]) == 16


BARE = ["{t:.3f}", "beats\n{t}", "{t:.3f}\t{row}", "time,beat\n{t},{row}", "{t},New Point", "{t},120.0 bpm"]


@pytest.mark.parametrize("layout", BARE)
def test_a_bare_list_with_as_many_beats_as_the_score(imported, layout):
    anchors, report = imported(spelled(layout, beats(lead_in=1)), PICKUP + bars(1, 4))
    assert (anchors, "Bars are counted by their beats." in report) == ([("m0", 0.5), *FOUR_BARS], True)


def test_a_bare_list_on_one_line(imported):
    assert imported(str([seconds for seconds, _, _ in beats()]), bars(1, 4))[0] == FOUR_BARS


def test_a_bare_list_follows_repeats_meters_and_opening_rests(imported):
    section = OPENING_REST + bar(2, 'right="rptend"') + '<scoreDef meter.count="6" meter.unit="8"/>'
    section += bar(3, layer=QUARTER * 3) + bar(4, layer=QUARTER * 3)
    anchors, _ = imported(spelled(BARE[0], beats((4, 4, 4, 4, 2, 2))[1:]), section)
    assert anchors == [("m2", 3), ("m1", 5), ("m2", 7), ("m3", 9), ("m4", 10)]


@pytest.mark.parametrize("count", [6, 16, 31])
def test_a_bare_list_of_another_length_is_asked_about(write, tmp_path, capsys, count):
    data = write(spelled(BARE[0], beats([4] * 8)[:count]), "list.txt")
    command = ["import", str(write(mei())), str(data), "-o", str(tmp_path / "out.mei")]
    assert main(command) == 1
    assert f"its {count} rows seem to be beats, but the score has 32 beats" in capsys.readouterr().err
    assert main([*command, "--counting", "beats"]) == 0
    anchors = [(one.bar.id, one.time) for one in player.open(tmp_path / "out.mei").recordings[0].bars if one.anchored]
    assert anchors[:2] == FOUR_BARS[:2]


def test_the_report_says_what_each_column_was_taken_for(imported):
    report = imported(spelled("{t:.2f}\t{beat0}\t{bar0}", beats()))[1]
    assert 'The table has times in column 1 ("1.00"), beats in column 2 ("0") and bars in column 3 ("0").' in report
    assert "The beats are counted from 0." in report
    assert "one lower than the score's" in report
