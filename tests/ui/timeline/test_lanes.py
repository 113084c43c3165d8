import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from player.session.views import View
from player.ui.timeline.geometry import Geometry, Plan
from player.ui.timeline.lane_names import more_link
from player.ui.timeline.lanes import Lane, Row, name_of
from player.ui.timeline.tooltips import tooltip_lines
from tests.builders import bars, mei
from tests.ui.gestures import LEFT, PLAIN, flush_events, press
from tests.ui.timeline.analysed_piece import analysed

MANY = [f"kind{number:02}" for number in range(14)]


@pytest.fixture
def edit(show):
    def open_in_edit(text, **options):
        window = show(text, **options)
        window.resize(1280, 720)
        window.shared.views.show(View.EDIT)
        flush_events()
        return window

    return open_in_edit


def names(window):
    return [name_of(group) for group in window.timeline.axis.groups]


def name_spot(window, group):
    return QPointF(30, window.timeline.axis.groups[group].top() + 5)


def test_lanes_are_named_and_those_with_nothing_in_view_take_no_room(edit):
    window = edit(analysed(["key"]))
    assert names(window) == ["Time", "Bars", "Sound", "Points", "Clips", "Form", "Key", "Section"]
    assert [lane.group for lane in window.timeline.axis.lanes] == [Row.CLIPS, "form", "form", "key"]
    window.timeline.show_span(8.5, 11.5)
    assert [lane.group for lane in window.timeline.axis.lanes] == [Row.CLIPS, "form"]


def test_a_score_without_a_recording_has_no_lanes_for_clips_or_points(edit):
    assert names(edit(mei(bars(1, 8)))) == ["Time", "Bars", "Sound", "Section"]


def test_a_click_on_its_name_folds_a_layer_and_gives_the_room_to_the_waveform(edit):
    window = edit(analysed(), at_s=3)
    view = window.timeline
    before = view.axis
    QTest.mouseClick(view, LEFT, PLAIN, name_spot(window, "form").toPoint())
    saved_px = before.groups["form"].height() - view.axis.groups["form"].height()
    assert saved_px > view.axis.lane_px
    assert (view.axis.wave.height() - before.wave.height(), window.session.seconds) == (saved_px, 3)
    QTest.mouseClick(view, LEFT, PLAIN, name_spot(window, "form").toPoint())
    assert view.axis == before


@pytest.mark.parametrize("text_px", [12, 17, 26])
def test_at_any_height_lanes_stay_whole_and_each_can_be_scrolled_to(text_px):
    lanes = tuple(Lane(layer, range(1), is_folded=number % 3 == 1) for number, layer in enumerate(MANY))
    plan = Plan(text_px, rows=frozenset(Row), lanes=lanes)
    for height in range(plan.rows_px + plan.lane_px, 600, 7):
        seen = set()
        for scrolled in range(Geometry(900, height, plan, 0, 10).most_scrolled + 1):
            axis = Geometry(900, height, plan, 0, 10, scrolled)
            seen |= set(axis.lanes)
            assert axis.wave.height() >= 64
            assert axis.new_span.bottom() <= height
            for lane, rect in axis.lanes.items():
                assert axis.lanes_area.contains(rect)
                assert lane.is_folded or rect.height() >= text_px + 2
        assert seen == set(lanes)


def test_many_lanes_scroll_by_wheel_link_and_keyboard_in_two_fifths_of_the_window(edit):
    window = edit(analysed(MANY), at_s=13)
    view = window.timeline
    assert window.docks["timeline"].height() == pytest.approx(0.4 * 720, abs=1)
    assert view.scroll_bar.isVisible()
    over = view.axis.lanes_area.center()
    wheel = QWheelEvent(
        over, over, QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(view, wheel)
    assert "Clips" not in names(window)
    following = view.axis.groups_below[0]
    QTest.mouseClick(view, LEFT, PLAIN, more_link(view.axis, view.fontMetrics()).center().toPoint())
    assert following in view.axis.groups
    press("Down")
    assert window.selection.spans[0].layer in view.axis.groups
    assert window.selection.spans[0].layer == MANY[0]


def test_the_panel_grows_for_a_file_with_more_lanes_unless_it_was_dragged(edit, show):
    window = edit(mei(bars(1, 8)))
    dock = window.docks["timeline"]
    low_px = dock.height()
    show(analysed())
    flush_events()
    assert dock.height() > low_px
    assert not window.timeline.scroll_bar.isVisible()
    line = QPoint(300, dock.y() - 2)
    QTest.mousePress(window, LEFT, PLAIN, line)
    QTest.mouseMove(window, line - QPoint(0, 90))
    flush_events()
    QTest.mouseRelease(window, LEFT, PLAIN, line - QPoint(0, 90))
    window.resize(1280, 730)
    flush_events()
    assert dock.height() > 0.4 * 730


@pytest.mark.parametrize(("group", "words"), [(Row.CLIPS, "A clip is"), (Row.POINTS, "A point is")])
def test_the_names_explain_clips_and_points(edit, group, words):
    window = edit(analysed())
    lines = tooltip_lines(window.timeline.axis, window.session.timeline, name_spot(window, group), False)
    assert words in " ".join(lines)


def test_clips_that_fill_the_recording_get_a_free_lane_to_draw_in(edit):
    window = edit(analysed(clips='<clip begin="0" end="16"/>'))
    assert [lane.group for lane in window.timeline.axis.lanes].count(Row.CLIPS) == 2
