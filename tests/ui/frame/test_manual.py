from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from player.ui.common.dialogs import KeysDialog
from player.ui.frame.manual import ManualDialog


def test_the_manuals_pages_fit_their_window_and_show_no_escapes(window):
    window.commands["manual"].trigger()
    manual, too_wide = window.findChild(ManualDialog), []
    for row in range(manual.contents.count()):
        manual.contents.setCurrentRow(row)
        QApplication.processEvents()
        assert "\\|" not in manual.text.toPlainText()
        if manual.text.horizontalScrollBar().maximum():
            too_wide.append(manual.contents.currentItem().text())
    assert too_wide == []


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
