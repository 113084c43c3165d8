import pytest
from PySide6.QtTest import QTest

from player.session.views import View
from tests.builders import bars, mei, points, recording
from tests.ui.gestures import LEFT, PLAIN, click, drag, flush_events, press, spot, type_text
from tests.ui.sectioned_piece import spans
from tests.ui.timeline.analysed_piece import SPAN, analysed, sections


def test_drawing_among_the_clips_makes_a_clip_in_an_aligned_recording(show):
    window = show(analysed())
    drag(window, "clips", 12, 11, 8)
    type_text("Solo\r")
    assert (spans(window)[1], len(sections(window))) == (("Solo", 8, 12), 3)


@pytest.mark.parametrize(("row", "layer"), [("key", "key"), ("new_span", "form")])
def test_a_drawn_section_is_of_its_lanes_kind_and_is_labelled_on_its_band(show, row, layer):
    window = show(analysed(["key"]))
    drag(window, row, 4, 5, 6)
    flush_events()
    view = window.timeline
    band = view.band_of(next(iter(window.selection.items)), 5)
    assert view.label_editor.geometry().contains(
        view.axis.band(view.axis.lanes[view.lane_of(band)], band).center().toPoint()
    )
    type_text("New\r")
    assert (layer, "New", 4, 6) in sections(window)


def test_a_slip_of_the_mouse_in_a_free_lane_is_a_click(show):
    window = show(analysed())
    spot(window, 0, "clips")
    drag(window, "clips", 9, 9 + 4 / window.timeline.axis.px_per_s)
    assert (window.session.edition.is_modified, window.session.seconds) == (False, pytest.approx(9, abs=0.05))


def test_a_repeated_section_is_labelled_on_the_band_that_was_clicked(show):
    music = bars(1, 4, {2: 'right="rptend"'}, extra={1: SPAN.format("form", "A", 1, 2)})
    timing = points((0, "m1"), (2, "m2"), (4, "m1"), (6, "m2"), (8, "m3"))
    window = show(mei(music, recording(timing, 'end="12"')))
    QTest.mouseDClick(window.timeline, LEFT, PLAIN, spot(window, 5, "form"))
    assert window.timeline.label_editor.geometry().contains(spot(window, 5, "form"))


def test_tab_goes_on_to_the_next_section_and_down_opens_the_form(show):
    window = show(analysed(["key"]))
    click(window, 6, "form")
    press("F2")
    type_text("One\tone\tTwo")
    press("Down")
    editor = window.analysis.span_editor
    assert (editor.isVisible(), editor.label.text(), window.timeline.label_editor.isVisible()) == (True, "Two", False)
    press("Down", "Return")
    assert [one[:2] for one in sections(window)] == [("form", "One"), ("form", "one"), ("key", "Two"), ("key", "x")]


def test_a_section_that_is_not_played_is_renamed_in_its_form(show):
    window = show(mei(bars(1, 4, extra={1: SPAN.format("form", "A", 1, 2)}), recording("", 'end="12"')))
    window.selection.set_items([window.session.edition.spans[0].element])
    press("F2")
    assert window.analysis.span_editor.isVisible()


@pytest.mark.parametrize("typed", ["", "Kept"])
def test_leaving_the_view_closes_the_field_and_keeps_what_was_typed(show, typed):
    window = show(analysed())
    click(window, 4, "clips")
    press("F2")
    type_text(typed)
    window.shared.views.show(View.LISTEN)
    flush_events()
    assert (window.timeline.label_editor.isVisible(), spans(window)[0][0]) == (False, typed or "Intro")


def test_the_field_closes_when_its_clip_is_undone(show):
    window = show(analysed())
    drag(window, "clips", 8, 12)
    window.timeline_feature.tools.buttons["undo"].click()
    assert (window.timeline.label_editor.isVisible(), window.session.edition.is_modified) == (False, False)
