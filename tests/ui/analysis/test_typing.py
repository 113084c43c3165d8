import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

import player
from player.ui.common.commands import COMMANDS
from player.ui.common.keyboard import is_typing_in
from tests.ui.gestures import answer, press, type_text
from tests.ui.sectioned_piece import SECTIONED, save, spans

ALL_BUT_SAVE = [key for command in COMMANDS if command.name != "save" for key in command.keys]


@pytest.mark.parametrize(
    "opening", [["A"], ["A", "Tab"], ["A", "Tab", "Tab", "Tab"], ["F2"], ["Ctrl+I"], ["Ctrl+F"]], ids=str
)
def test_no_shortcut_fires_while_text_is_typed(show, opening):
    window = show(SECTIONED.replace("</measure>", "<annot>Text</annot></measure>", 1), at_s=3)
    press("Down", *opening)
    fired = []
    for command in COMMANDS:
        window.commands[command.name].triggered.connect(lambda _=False, name=command.name: fired.append(name))
    for key in ALL_BUT_SAVE:
        if key not in ("Return", "Enter", "Space"):
            press(key)
    assert (fired, is_typing_in(QApplication.focusWidget())) == ([], True)


def test_enter_makes_a_paragraph_and_save_keeps_the_draft(show, qtbot):
    window = show(SECTIONED, at_s=3)
    press("A")
    type_text("First.\rsnm\tform\rEditor\r")
    assert (window.analysis.annotation_editor.isVisible(), spans(window)) == (True, [("A", 2, 8), ("B", 8, 14)])
    save(window, qtbot)
    path = window.session.edition.document.path
    assert "<p>First.</p><p>snm</p>" in path.read_text(encoding="utf-8")
    assert [(a.text, a.type, a.author) for a in player.open(path).annotations] == [("First. snm", "form", "Editor")]
    press("Ctrl+Return", "Shift+A")
    assert window.analysis.annotation_editor.text.toPlainText() == "First.\nsnm"


@pytest.mark.parametrize(("opening", "finish"), [("A", "Ctrl+Return"), ("F2", "Return")])
def test_typing_goes_on_after_a_save(show, qtbot, opening, finish):
    window = show(SECTIONED, at_s=3)
    path = window.session.edition.document.path
    press("Down", opening)
    type_text("Theme")
    save(window, qtbot)
    assert "Theme" in path.read_text(encoding="utf-8")
    type_text(" more")
    press(finish)
    save(window, qtbot)
    saved = path.read_text(encoding="utf-8")
    assert (saved.count("Theme"), "Theme more" in saved, window.session.playing) == (1, True, False)


@pytest.mark.parametrize(
    ("choice", "count", "is_open"), [("Keep it", 1, False), ("Discard", 0, False), ("Go on typing", 0, True)]
)
def test_escape_asks_before_a_draft_is_lost(show, choice, count, is_open):
    window = show(SECTIONED)
    press("A", "Escape")
    assert (window.analysis.annotation_editor.isVisible(), window.findChild(QMessageBox)) == (False, None)
    press("A")
    type_text("Draft")
    press("Escape")
    answer(window, choice)
    assert (len(window.session.timeline.cues), window.analysis.annotation_editor.isVisible()) == (count, is_open)


def test_a_save_leaves_the_cursor_in_a_field_where_it_is(show, qtbot):
    window = show(SECTIONED, at_s=3)
    press("Down")
    window.timeline_feature.tools.inspector.fields["label"].setFocus()
    press("Ctrl+A")
    type_text("Main")
    save(window, qtbot)
    type_text(" theme\r")
    assert spans(window)[0] == ("Main theme", 2, 8)


def test_a_label_is_never_typed_out_of_sight(show):
    window = show(SECTIONED, at_s=3)
    press("Down", "Ctrl+4", "F2")
    assert (window.timeline.label_editor.isVisible(), window.comparison.panel.isVisible()) == (True, False)
