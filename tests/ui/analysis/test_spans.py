import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from player.score.model import Place
from player.score.spans import Passage
from tests.builders import bars, mei, points, recording
from tests.ui.analysis.helpers import TIMED, marks
from tests.ui.gestures import LEFT, PLAIN, click_score, drag, press, type_text
from tests.ui.score.helpers import settle

FORM = {
    1: '<annot type="form" label="A" startid="#m1" endid="#m2"/>',
    3: '<annot type="form" label="B" startid="#m3" endid="#m30"/>'
    '<annot type="form" label="b" tstamp="1" tstamp2="1m+1"/>',
}


def drag_score(window, *spots):
    view = window.score.viewport()
    first, *others = (spot - window.score.origin for spot in spots)
    QTest.mousePress(view, LEFT, PLAIN, first.toPoint())
    for one in others:
        QApplication.sendEvent(
            view, QMouseEvent(QMouseEvent.Type.MouseMove, one, one, Qt.MouseButton.NoButton, LEFT, PLAIN)
        )
    QTest.mouseRelease(view, LEFT, PLAIN, others[-1].toPoint())


def rect(window, key):
    return window.score.page.element_rect(key)


def spans(window):
    return [(span.layer, span.label, span.passage) for span in window.session.edition.analysis.spans]


@pytest.mark.parametrize("recordings", [TIMED, ""])
def test_drag_one_key_and_a_label_make_a_span(show, recordings):
    window = show(mei(bars(1, 40), recordings))
    drag_score(window, rect(window, "m1").topLeft() + QPointF(9, 2), rect(window, "m3").center())
    press("N")
    type_text("Theme")
    press("Down", "Return")
    drag_score(window, rect(window, "m4n2").center(), rect(window, "m4n3").center())
    press("N")
    type_text("x\r")
    assert spans(window) == [
        ("key", "Theme", Passage(Place(0), Place(2, 4))),
        ("key", "x", Passage(Place(3, 1), Place(3, 3))),
    ]


def test_a_click_moves_nothing_so_that_shift_click_hits(show, qtbot):
    window = show(mei(bars(1, 200), recording(points((0, "m1"), (398, "m200")))))
    lowest = window.score.page.first_place(window.score.viewport().height() - 150).bar + 1
    click_score(window, f"m{lowest}")
    settle(window, qtbot)
    assert window.score.origin.y() == 0
    click_score(window, f"m{lowest + 2}", Qt.KeyboardModifier.ShiftModifier)
    assert window.selection.music_passage().bars == range(lowest - 1, lowest + 2)


def test_brackets_nest_go_on_over_line_breaks_and_cover_no_music(show):
    window = show(mei(bars(1, 40, extra=FORM), TIMED))
    brackets = {(one.drawn.subject.label, one.drawn.opens): one.rect for one in marks(window)}
    assert brackets["B", True].bottom() <= brackets["b", True].top() < brackets["B", False].top()
    music = [line.rect_of(line.system_map.system.ink) for line in window.score.marks.systems_between(0, 10_000)]
    assert not any(one.rect.intersects(ink) for one in marks(window) for ink in music)
    window.session.edit(lambda edition: edition.hide_layer("form", True))
    assert (marks(window), window.session.timeline.span_bands, window.session.edition.is_modified) == ([], [], False)


def test_an_edge_is_dragged_to_a_beat_on_the_score_and_the_timeline(show):
    window = show(mei(bars(1, 40, extra=FORM), TIMED))
    first = next(one.rect for one in marks(window) if one.drawn.subject.label == "A")
    drag_score(window, QPointF(first.right() - 2, first.center().y()), rect(window, "m2n3").center() - QPointF(9, 0))
    assert [one[2][:2] for one in spans(window) if one[1] in "AB"] == [
        (Place(0), Place(1, 2)),
        (Place(1, 2), Place(29, 4)),
    ]
    press("Ctrl+Z")
    assert not window.session.edition.is_modified
    drag(window, "form", 60, 55, 50.55)
    assert spans(window)[1][2].end == Place(25, 1)


def test_a_blank_span_is_made_only_on_purpose(show):
    window = show(mei(bars(1, 40), TIMED))
    press("B", "N")
    window.modes.keep_typed_text()
    assert spans(window) == []
    press("Return")
    assert [label for _, label, _ in spans(window)] == [""]
