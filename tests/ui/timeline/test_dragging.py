import numpy as np
import pytest
import soundfile
from PySide6.QtTest import QTest

from player.score.model import Place
from tests.builders import mei, points, recording
from tests.ui.gestures import ALT, CTRL, LEFT, click_score, drag, press, spot
from tests.ui.sectioned_piece import CLIPS, SECTIONED, spans, times
from tests.ui.timeline.analysed_piece import analysed


def test_a_dragged_barline_takes_annotations_along_and_offers_to_take_its_clip(show, qtbot):
    timing = points((0, "m1"), (8, "m5"), (14, "m8")) + '<clip label="B" begin="8" end="16" startid="#m5"/>'
    window = show(mei(None, recording(timing, 'end="16"')), at_s=9)
    press("A", "X")
    window.analysis.annotation_editor.only_here.click()
    press("Ctrl+Return")
    drag(window, "bars", 8, 10, modifier=ALT)
    assert window.session.edition.score.place_name(window.session.timeline.cues[0].place) == "bar 4"
    qtbot.waitUntil(lambda: "strayed" in window.notices.texts)
    window.notices.button("strayed", "Move it to its bar").click()
    qtbot.waitUntil(lambda: "strayed" not in window.notices.texts)
    assert window.session.timeline.bands[0].begin_s == window.session.timeline.score_map.passes[4].begin_s


def test_a_shared_boundary_moves_both_clips_as_one_step_and_alt_parts_them(show):
    window = show(SECTIONED)
    drag(window, 0, 7.95, 9, 10, 10.95)
    assert spans(window) == [("A", 2, 11), ("B", 11, 14)]
    assert window.commands["undo"].text() == "Undo move boundary"
    press("Ctrl+Z")
    assert not window.commands["undo"].isEnabled()
    drag(window, 0, 7.95, 6.95, modifier=ALT)
    assert spans(window) == [("A", 2, 7), ("B", 8, 14)]


def test_drags_snap_to_barlines_and_onsets(show, tmp_path):
    samples = np.zeros(160_000)
    samples[138_000:] = 0.5 * np.sin(np.arange(22_000))
    soundfile.write(tmp_path / "a.wav", samples, 8000)
    window = show(SECTIONED.replace('end="20">', 'end="20"><avFile target="a.wav"/>'))
    drag(window, 0, 13.98, 17.28)
    drag(window, 0, 2.02, 4.08)
    first, second = window.session.timeline.bands
    assert (first.begin_s, second.end_s) == (4, pytest.approx(17.25, abs=0.005))


def test_points_are_dropped_dragged_nudged_linked_and_deleted(show):
    window = show(SECTIONED)
    QTest.mouseDClick(window.timeline, LEFT, ALT, spot(window, 15, "wave"))
    drag(window, "points", 15, 17, modifier=ALT)
    press("Shift+Right", "Alt+Shift+Left")
    assert times(window)[3] == pytest.approx(17.08, abs=0.03)
    click_score(window, "m4n2", CTRL)
    press("K", "Shift+R")
    point = window.session.timeline.points[3]
    assert (point.data, "since" in point.element.attrib) == (("m4n2",), True)
    drag(window, "wave", 3, 7)
    press("Del")
    assert times(window) == [2, round(point.seconds, 2)]


def test_an_estimated_barline_is_anchored_by_dragging_it(show):
    window = show(SECTIONED.replace(CLIPS, ""))
    drag(window, "bars", 10, 11, modifier=ALT)
    one = window.session.timeline.score_map.passes[4]
    assert (one.anchored, one.begin_s) == (True, pytest.approx(11, abs=0.03))


@pytest.mark.parametrize(
    ("row", "times_s", "expected"),
    [
        ("clips", (5.98, 7.98, 9.98), [Place(4), Place(5)]),
        ("form", (7.98, 8.98, 9.98), [Place(4, 2), Place(4, 4)]),
        ("strip form", (8.02, 6.02), [Place(3)]),
        ("bars", (4, 4.5, 5), [Place(2)]),
        ("points", (14, 14.5, 15), [Place(7)]),
    ],
)
def test_the_score_is_told_the_place_of_what_is_dragged(show, row, times_s, expected):
    window = show(analysed())
    places = []
    window.selection.dragged_to.connect(places.append)
    drag(window, row, *times_s)
    assert places[-1] is None
    assert list(dict.fromkeys(Place(one.bar, round(one.quarters, 1)) for one in places[:-1])) == expected
