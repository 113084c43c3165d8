import pytest
from PySide6.QtCore import QPoint, QPointF, QRect, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QMessageBox

from player.base.assets import DEMO
from player.editing import clips, markup, points
from player.session.modes import Mode
from player.ui.files.opening import Request
from tests.builders import mei
from tests.ui.gestures import LEFT, PLAIN, answer, flush_events, press, type_text


def open_demo(qtbot, window, **options):
    with qtbot.waitSignal(window.opener.opened):
        window.open(Request(DEMO, **options))
    qtbot.waitUntil(lambda: window.score.is_settled)


@pytest.fixture
def touring(window, qtbot):
    window.commands["tour"].trigger()
    qtbot.waitUntil(lambda: window.tour_feature.ring.isVisible() and window.score.is_settled)
    wait_for_tour(qtbot, window)
    return window


def wait_for_tour(qtbot, window):
    """Waits until the tour has looked at the edits so far, and has placed its ring."""
    qtbot.waitUntil(lambda: not window.tour._review.isActive())
    flush_events()
    window.tour._place_ring()


def drag_from_the_ring(window, by_px=40, release=True):
    view = window.timeline
    start = view.mapFrom(window, window.tour_feature.ring.geometry().center())
    end = QPointF(start + QPoint(by_px, 0))
    QTest.mousePress(view, LEFT, PLAIN, start)
    QApplication.sendEvent(
        view, QMouseEvent(QMouseEvent.Type.MouseMove, end, end, Qt.MouseButton.NoButton, LEFT, PLAIN)
    )
    if release:
        QTest.mouseRelease(view, LEFT, PLAIN, end.toPoint())


def drag_and_drop_a_point(qtbot, window):
    drag_from_the_ring(window)
    qtbot.waitUntil(lambda: window.tour.page == 1)
    window.session.seek(20.1)
    press("M")
    qtbot.waitUntil(lambda: window.tour.page == 2)


def annotate(text):
    press("A")
    type_text(text)
    press("Ctrl+Return")


def rect_in(window, widget):
    return QRect(widget.mapTo(window, QPoint()), widget.size())


def is_asking(window):
    return any(box.isVisible() for box in window.findChildren(QMessageBox))


def test_each_exercise_moves_the_tour_on_and_the_written_text_is_asked_about(touring, qtbot):
    window = touring
    end_s = window.session.timeline.bands[0].end_s
    drag_and_drop_a_point(qtbot, window)
    assert window.session.timeline.bands[0].end_s > end_s
    annotate("Listen to the bass")
    qtbot.waitUntil(lambda: window.tour.page == 3)
    assert (window.notices.texts, window.session.edition.problems) == ({}, [])
    qtbot.mouseClick(window.tour_feature.banner.next_button, LEFT)
    assert not window.tour_feature.banner.isVisible()
    assert not window.tour_feature.ring.isVisible()
    window.commands["close"].trigger()
    assert is_asking(window)


def test_other_edits_and_a_cancelled_drag_do_not_count(touring, qtbot):
    window = touring
    drag_from_the_ring(window, release=False)
    with qtbot.waitSignal(window.tour._review.timeout):
        assert window.session.edition.history.done
    assert window.tour.page == 0
    qtbot.keyClick(window.timeline, Qt.Key.Key_Escape)
    QTest.mouseRelease(window.timeline, LEFT)
    clip = window.session.timeline.bands[0]
    window.session.edit(lambda edition: clips.split_clip(edition, clip.element, clip.begin_s + 2))
    press("M")
    wait_for_tour(qtbot, window)
    assert window.tour.page == 0
    window.tour_feature.banner.next_button.click()
    window.session.edit(lambda edition: points.move_points(edition, {window.session.timeline.points[5].element: 2.2}))
    wait_for_tour(qtbot, window)
    assert window.tour.page == 1


def test_the_tour_covers_nothing_and_rings_something_on_each_page(touring, qtbot):
    window = touring
    banner, ring = window.tour_feature.banner, window.tour_feature.ring
    for _ in range(4):
        wait_for_tour(qtbot, window)
        buttons = [
            one for one in window.findChildren(QAbstractButton) if one.isVisible() and one.parent() is not banner
        ]
        others = [rect_in(window, one) for one in (window.score, window.timeline, *buttons) if one.visibleRegion()]
        assert not any(rect.intersects(rect_in(window, banner)) for rect in others)
        assert ring.isVisible()
        assert window.childAt(ring.geometry().center()) in (window.timeline, *buttons)
        banner.next_button.click()
    assert window.tour.page is None


@pytest.mark.parametrize("ending", ["close", "skip"])
def test_it_starts_by_itself_until_it_is_dismissed_or_finished(new_window, qtbot, write, ending):
    window = new_window()
    open_demo(qtbot, window)
    assert window.tour.page is None, "only the application asks for the greeting"
    window.tour.greet_newcomers()
    open_demo(qtbot, window, welcome="Welcome")
    assert (window.tour.page, window.notices.texts) == (0, {})
    with qtbot.waitSignal(window.opener.opened):
        window.open(Request(write(mei())))
    assert not window.tour_feature.banner.isVisible()
    open_demo(qtbot, window)
    assert window.tour.page == 0
    if ending == "close":
        window.tour_feature.banner.close_button.click()
    else:
        for _ in range(3):
            window.tour_feature.banner.next_button.click()
    window.close()
    again = new_window()
    again.tour.greet_newcomers()
    open_demo(qtbot, again)
    assert again.tour.page is None
    again.commands["tour"].trigger()
    assert again.tour.page == 0


def test_it_keeps_out_of_a_presentation(window, qtbot):
    window.tour.greet_newcomers()
    open_demo(qtbot, window, present=True)
    assert window.tour.page is None
    window.modes.leave(Mode.PRESENTING)
    window.commands["tour"].trigger()
    window.commands["present"].trigger()
    assert not window.tour_feature.banner.isVisible()
    assert not window.tour_feature.ring.isVisible()
    window.modes.leave(Mode.PRESENTING)
    assert window.tour_feature.banner.isVisible()


def test_the_command_asks_about_unsaved_work_first(show, qtbot):
    window = show(mei())
    annotate("Mine")
    window.commands["tour"].trigger()
    answer(window, "Cancel")
    assert (window.tour.page, window.session.edition.title) == (None, "Étude")
    window.commands["tour"].trigger()
    answer(window, "Don't save")
    qtbot.waitUntil(lambda: window.tour.page == 0)


def test_the_command_goes_to_a_recording_that_has_clips(show):
    window = show(DEMO)
    window.session.toggle_written()
    window.commands["tour"].trigger()
    assert window.session.timeline.bands


@pytest.mark.parametrize("undoes", [False, True])
def test_practice_alone_is_not_asked_about(touring, qtbot, undoes):
    window = touring
    drag_and_drop_a_point(qtbot, window)
    window.tour_feature.banner.close_button.click()
    if undoes:
        press("Ctrl+Z")
    wait_for_tour(qtbot, window)
    assert not window.isWindowModified()
    window.commands["close"].trigger()
    assert window.session.edition is None


@pytest.mark.parametrize("work", ["a label", "a point with a label", "a point after the tour", "a point before it"])
def test_anything_more_than_practice_is_asked_about(show, qtbot, work):
    window = show(DEMO)
    timeline = window.session.timeline
    if work == "a point before it":
        press("M")
    window.commands["tour"].trigger()
    if work == "a label":
        window.session.edit(lambda edition: markup.set_label(edition, timeline.bands[0].element, "Mine"))
    elif work == "a point with a label":
        wanted = [points.NewPoint(3.3, label="Mine")]
        window.session.edit(lambda edition: points.add_points(edition, timeline.recording_element(), wanted))
    elif work == "a point after the tour":
        window.tour.dismiss()
    press("M")
    wait_for_tour(qtbot, window)
    window.commands["close"].trigger()
    assert is_asking(window)


def test_recovered_text_is_not_taken_for_practice(show, new_window, qtbot):
    first = show(DEMO)
    annotate("Mine")
    first.close_without_asking()
    window = new_window()
    window.files.autosave.offer()
    with qtbot.waitSignal(window.opener.opened):
        window.notices.button(next(iter(window.notices.texts)), "Restore them").click()
    window.commands["tour"].trigger()
    window.commands["add_point"].trigger()
    wait_for_tour(qtbot, window)
    assert window.files.saver.has_unsaved_work


@pytest.mark.parametrize("grabbed_s", [0.1, 5])
def test_dragging_a_clips_begin_or_all_of_it_raises_no_warning(touring, qtbot, grabbed_s):
    window = touring
    window.commands["timeline"].trigger()
    wait_for_tour(qtbot, window)
    band = window.session.timeline.bands[0]
    ring = window.tour_feature.ring
    axis = window.timeline.axis
    ring.move(ring.pos() + QPoint(round(axis.x(band.begin_s + grabbed_s) - axis.x(band.end_s)), 0))
    drag_from_the_ring(window, by_px=round(4 * axis.px_per_s))
    qtbot.waitUntil(lambda: window.tour.page == 1)
    assert window.session.timeline.bands[0].begin_s > band.begin_s + 3
    assert window.session.edition.problems == []
    assert not window.files.saver.has_unsaved_work


def test_the_last_page_ends_when_the_user_presents(touring):
    for _ in range(3):
        touring.tour_feature.banner.next_button.click()
    touring.commands["present"].trigger()
    touring.modes.leave(Mode.PRESENTING)
    assert not touring.tour_feature.banner.isVisible()
