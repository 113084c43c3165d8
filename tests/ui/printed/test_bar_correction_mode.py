import re

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from player.base.assets import DEMO
from player.project.edition import Edition
from player.score.model import Place
from player.session.modes import Mode
from player.ui.printed.bar_menu import WordDialog
from tests.printed import zoned
from tests.ui.gestures import LEFT, PLAIN, drop, press, type_text
from tests.ui.printed.helpers import TIMED, on_screen, settle


def drag(widget, start, end):
    QTest.mousePress(widget, LEFT, PLAIN, start.toPoint())
    QTest.mouseRelease(widget, LEFT, PLAIN, end.toPoint())


def choose(window, bar, text):
    QTest.mouseClick(
        window.printed.bar_correction.overlay,
        Qt.MouseButton.RightButton,
        PLAIN,
        on_screen(window, bar).center().toPoint(),
    )
    menu = next(menu for menu in window.score.findChildren(QMenu) if menu.isVisible())
    action = next(action for action in menu.actions() if action.text() == text)
    QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())


def test_barlines_are_added_dragged_and_removed_with_the_mouse(pages):
    press("E")
    overlay, edition, middle = pages.printed.bar_correction.overlay, pages.session.edition, on_screen(pages, 1).center()
    drag(overlay, middle, middle)
    assert len(edition.score.bars) == 13
    drag(overlay, middle, middle + QPointF(20, 0))
    assert on_screen(pages, 2).left() == pytest.approx(middle.x() + 20, abs=1.5)
    drag(overlay, *[middle + QPointF(20, 0)] * 2)
    assert len(edition.score.bars) == 12
    corner = on_screen(pages, 0).topLeft()
    drag(overlay, corner - QPointF(0, 80), corner + QPointF(300, -30))
    assert len(edition.facsimiles[0].systems) == 4
    press(*["Ctrl+Z"] * 4, "Esc")
    assert not edition.is_modified and not overlay.isVisible() and not pages.modes.is_in(Mode.CORRECTING)


def test_a_bars_menu_sets_signs_and_numbers(pages, qtbot):
    press("E")
    choose(pages, 1, "Repeat ends here")
    assert pages.session.edition.score.order[:4] == [0, 1, 0, 1]
    choose(pages, 2, "Bar number…")
    dialog = pages.findChild(WordDialog)
    qtbot.waitUntil(dialog.field.hasFocus)
    type_text("two words")
    press("Return")
    assert dialog.isVisible()
    dialog.field.setText("17")
    press("Return")
    assert pages.session.edition.score.bar_labels[:4] == ["1", "2", "17", "18"]


def test_the_chart_asks_for_a_meter_until_one_is_set(show, qtbot):
    window = show(re.sub(r' meter\.\w+="\w+"', "", zoned(12, TIMED)))

    def is_asked():
        window.commands["compare"].trigger()
        qtbot.waitUntil(lambda: window.comparison.panel.is_settled)
        return window.comparison.panel.lacks_meter.isVisible()

    assert is_asked()
    press("E")
    assert not window.comparison.panel.isVisible()
    choose(window, 0, "Meter…")
    window.findChild(WordDialog).field.setText("3/4")
    window.findChild(WordDialog).accept()
    assert (window.session.edition.score.bars[5].quarters, is_asked()) == (3, False)


def test_uncertain_systems_are_gone_through(show):
    window = show(zoned(12).replace('n="9"', 'n="9" type="uncertain"'))
    press("E")
    assert window.score.rect_on_screen(Place(8)) is None
    window.notices.button("correcting", "Next uncertain").click()
    assert window.score.rect_on_screen(Place(8))
    window.notices.button("correcting", "It is right").click()
    assert not window.notices.button("correcting", "Next uncertain").isVisible()
    window.session.seek(0)
    assert window.score.rect_on_screen(Place(0))


def test_after_a_correction_every_recording_is_aligned_again(window, qtbot, minuet_pdf):
    drop(window, minuet_pdf, *(one.takes[0].media.path for one in Edition.open(DEMO).timelines))
    settle(qtbot, window)
    edition = window.session.edition
    before = [len(one.score_map.anchors) for one in edition.timelines]
    window.activateWindow()
    window.commands["correct_bars"].trigger()
    window.score.follower.show_place(Place(0))
    settle(qtbot, window)
    choose(window, 0, "Leave out this page's bars")
    assert "bars removed with their timing" in window.notices.texts["correcting"]
    window.printed.recognition.find_on_page(0, 0)
    settle(qtbot, window)
    window.commands["correct_bars"].trigger()
    window.notices.button("realign", "Align again").click()
    settle(qtbot, window)
    assert [len(one.score_map.anchors) for one in edition.timelines] == before
