import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from player.session.views import View
from player.ui.timeline.lanes import bands_in
from player.ui.timeline.tooltips import tooltip_lines
from tests.builders import mei, points, recording
from tests.ui.gestures import ALT, LEFT, PLAIN, click, drag, flush_events, press, spot, type_text
from tests.ui.sectioned_piece import spans
from tests.ui.timeline.analysed_piece import CLIP, analysed, sections


def test_the_strip_shows_the_outermost_sections_and_all_clips(show):
    window = show(analysed(["key"], CLIP + '<clip label="Inner" begin="3" end="4"/>'))
    axis = window.timeline.axis
    shown = [[band.label for band in bands_in(window.session.timeline, lane, 0, 16)] for lane in axis.lanes]
    assert shown == [["A", "B"], ["Intro"], ["Inner"]]
    assert [row.height() for row in (axis.overview, axis.times, axis.bars, axis.points)] == [0, 0, 0, 0]
    assert all(axis.body.contains(rect) and not rect.intersects(axis.wave) for rect in axis.lanes.values())


def test_with_nothing_else_the_waveform_fills_the_strip(show):
    view = show(mei(None, recording(points((0, "m1")), 'end="16"'))).timeline
    assert view.axis.wave.height() == view.height() - 2


@pytest.mark.parametrize(("row", "seconds"), [("form", 5), ("form", 8), ("form", 15), ("clips", 4), ("wave", 9)])
def test_a_click_anywhere_seeks_and_changes_nothing(show, row, seconds):
    window = show(analysed())
    click(window, seconds, f"strip {row}")
    assert window.session.seconds == pytest.approx(seconds, abs=0.05)
    assert (window.selection.items, window.session.edition.is_modified) == ({}, False)


def test_only_boundaries_are_dragged(show):
    window = show(analysed())
    drag(window, "strip clips", 4, 5)
    drag(window, "strip clips", 9, 12)
    drag(window, "strip wave", 13, 15)
    assert (window.selection.items, window.session.edition.is_modified) == ({}, False)
    drag(window, "strip clips", 5.96, 6.96, modifier=ALT)
    drag(window, "strip form", 7.96, 9.96)
    assert spans(window) == [("Intro", 2, 7)]
    assert sections(window) == [("form", "A", 0, 10), ("form", "a", 0, 4), ("form", "B", 10, 12)]
    assert window.shared.views.current is View.LISTEN


def test_a_band_has_its_tooltip(show):
    window = show(analysed())
    lines = tooltip_lines(window.timeline.axis, window.session.timeline, QPointF(spot(window, 9, "strip form")), False)
    assert lines[:2] == ["B", "Section: form, bars 5–6"]


def test_a_label_is_typed_in_the_strip_if_its_band_is_there_and_else_in_edit(show):
    window = show(analysed())
    QTest.mouseDClick(window.timeline, LEFT, PLAIN, spot(window, 9, "strip form"))
    type_text("Trio\r")
    assert window.shared.views.current is View.LISTEN
    window.selection.set_items([next(one.element for one in window.session.edition.spans if one.label == "a")])
    press("F2")
    flush_events()
    assert window.shared.views.current is View.EDIT
    assert window.timeline.label_editor.geometry().contains(spot(window, 1, 2))
    type_text("Idea\r")
    assert [label for _, label, *_ in sections(window)] == ["A", "Idea", "Trio"]
