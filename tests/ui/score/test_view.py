import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QApplication

from player.base.assets import DEMO
from player.score.model import Place
from tests.builders import bars, mei, movement, points, recording
from tests.ui.gestures import flush_events
from tests.ui.score.helpers import LONG, bar_rect, on_screen, settle

REPEATED = mei(bars(1, 8, {4: 'right="rptend"'}), recording(points((0, "m1"), (8, "m1"), (16, "m5"))))


def test_the_sounding_bar_is_lit_on_screen_and_the_cursor_moves_through_it(show):
    window = show(REPEATED, at_s=10.1)
    picture = window.score.viewport().grab().toImage()
    lit, unlit = (picture.pixelColor(bar_rect(window, n).topRight().toPoint() + QPoint(-9, 4)) for n in (2, 3))
    assert lit.blue() < unlit.blue() - 20
    early_x = window.score.highlight.cursor.x()
    window.session.seek(11.6)
    assert bar_rect(window, 2).left() < early_x < window.score.highlight.cursor.x() < bar_rect(window, 2).right()


def test_a_click_goes_to_the_nearest_pass_and_p_to_the_other(show, qtbot):
    window = show(REPEATED, at_s=13)
    note = on_screen(window.score, window.score.page.element_rect("m2n3"))
    qtbot.mouseClick(window.score.viewport(), Qt.MouseButton.LeftButton, pos=note.center().toPoint())
    assert window.session.seconds == pytest.approx(11)
    qtbot.keyClick(window.score, Qt.Key.Key_P)
    assert window.session.seconds == pytest.approx(3)
    qtbot.mouseClick(window.score.viewport(), Qt.MouseButton.RightButton, pos=note.center().toPoint())
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if "2nd time" in action.text()).trigger()
    menu.close()
    assert window.session.seconds == pytest.approx(11)


def test_music_without_measures_is_followed_by_its_notes(show):
    notes = "".join(f'<note xml:id="n{n}" dur="brevis" pname="g" oct="4"/>' for n in range(6))
    staves = (
        '<staffGrp><staffDef n="1" lines="5" notationtype="mensural.white" clef.shape="C" clef.line="2"/></staffGrp>'
    )
    body = movement(f'<staff n="1"><layer>{notes}</layer></staff>', staves=staves)
    view = show(mei(None, recording(points((0, "n0"), (5, "n5"))), body=body), at_s=2.5).score
    assert (view.highlight.bar, view.highlight.notes) == (None, (view.page.element_rect("n2"),))


def test_a_new_layout_does_not_leave_the_title_cut_in_half(show):
    window = show(LONG)
    title = window.score.page.rows_between(0, 30)[0]
    assert not title.has_music
    window.score.follower.scroller.jump(title.top + title.height // 2)
    window.score.zoom.set(window.score.zoom.factor * 1.01)
    assert window.score.origin.y() == 0


def test_repainting_only_what_changes_leaves_the_same_picture_as_painting_it_all(show, qtbot):
    window = show(DEMO)
    view = window.score

    def on_the_screen():
        flush_events()
        picture = window.screen().grabWindow(window.winId()).toImage()
        part = picture.copy(QRect(view.viewport().mapTo(window, QPoint()), view.viewport().size()))
        return np.array(part.constBits(), dtype=int)

    first = on_the_screen()
    for step in range(1, 110):
        window.session.playhead.advance_to(step * 0.07, 0, None)
        flush_events()
        if step % 12 == 0:
            in_parts = on_the_screen()
            view.viewport().update()
            assert np.abs(in_parts - on_the_screen()).max() <= 2
            assert (in_parts != first).any()
    assert view.popups.shown


def test_no_seek_leaves_the_title_cut_in_half(show, qtbot):
    window = show(LONG)
    title = window.score.page.rows_between(0, 30)[0]
    for height in range(480, 700, 40):
        window.resize(1100, height)
        settle(window, qtbot)
        for index in (100, 0, 100, 12):
            window.session.seek_place(Place(index))
            settle(window, qtbot)
            assert not title.top < window.score.verticalScrollBar().value() < title.bottom
