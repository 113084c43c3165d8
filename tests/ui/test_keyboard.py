"""Work with the keyboard alone."""

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from player.base.assets import DEMO
from player.ui.common.dialogs import GoToBarDialog, KeysDialog
from player.ui.compare.figure_dialog import FigureDialog
from player.ui.frame.manual import ManualDialog
from tests.builders import bars, mei
from tests.ui.gestures import LEFT, press


def tab_to(control):
    for _ in range(40):
        press("Tab")
        if QApplication.focusWidget() is control:
            return
    raise AssertionError("Tab does not reach it")


def test_a_control_reached_with_tab_gets_its_keys_until_a_click(show, qtbot):
    window = show(DEMO)
    press("Ctrl+4")
    tab_to(window.comparison.panel.smoothing)
    press("Down")
    assert window.comparison.panel.smoothing.currentText() == "Over 3 bars"
    tab_to(window.recordings.panel.tree)
    press("Down", "Space")
    assert ([one.name for one in window.shared.compared_recordings.ticked], window.session.playing) == (
        ["Piano (synthesised)"],
        False,
    )
    QTest.mouseClick(window.windowHandle(), LEFT, pos=window.frame.transport.mapTo(window, QPoint(500, 5)))
    press("Space")
    assert window.session.playing


def test_the_file_menu_exports_a_figure_while_the_chart_is_closed(show, qtbot):
    window = show(DEMO)
    window.commands.submenus["export"].actions()[0].trigger()
    qtbot.waitUntil(lambda: bool(window.findChild(FigureDialog)))
    dialog = window.findChild(FigureDialog)
    dialog.bars.setText("3-6")
    assert (dialog.chart.figure.stretch, dialog.time_through.count()) == ((2, 6), 2)
    dialog.time_through.setCurrentIndex(1)
    assert dialog.chart.figure.stretch == (18, 22)
    assert dialog.time_through.currentText() == "Bar 3, 2nd time"
    dialog.bars.setText("15-18")
    assert (dialog.chart.figure.stretch, dialog.time_through.isVisible()) == ((30, 34), False)


def test_bars_are_selected_by_their_numbers_and_notes_along_their_voice(show):
    window = show(mei(bars(1, 8)))
    press("G")
    dialog = window.findChild(GoToBarDialog)
    dialog.number.setText("3-6")
    dialog.accept()
    assert window.selection.music_passage().bars == range(2, 6)
    window.selection.set_music([])
    for _ in range(5):
        window.commands["extend_notes"].trigger()
    notes = [event.element for bar in window.session.edition.score.bars[2:] for event in bar.events]
    assert list(window.selection.music) == notes[:5]


def test_the_keys_and_the_manual_can_be_searched(window):
    window.commands["keys"].trigger()
    keys = window.findChild(KeysDialog)
    QTest.keyClicks(keys.search, "faster")
    assert (keys.tree.topLevelItemCount(), keys.tree.topLevelItem(0).child(0).text(0)) == (1, "]")
    keys.reject()
    window.commands["manual"].trigger()
    manual = window.findChild(ManualDialog)
    manual.search.setText("tablature")
    assert manual.text.textCursor().selectedText() == "tablature"
    assert manual.contents.isRowHidden(0)
    manual.search.setText("worksheet  scanned")
    assert (manual.text.textCursor().selectedText(), manual.nothing_found.isVisible()) == ("worksheet", False)
    manual.search.setText("ocarina")
    assert manual.nothing_found.isVisible()
