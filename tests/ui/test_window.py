import sys

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
)

from player.base.assets import DEMO
from player.ui.common import theme
from player.ui.common.commands import COMMANDS
from player.ui.common.dialogs import GoToBarDialog
from tests.builders import bars, mei, points, recording, write_silence
from tests.ui.gestures import LEFT, drop, shown_text

MISSING_AUDIO = mei(None, recording('<avFile target="gone.wav"/>' + points((0, "m1"), (2, "m2"))))


def test_the_start_screen_opens_the_demo_and_space_plays_it(window, qtbot):
    button = window.files.start_screen.demo_button
    assert window.childAt(button.mapTo(window, button.rect().center())) is button
    qtbot.mouseClick(button, LEFT)
    qtbot.waitUntil(lambda: window.session.timeline is not None and not window.opener.request)
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: window.frame.transport.place.text() == "Bar 1 · 1st time")
    assert window.frame.transport.sections.text() == "A › Question"


def test_arrows_step_by_bar_and_go_to_bar_finds_one(show, qtbot):
    window = show(mei(), at_s=4.5)
    for key, seconds in ((Qt.Key.Key_Left, 4), (Qt.Key.Key_Left, 2), (Qt.Key.Key_Right, 4), (Qt.Key.Key_Home, 0)):
        qtbot.keyClick(window.score, key)
        assert window.session.seconds == seconds
    qtbot.keyClick(window.score, Qt.Key.Key_G)
    dialog = window.findChild(GoToBarDialog)
    qtbot.keyClicks(dialog.number, "77\r")
    assert "1 to 8" in dialog.fault.text()
    qtbot.keyClicks(dialog.number, "\b\r")
    assert window.session.seconds == 12


def test_choosing_another_recording_keeps_the_place(show, qtbot):
    window = show(DEMO, at_s=35)
    before = window.session.position
    qtbot.keyClick(window.score, Qt.Key.Key_R)
    assert window.session.timeline.recording.id == "harpsichord"
    assert window.session.position[:3] == pytest.approx(before[:3], abs=1e-3)


def test_the_panel_filters_follows_and_seeks(show, qtbot):
    extra = {
        2: '<annot type="form" resp="#ed">Répétition</annot>',
        3: '<annot type="harmony">Cadence</annot>',
        4: '<annot type="form harmony" when="#elsewhere">Coda</annot>',
    }
    window = show(mei(bars(1, 4, extra=extra), head='<notesStmt><annot xml:id="ed">Editor</annot></notesStmt>'), at_s=5)
    panel = window.panels.annotations

    def texts(cues):
        return [cue.annotation.text for cue in cues]

    assert texts(panel.current) == ["Cadence"]
    qtbot.keyClicks(panel.search, "repet ")
    assert texts(panel.shown) == ["Répétition"]
    assert not window.session.playing
    panel.search.clear()
    panel.types.setCurrentText("form")
    assert texts(panel.shown) == ["Répétition", "Coda"]
    panel.authors.setCurrentText("Editor")
    assert texts(panel.shown) == ["Répétition"]
    qtbot.waitUntil(lambda: panel.list.visualRect(panel.list.model().index(0)).isValid())
    qtbot.mouseClick(panel.list.viewport(), LEFT, pos=panel.list.visualRect(panel.list.model().index(0)).center())
    assert window.session.seconds == 2


def test_the_timeline_seeks_zooms_and_follows(show, qtbot):
    window = show(DEMO)
    view = window.timeline
    qtbot.mouseClick(view, LEFT, pos=QPointF(view.axis.x(40), view.axis.times.center().y()).toPoint())
    assert window.session.seconds == pytest.approx(40, abs=0.1)
    view.zoom_by(10)
    assert view.axis.first_s < 40 < view.axis.last_s < view.axis.first_s + 9
    window.session.seek(5)
    assert view.axis.first_s < 5 < view.axis.last_s


def test_missing_audio_plays_in_silence_until_it_is_located(show, qtbot, tmp_path, write):
    window = show(MISSING_AUDIO, play=True)
    assert "gone.wav" in window.notices.texts["media"]
    qtbot.waitUntil(lambda: window.session.seconds > 0.05)
    window.recordings.commands.locate(write("words", "notes.txt"))
    assert "not an audio file" in window.notices.texts["edit"]
    drop(window, write_silence(tmp_path / "elsewhere" / "found.wav", 20))
    assert [take.media.path.name for take in window.session.timeline.takes] == ["found.wav"]
    assert (window.notices.texts, window.session.playing, window.session.edition.problems) == ({}, True, [])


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
    qtbot.waitUntil(lambda: [shown_text(card.body) for card in window.score.popups.cards] == ["Applause"])


def test_layout_theme_and_recent_files_are_remembered(show, new_window, qtbot):
    window = show(mei())
    window.commands["annotations"].trigger()
    window.shared.appearance.set_theme("dark")
    window.frame.transport.volume.setValue(40)
    window.close()
    theme.apply("light")
    again = new_window()
    assert (theme.current(), again.frame.transport.volume.value()) == (theme.DARK, 40)
    recent = again.files.start_screen.recent
    qtbot.mouseClick(recent.viewport(), LEFT, pos=recent.visualItemRect(recent.item(0)).center())
    qtbot.waitUntil(lambda: again.session.edition is not None)
    assert (again.docks["annotations"].isVisible(), again.docks["timeline"].isVisible()) == (False, True)


def test_no_key_has_two_meanings(qapp):
    keys = [QKeySequence(key).toString() for command in COMMANDS for key in command.keys]
    assert "" not in keys
    assert len(keys) == len(set(keys))


def test_a_small_window_stays_small_when_notices_come(show, qtbot):
    window = show(DEMO)
    window.resize(1280, 660)
    for topic in "ab":
        window.notices.post(topic, "Something happened.", ("Act", print))
    qtbot.wait(100)
    assert (window.width(), window.height()) == (1280, 660)
    assert window.timeline.axis.lane_px >= 17


def test_every_control_has_a_name_and_every_bare_icon_a_tooltip(show):
    window = show(DEMO)
    kinds = QAbstractButton, QComboBox, QLineEdit, QSlider, QAbstractSpinBox, QPlainTextEdit, QAbstractItemView
    # Not the parts that Qt puts inside a control of its own.
    controls = [
        one
        for kind in kinds
        for one in window.findChildren(kind)
        if not one.objectName().startswith("qt_") and one.window() is window and not isinstance(one.parent(), kinds)
    ]
    buttons = [one for one in controls if isinstance(one, QAbstractButton)]
    assert len(controls) > 30
    assert [one for one in controls if not one.accessibleName() and not (one in buttons and one.text())] == []
    assert [one for one in buttons if not one.icon().isNull() and not one.toolTip()] == []
