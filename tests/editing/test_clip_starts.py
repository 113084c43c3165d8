import numpy as np
import pytest

from player.base.assets import DEMO
from player.editing import clips
from player.editing.clip_starts import relink_moved_clips
from player.project.edition import Edition
from tests.builders import mei, points, recording

EVERY_BAR = points(*((2 * bar, f"m{bar + 1}") for bar in range(8)))


def move_begin(edition, timeline, element, begin_s):
    with edition.history.step("Move"):
        clips.move_clips(edition, {element: (begin_s, None)})
        relink_moved_clips(edition, timeline, {element: begin_s})


def bar_times(timeline):
    return [(one.bar, round(one.begin_s, 3), round(one.end_s, 3)) for one in timeline.score_map.passes]


@pytest.mark.parametrize(
    ("timing", "first_begin_s", "begin_s", "link"),
    [
        (EVERY_BAR, 8, 10, "#m6"),
        (EVERY_BAR, 8, 11, "#m7"),
        (EVERY_BAR, 8, 2, "#m2"),
        (EVERY_BAR, 8, 7, "#m5"),  # a lead-in
        (EVERY_BAR, 8, 17, None),
        (EVERY_BAR, 12, 10, "#m5"),  # it had missed its bar already
        (points((0, "m1"), (14, "m8")), 8, 10, "#m5"),  # it times its bar
        (points((0, "m1"), (8, "m5"), (14, "m8")), 8, 9, "#m5"),  # no point is near
    ],
)
def test_a_moved_clip_is_linked_to_the_music_that_it_begins_with(write, timing, first_begin_s, begin_s, link):
    clip = f'<clip begin="{first_begin_s}" end="19" startid="#m5"/>'
    edition = Edition.open(write(mei(None, recording(timing + clip, 'end="20"'))))
    timeline = edition.timelines[0]
    element = timeline.clips[0].element
    move_begin(edition, timeline, element, begin_s)
    assert element.get("startid") == link
    edition.history.undo()
    assert element.get("startid") == "#m5"


@pytest.mark.parametrize("number", [0, 1])
def test_the_demos_clips_go_anywhere_without_a_problem_or_moving_a_bar(number):
    edition = Edition.open(DEMO)
    timeline = edition.timelines[number]
    for band in timeline.bands:
        for seconds in np.arange(0, timeline.end_s, 4.3).tolist():
            if seconds < band.end_s:
                move_begin(edition, timeline, band.element, seconds)
            else:
                clips.move_clips(edition, {band.element: (None, seconds)})
            after = edition.timelines[number]
            assert (edition.problems, len(after.points)) == ([], len(timeline.points))
            assert bar_times(after) == bar_times(timeline)
            edition.history.undo()
