"""Edits leave the music where it is, and keep clips and annotations true to it."""

import random

import pytest

import player
from player.editing.clips import move_to_their_bars
from tests.builders import bars, mei, movement, points, recording

TWO_MOVEMENTS = movement(bars(1, 4, {2: 'right="rptend"'})) + movement(bars(5, 8))
TIMINGS = {
    "a clip for each half": '<clip begin="0" end="8" startid="#m1"/><clip begin="8" end="18" startid="#m5"/>',
    "one clip for it all": '<clip begin="1" end="21" startid="#m1"/>',
    "points that stop early": points((0, "m1"), (2, "m2"), (4, "m3")) + '<clip begin="0" end="17"/>',
    "points alone": points((0, "m1"), (3, "m2")) + '<clip begin="0" end="2"/>',
    "a lead-in": points((3, "m1"), (5, "m2")) + '<clip begin="0" end="20" startid="#m1"/>',
}


def times(one):
    return [(played.bar.n, pytest.approx(played.time, abs=0.01)) for played in one.bars]


@pytest.mark.slow
@pytest.mark.parametrize("body", [None, TWO_MOVEMENTS], ids=["plain", "two movements"])
@pytest.mark.parametrize("timing", TIMINGS)
def test_no_edit_of_a_clips_extent_moves_a_bar(write, timing, body):
    path, chance = write(mei(None, recording(TIMINGS[timing], 'end="30"'), body=body)), random.Random(5)
    for _ in range(40):
        one = player.open(path).recordings[0]
        for _ in range(3):
            before, clip, edit = times(one), chance.choice(one.clips), chance.randrange(4)
            inside = clip.begin + chance.uniform(0.2, 0.9) * (clip.end - clip.begin)
            if edit == 0:
                clip.split(inside)
            elif edit == 1:
                clip.move(end=max(chance.choice([inside, clip.end + 2]), 3.1))
            elif edit == 2:
                one.add_clip(begin := chance.uniform(0, 15), begin + chance.uniform(1, 12))
            elif others := [other for other in one.clips if other != clip and other.begin > clip.begin]:
                clip.merge(others[0])
            assert [(played.bar.n, played.time) for played in one.bars][: len(before)] == before, edit


def test_a_split_adds_one_point_at_most_and_is_undone_with_it(write):
    piece = player.open(write(mei(None, recording(TIMINGS["a clip for each half"]))))
    one = piece.recordings[0]
    one.clips[0].split(3)
    assert one.points == []
    one.clips[-1].split(10)
    assert [(point.time, point.links) for point in one.points] == [(14, ["m8"])]
    piece.undo()
    assert (one.points, len(one.clips)) == ([], 3)


def homes(path):
    return [one.place.bar + 1 for one in player.open(path)._edition.annotations]


def test_an_annotation_of_a_moment_stands_in_the_bar_that_sounds_then(write):
    theirs = {7: '<annot when="#t">Put here on purpose</annot>'}
    path = write(mei(bars(1, 8, extra=theirs), recording('<when xml:id="t" absolute="1"/>')))
    piece = player.open(path)
    one = piece.recordings[0]
    one.annotate(5, "Mine")
    one.import_data(write("0\n2\n4\n6\n8\n", "bars.csv"))
    piece.save()
    assert homes(path) == [3, 7]
    piece = player.open(path)
    next(point for point in piece.recordings[0].points if point.time == 5).move(9)
    piece.save()
    assert homes(path) == [5, 7]
    piece.undo()
    piece.save()
    assert homes(path) == [3, 7]


def test_a_clip_left_behind_by_its_bar_is_remarked_on_and_can_follow(write):
    clips = '<clip label="A" begin="0" end="8"/><clip label="B" begin="8" end="16" startid="#m5"/>'
    piece = player.open(write(mei(None, recording(points((0, "m1"), (8, "m5")) + clips))))
    one = piece.recordings[0]
    one.points[1].move(9)
    assert [problem.message for problem in piece.problems] == ["clip: it begins at 0:08.0, but bar 5 begins at 0:09.0"]
    assert '"B" keeps its times' in one.import_data(write("0,1.1\n9.5,5.1\n", "bars.csv"))[-1]
    move_to_their_bars(piece._edition, piece._edition.timelines[0])
    assert ([(clip.begin, clip.end) for clip in one.clips], piece.problems) == ([(0, 9.5), (9.5, 16)], [])


def test_a_lead_in_is_no_problem(write):
    assert player.open(write(mei(None, recording(TIMINGS["a lead-in"])))).problems == []


@pytest.mark.parametrize("edit", [lambda clips: clips[0].merge(clips[1]), lambda clips: clips[0].move(end=7)])
def test_a_clip_that_grows_over_a_quick_repeat_still_anchors_its_bar(write, edit):
    clips = '<clip begin="1" end="5" startid="#m1"/><clip begin="5" end="9" startid="#m1"/>'
    one = player.open(write(mei(bars(1, 4, {4: 'right="rptend"'}), recording(clips + points((5, "m1")))))).recordings[0]
    before = times(one)
    edit(one.clips)
    assert len(before) == 8
    assert [(played.bar.n, played.time) for played in one.bars] == before
