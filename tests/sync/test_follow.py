import random

import pytest

from player.score.model import Place
from tests.builders import bar, bars, mei, movement, points, recording

REPEAT = bars(1, 6, {2: 'right="rptend"'})
TWO_MOVEMENTS = movement(bars(1, 4)) + movement(bars(5, 8), attributes='xml:id="second"')


@pytest.fixture
def follow(edition_of):
    def score_map(content, attributes="", section=None, **options):
        return edition_of(mei(section, recording(content, attributes), **options)).timelines[0].score_map

    return score_map


def played(score_map):
    return [(one.bar + 1, round(one.begin_s, 3)) for one in score_map.passes]


def order(score_map):
    return "".join(str(one.bar + 1) for one in score_map.passes)


def bar_at(score_map, seconds):
    position = score_map.position(seconds)
    return position and position.bar + 1


def test_two_anchors_spread_the_bars_between_by_written_time(follow):
    section = bars(1, 4, extra={2: '<tempo tstamp="1" midi.bpm="60"/>'})
    score_map = follow(points((1, "m1"), (6, "m4")), section=section)
    assert played(score_map) == [(1, 1), (2, 2), (3, 4), (4, 6)]
    assert [one.anchored for one in score_map.passes] == [True, False, False, True]
    assert [bar_at(score_map, seconds) for seconds in (0.9, 7.9, 8.1)] == [None, 4, None]


def test_an_anchor_that_goes_back_runs_on_to_the_repeat_sign(follow):
    assert played(follow(points((0, "m1"), (6, "m1")), section=REPEAT))[:5] == [(1, 0), (2, 3), (1, 6), (2, 9), (3, 12)]


@pytest.mark.parametrize(
    ("anchors", "expected"),
    [
        ([(0, "m1"), (8, "m3"), (12, "m5")], "12123456"),
        ([(0, "m1"), (8, "m3"), (16, "m5")], "123456"),
        ([(0, "m1"), (8, "m3")], "12123456"),
        ([(0, "m1"), (4, "m3")], "123456"),
        ([(0, "m1"), (1, "m2"), (4, "m3"), (5, "m4")], "12123456"),
    ],
)
def test_a_repeat_between_anchors_is_told_from_the_pace(follow, anchors, expected):
    assert order(follow(points(*anchors), section=REPEAT)) == expected


def test_a_repeat_left_out_goes_to_the_second_ending(follow):
    section = bar(1) + f'<ending n="1">{bar(2, "right=&rptend&")}</ending><ending n="2">{bar(3)}</ending>' + bar(4)
    assert order(follow(points((0, "m1"), (4, "m4")), section=section.replace("&", '"'))) == "134"


def test_a_repeat_may_be_played_more_often_than_written(follow):
    assert order(follow(points((0, "m1"), (4, "m1"), (8, "m1"), (12, "m3")), section=REPEAT)) == "1212123456"


def test_going_back_where_no_sign_says_so_keeps_the_pace(follow):
    assert order(follow(points((0, "m1"), (2, "m2"), (6, "m1")), 'end="10"')) == "12312"


def test_one_wild_anchor_does_not_conjure_up_repeats(follow):
    anchors = points((1.99, "m1"), (2, "m2"), (4, "m3"), (6, "m4"), (8, "m5"))
    assert order(follow(anchors, 'end="10"', bars(1, 8, {7: 'right="rptend"'}))) == "12345"


def test_a_cut_is_not_raced_through(follow):
    score_map = follow(points((0, "m1"), (2, "m2"), (4, "m19"), (6, "m20")), section=bars(1, 20))
    assert played(score_map) == [(1, 0), (2, 2), (19, 4), (20, 6)]


def test_a_point_outranks_a_clips_lead_in(follow):
    clips = '<clip begin="0" end="9" startid="#m1"/><clip begin="6.5" end="20" startid="#m5"/>'
    score_map = follow(points((1.5, "m1"), (7, "m4"), (9, "m5")) + clips)
    assert order(score_map) == "12345678"
    assert [bar_at(score_map, seconds) for seconds in (1, 8, 9)] == [None, 4, 5]


def test_an_inner_clip_outranks_the_lead_in_of_the_recording(follow):
    score_map = follow('<clip begin="3" end="19" startid="#m1"/>', 'startid="#m1" end="25"')
    assert played(score_map)[:2] == [(1, 3), (2, 5)]


def test_notes_slightly_apart_or_out_of_order_are_no_jump(follow):
    score_map = follow(
        points((0, "m1n1"), (1.9, "m2n1"), (1.95, "m1n4"), (2.4, "m2n3"), (2.5, "m2n2"), (4, "m3")), section=REPEAT
    )
    assert played(score_map)[:3] == [(1, 0), (2, 1.9), (3, 4)]


def test_only_anchored_notes_are_lit(follow):
    score_map = follow(points((0, "m1n1"), (1, "m1n2"), (4, "m2"), (6, "m3")))
    assert [[note.key for note in score_map.sounding(score_map.position(t))] for t in (0.5, 1.5, 4.1)] == [
        ["m1n1"],
        ["m1n2"],
        [],
    ]


def test_a_movement_ends_with_its_clip(follow):
    clips = '<clip begin="0" end="8" startid="#m1"/><clip begin="12" end="16" startid="#second"/>'
    score_map = follow(clips, body=TWO_MOVEMENTS)
    assert [bar_at(score_map, seconds) for seconds in (7.9, 10, 12, 15.9, 16.1)] == [4, None, 5, 8, None]


def test_movements_may_be_played_in_another_order(follow):
    clips = '<clip begin="0" end="8" startid="#m5"/><clip begin="10" end="18" startid="#m1"/>'
    assert order(follow(clips, body=TWO_MOVEMENTS)) == "56781234"


def test_the_last_bar_is_held_to_the_end_of_its_clip(follow):
    score_map = follow(points((0, "m1"), (6, "m7")) + '<clip begin="0" end="12"/>', 'end="20"')
    assert [bar_at(score_map, seconds) for seconds in (6.9, 7.1, 11.9, 12.1)] == [7, 8, 8, None]


def test_a_final_repeat_with_no_time_left_for_it_is_not_taken(follow):
    assert order(follow(points((0, "m1"), (14, "m8")), 'end="19"', bars(1, 8, {8: 'right="rptend"'}))) == "12345678"


def test_an_excerpt_stops_with_its_recording(follow):
    assert played(follow(points((0, "m3n3"), (1, "m4")), 'end="4"')) == [(3, 0), (4, 1), (5, 3)]


def test_any_anchors_give_ordered_passes_whose_places_lead_back_to_their_times(follow):
    chance = random.Random(7)
    body = movement(bars(1, 4, {2: 'right="rptend"'})) + movement(
        bars(5, 8, {6: 'left="rptstart"', 7: 'right="rptend"'})
    )
    for _ in range(150):
        names = [f"m{chance.randint(1, 8)}" + chance.choice(["", "", "n2", "n4"]) for _ in range(chance.randint(1, 9))]
        content = points(*((chance.randint(0, 60) / 2, name) for name in names[1:]))
        content += f'<clip begin="{chance.randint(0, 20)}" end="{chance.randint(10, 40)}" startid="#{names[0]}"/>'
        score_map = follow(content, chance.choice(["", 'end="35"']), body=body)
        begins = [one.begin_s for one in score_map.passes]
        assert begins == sorted(begins), content
        for seconds in (chance.uniform(0, 30) for _ in range(10)):
            if position := score_map.position(seconds):
                times = score_map.times_of(Place(position.bar, position.quarters))
                held = position.quarters > 3.99
                assert held or min(abs(time - seconds) for time in times) < 1e-3, (content, seconds)


@pytest.mark.parametrize("repeated_bars", [2, 4, 12])
@pytest.mark.parametrize("held_s", [1.5, 2, 4])
@pytest.mark.parametrize("anchored_bars", [2, 5])
def test_a_held_upbeat_is_not_a_repeat_raced_through(follow, repeated_bars, held_s, anchored_bars):
    upbeat = bar(0, layer='<note dur="4" pname="c" oct="4"/>')
    section = upbeat + bars(1, 16, {repeated_bars + 3: 'right="rptend"'})
    anchors = points((1, "m0"), *((1 + held_s + 2 * n, f"m{n + 1}") for n in range(anchored_bars)))
    assert played(follow(anchors, section=section))[:3] == [(1, 1), (2, 1 + held_s), (3, 3 + held_s)]


def test_a_held_first_bar_is_not_one_either(follow):
    anchors = points((0, "m1"), *((9 + 2 * n, f"m{n + 2}") for n in range(4)))
    assert order(follow(anchors, 'end="17"', bars(1, 20, {20: 'right="rptend"'}))) == "12345"


def lit(score_map, *times_s):
    return [[note.key for note in score_map.sounding(score_map.position(seconds))] for seconds in times_s]


GRACED = bar(1, layer='<note xml:id="a" dur="1" pname="c" oct="4"/>') + bar(
    2, layer='<note xml:id="g" dur="8" grace="acc" pname="d" oct="4"/><note xml:id="b" dur="1" pname="c" oct="4"/>'
)


@pytest.mark.parametrize("barline", [[], [(1.6, "m2")]], ids=["before the bar", "on the beat"])
def test_a_grace_note_is_lit_until_its_main_note_begins(follow, barline):
    score_map = follow(points((0, "a"), *barline, (1.6, "g"), (2, "b")), section=GRACED)
    assert lit(score_map, 1, 1.8, 2.1) == [["a"], ["g"], ["b"]]
    assert score_map.passes[1].begin_s == (1.6 if barline else 2)


@pytest.mark.parametrize("ties", [("i", "m", "t"), None])
def test_a_tied_note_stays_lit(follow, ties):
    marks = [f'tie="{mark}"' for mark in ties] if ties else [""] * 3
    links = "" if ties else '<tie startid="#t0" endid="#t1"/><tie startid="#t1" endid="#t2"/>'
    notes = [f'<note xml:id="t{n}" dur="1" pname="c" oct="4" {mark}/>' for n, mark in enumerate(marks)]
    section = bar(1, extra=links, layer=notes[0]) + bar(2, layer=notes[1]) + bar(3, layer=notes[2]) + bar(4)
    assert lit(follow(points((0, "t0"), (6, "m4")), section=section), 1, 3, 5, 6.1) == [["t0"], ["t1"], ["t2"], []]
    assert lit(follow(points((0, "m1"), (6, "m4")), section=section), 3) == [[]]
