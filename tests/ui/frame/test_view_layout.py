import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDockWidget, QMainWindow

from player.base.assets import DEMO
from player.score.model import Place
from player.session.modes import Mode
from player.session.views import View
from player.ui.common.settings import Settings
from player.ui.printed.title_dialog import TitleDialog
from tests.builders import bars, mei
from tests.ui.gestures import LEFT, flush_events, press, type_text
from tests.ui.score.helpers import LONG, settle


def test_in_listen_the_score_has_two_thirds_of_the_window(show, qtbot):
    window = show(DEMO)
    window.resize(1440, 900)
    settle(window, qtbot)
    assert (window.margin.dock.isVisible(), window.timeline.isVisible()) == (True, True)
    assert window.score.width() * window.score.height() >= 1440 * 900 * 2 / 3


@pytest.mark.parametrize("way_back", ["compare", "timeline"])
def test_the_timeline_comes_back_as_high_as_it_was(show, qtbot, way_back):
    window = show(DEMO)
    press("Ctrl+2")
    flush_events()
    height_px = window.timeline.height()
    window.commands["compare"].trigger()
    qtbot.waitUntil(lambda: window.comparison.panel.is_settled)
    assert not window.timeline.isVisible()
    window.commands[way_back].trigger()
    flush_events()
    assert (window.timeline.isVisible(), window.comparison.panel.isVisible()) == (True, False)
    assert window.timeline.height() == height_px


def test_the_header_switches_views_and_a_second_click_stays(show):
    window = show(DEMO)
    buttons = window.frame.header.views
    for name, view in (("compare", View.COMPARE), ("timeline", View.EDIT), ("timeline", View.EDIT)):
        QTest.mouseClick(buttons[name], LEFT)
        assert window.views.current is view
    press("Ctrl+2")
    assert [button.isChecked() for button in buttons.values()] == [True, False, False]


@pytest.mark.parametrize("view", [View.LISTEN, View.COMPARE])
@pytest.mark.parametrize(("key", "opens_edit"), [("M", True), ("T", True), ("A", False), ("Ctrl+K", False)])
def test_an_editing_key_works_from_any_view_and_opens_edit_if_it_must(show, view, key, opens_edit):
    window = show(DEMO, at_s=3)
    window.views.show(view)
    press(key)
    assert window.views.current is (View.EDIT if opens_edit else view)
    assert window.session.edition.is_modified or window.modes.is_in(Mode.TAPPING) or window.modes.is_in(Mode.TYPING)


@pytest.mark.parametrize("view", View)
def test_a_presentation_hides_every_panel_and_gives_the_view_back(show, view):
    window = show(DEMO)
    window.views.show(view)
    before = [dock.isVisible() for dock in window.docks.values()]
    window.commands["present"].trigger()
    window.session.switch_to(window.session.edition.timelines[1])
    assert not any(dock.isVisible() for dock in window.docks.values())
    window.commands["present"].trigger()
    assert [dock.isVisible() for dock in window.docks.values()] == before


def test_the_warning_sign_shows_only_for_a_file_with_problems(show, qtbot):
    window = show(mei(bars(1, 2), '<performance><recording><when absolute="soon"/></recording></performance>'))
    qtbot.waitUntil(window.frame.header.problems.isVisible)
    show(mei(bars(1, 2)))
    qtbot.waitUntil(window.frame.header.problems.isHidden)


def test_the_score_shows_the_place_that_a_boundary_is_dragged_over(show):
    window = show(LONG)
    assert window.score.rect_on_screen(Place(110)) is None
    window.selection.dragged_to.emit(Place(110))
    assert window.score.rect_on_screen(Place(110)) is not None


def test_a_click_on_the_title_opens_it_for_changing(show):
    window = show(DEMO)
    QTest.mouseClick(window.frame.header.subtitle, LEFT)
    assert window.findChild(TitleDialog).composer.text() == "Christian Petzold"


@pytest.mark.parametrize("view", View)
def test_no_view_widens_a_small_window(show, view):
    window = show(DEMO)
    window.resize(760, 540)
    flush_events()
    window.views.show(view)
    flush_events()
    assert (window.width(), window.height()) == (760, 540)


@pytest.mark.parametrize("command", ["listen", "compare", "present"])
def test_leaving_edit_with_the_focus_on_the_timeline_selects_nothing_else(show, command):
    window = show(DEMO)
    window.views.show(View.EDIT)
    first = window.session.timeline.bands[0].clip.element
    window.selection.set_items([first])
    window.timeline.setFocus()
    window.commands[command].trigger()
    assert list(window.selection.items) == ([] if command == "present" else [first])


def test_a_key_that_opens_edit_from_the_strip_does_not_select_a_clip(show):
    window = show(DEMO, at_s=42)
    before = [(band.begin_s, band.end_s) for band in window.session.timeline.bands]
    window.timeline.setFocus()
    press("O")
    assert [(band.begin_s, band.end_s) for band in window.session.timeline.bands] == before


def test_a_label_that_is_being_typed_is_kept_when_the_view_changes(show):
    window = show(DEMO)
    window.views.show(View.EDIT)
    window.timeline.edit_label(window.session.timeline.bands[0].clip.element)
    type_text("New")
    QTest.mouseClick(window.frame.header.views["listen"], LEFT)
    assert (window.views.current, window.session.timeline.bands[0].label) == (View.LISTEN, "New")
    assert not window.timeline.label_editor.isVisible()


def test_the_large_chart_keeps_a_draft_and_leaves_the_search_in_sight(show):
    window = show(DEMO, at_s=3)
    press("A")
    type_text("Draft")
    window.commands["large_chart"].trigger()
    assert not window.modes.is_in(Mode.TYPING)
    assert "Draft" in [entry.annotation.text for entry in window.margin.panel.entries]
    window.score.popups.show(cue := window.session.timeline.cues[0])
    assert (window.margin.dock.isVisible(), window.notices.texts["annotation"]) == (False, cue.annotation.text)
    press("Ctrl+F")
    assert (window.margin.panel.search.isVisible(), "annotation" in window.notices.texts) == (True, False)
    assert window.focusWidget() is window.margin.panel.search


@pytest.mark.parametrize("listed_recordings", [False, True])
def test_an_older_layout_hides_the_margin_only_if_the_user_had_closed_the_list(new_window, tmp_path, listed_recordings):
    older = QMainWindow()
    for name, is_shown in (("annotations", False), ("recordings", listed_recordings)):
        dock = QDockWidget(objectName=name)
        older.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        dock.setVisible(is_shown)
    settings = Settings(tmp_path / "settings.ini")
    settings.set("window/layout", older.saveState())
    settings.flush()
    assert new_window().view_layout.wants_margin == listed_recordings
