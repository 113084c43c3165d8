import sys
import zipfile

from PySide6.QtCore import Qt
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from player.ui.application import FinderOpens
from player.ui.frame.manual import ManualDialog
from tests.builders import mei, recording, write_silence
from tests.ui.gestures import LEFT, drop
from tests.ui.margin.helpers import open_texts


def test_a_drop_opens_the_first_score_and_names_the_rest(window, write, qtbot):
    paths = write(mei(), "one.mei"), write(mei(), "two.mei"), write("1.0\n", "times.csv")
    with qtbot.waitSignal(window.opener.opened):
        drop(window, *paths)
    assert window.session.edition.document.path == paths[0]
    assert window.notices.texts["not opened"].endswith('left out "two.mei" and "times.csv".')


def test_a_zips_second_score_is_named(show, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("a.mei", "second.mei"):
            archive.writestr(name, mei())
    assert 'but not "second.mei"' in show(tmp_path / "a.zip").notices.texts["other scores"]


def test_a_score_and_audio_dropped_on_the_dock_icon_open_together(window, qtbot, write, tmp_path):
    finder = FinderOpens(window)
    for path in (write(mei()), write_silence(tmp_path / "take.wav", 2)):
        finder.eventFilter(window, QFileOpenEvent(str(path)))
    qtbot.waitUntil(lambda: bool(window.session.timeline and window.session.timeline.takes))
    assert len(window.session.edition.score.bars) == 8


def test_audio_alone_offers_a_score_and_the_manual_follows_its_links(window, qtbot, tmp_path):
    drop(window, write_silence(tmp_path / "alone.wav", 2))
    qtbot.waitUntil(lambda: "no score" in window.notices.texts)
    window.commands["manual"].trigger()
    manual = window.findChild(ManualDialog)
    manual.text.anchorClicked.emit("mei.md#limits")
    assert manual.text.toPlainText().startswith("How MEI is read")
    assert manual.text.verticalScrollBar().value() > 0


def test_the_start_screen_opens_the_demo_and_space_plays_it(window, qtbot):
    button = window.files.start_screen.demo_button
    assert window.childAt(button.mapTo(window, button.rect().center())) is button
    qtbot.mouseClick(button, LEFT)
    qtbot.waitUntil(lambda: window.session.timeline is not None and not window.opener.request)
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: window.frame.transport.place.text() == "Bar 1 · 1st time")
    assert window.frame.transport.sections.text() == "A › Question"


def test_a_bad_file_is_named_and_the_open_one_stays(show, qtbot, write):
    window = show(mei())
    # A name that looks like HTML. Windows allows no angle brackets in one.
    name = "&amp;bad.mei" if sys.platform == "win32" else "<b>bad.mei"
    drop(window, write("<mei>\n<oops></mei>", name))
    qtbot.waitUntil(lambda: "open" in window.notices.texts)
    assert window.notices.texts["open"].startswith(f"{name} cannot be opened: line 2")
    assert window.session.edition.title == "Étude"


def test_a_file_without_a_score_still_plays_and_annotates(show, qtbot):
    head = '<notesStmt><annot when="#t">Applause</annot></notesStmt>'
    window = show(mei(None, recording('<when xml:id="t" absolute="0.1"/>'), body="", head=head), play=True)
    qtbot.waitUntil(lambda: open_texts(window) == ["Applause"])
    assert window.docks["timeline"].isVisible()
