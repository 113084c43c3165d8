import threading
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from player.project import loading
from player.ui.common.settings import Settings
from player.ui.files import file_commands, whereabouts
from player.ui.files.whereabouts import Presence, look_for
from player.ui.score.zoom import remember_zoom, remembered_zoom
from tests.builders import mei
from tests.ui.gestures import LEFT, answer, choose, flush_events


@pytest.fixture
def start_with(new_window, tmp_path):
    """Opens a window whose recent files are these."""

    def start(*paths):
        settings = Settings(tmp_path / "settings.ini")
        settings.set("recent", list(map(str, paths)))
        settings.flush()
        return new_window()

    return start


@pytest.fixture
def slow_drive(monkeypatch):
    """Makes each look for a file named slow.mei wait until the event is set."""
    answers = threading.Event()

    def look_slowly(path):
        if path.name == "slow.mei":
            answers.wait()
        return look_for(path)

    monkeypatch.setattr(whereabouts, "look_for", look_slowly)
    yield answers
    answers.set()


def rows(window):
    return window.files.start_screen.recent.rows


def entries(window):
    return window.commands.submenus["recent"].actions()


def dialog(qtbot, window, kind):
    qtbot.waitUntil(lambda: any(one.isVisible() for one in window.findChildren(kind)))
    return next(one for one in window.findChildren(kind) if one.isVisible())


def test_a_missing_file_is_told_from_a_missing_folder(write, tmp_path):
    assert look_for(write(mei())) == (Presence.THERE, tmp_path)
    assert look_for(tmp_path / "gone.mei") == (Presence.GONE, tmp_path)
    assert look_for(tmp_path / "stick" / "lessons" / "a.mei") == (Presence.OUT_OF_REACH, tmp_path)


def test_a_located_file_takes_its_entry_and_its_settings_along(start_with, write, qtbot, tmp_path):
    old, new, other = tmp_path / "old.mei", write(mei(), "new.mei"), write(mei(), "other.mei")
    window = start_with(other, old)
    remember_zoom(window.settings, "a view", old, 1.5)
    window.settings.remember("comparisons", old, {"sorting": "year"})
    qtbot.waitUntil(rows(window)[1].locate.isVisible)
    assert not rows(window)[0].locate.isVisible()
    qtbot.mouseClick(rows(window)[1].locate, LEFT)
    assert Path(dialog(qtbot, window, QFileDialog).directory().path()) == tmp_path
    with qtbot.waitSignal(window.opener.opened):
        choose(window, new)
    assert window.settings.recent_files() == [new, other]
    assert remembered_zoom(window.settings, "a view", new) == 1.5
    assert window.settings.recall("comparisons", new) == {"sorting": "year"}


def test_the_entry_stays_if_the_located_file_does_not_open(start_with, write, qtbot, tmp_path):
    window = start_with(tmp_path / "old.mei")
    entries(window)[0].trigger()
    assert dialog(qtbot, window, QMessageBox).text().startswith("old.mei is no longer in")
    answer(window, "Locate…")
    choose(window, write("<mei>", "broken.mei"))
    qtbot.waitUntil(lambda: "open" in window.notices.texts)
    assert window.settings.recent_files() == [tmp_path / "old.mei"]


def test_a_file_is_removed_from_the_start_screen_or_the_menu(start_with, qtbot, tmp_path):
    window = start_with(tmp_path / "a.mei", tmp_path / "b & c.mei")
    qtbot.waitUntil(lambda: all(row.remove.isVisible() for row in rows(window)))
    qtbot.mouseClick(rows(window)[0].remove, LEFT)
    assert [entry.text() for entry in entries(window)] == ["b && c.mei — not found…"]
    entries(window)[0].trigger()
    dialog(qtbot, window, QMessageBox)
    answer(window, "Remove from the list")
    assert window.settings.recent_files() == []
    assert not window.files.start_screen.recent.isVisible()
    assert not window.commands.submenus["recent"].isEnabled()


def test_a_file_on_an_unplugged_drive_stays_and_opens_once_that_is_back(start_with, qtbot, tmp_path):
    path = tmp_path / "stick" / "a.mei"
    window = start_with(path)
    qtbot.keyClick(rows(window)[0], Qt.Key.Key_Space)
    assert "cannot be reached" in dialog(qtbot, window, QMessageBox).text()
    assert window.settings.recent_files() == [path]
    path.parent.mkdir()
    path.write_text(mei(), encoding="utf-8")
    with qtbot.waitSignal(window.opener.opened):
        answer(window, "Try again")
    assert entries(window)[0].text() == "a.mei — stick"


def test_a_slow_drive_holds_up_neither_the_window_nor_the_other_files(slow_drive, start_with, write, qtbot, tmp_path):
    window = start_with(write(mei(), "slow.mei"), tmp_path / "gone.mei")
    qtbot.waitUntil(rows(window)[1].locate.isVisible)
    qtbot.mouseClick(rows(window)[0], LEFT)
    qtbot.waitUntil(lambda: "looking for a file" in window.notices.texts)
    with qtbot.waitSignal(window.opener.opened):
        slow_drive.set()
    assert "looking for a file" not in window.notices.texts


@pytest.mark.parametrize("opens_another", [False, True])
def test_a_file_that_was_given_up_does_not_open_later(slow_drive, start_with, write, qtbot, tmp_path, opens_another):
    window = start_with(tmp_path / "slow.mei")
    entries(window)[0].trigger()
    qtbot.waitUntil(lambda: "looking for a file" in window.notices.texts)
    if opens_another:
        with qtbot.waitSignal(window.opener.opened):
            window.take_files([write(mei())])
    else:
        window.notices.button("looking for a file", "Cancel").click()
    slow_drive.set()
    qtbot.waitUntil(lambda: entries(window)[-1].text() == "slow.mei — not found…")
    flush_events()
    assert not window.findChildren(QMessageBox)


def test_the_windows_thread_does_not_read_a_recent_file(start_with, write, qtbot, monkeypatch):
    readers = []
    identify = loading.identify

    def note_reader(path):
        readers.append(threading.current_thread())
        return identify(path)

    for module in (loading, file_commands):
        monkeypatch.setattr(module, "identify", note_reader)
    window = start_with(write(mei()))
    with qtbot.waitSignal(window.opener.opened):
        entries(window)[0].trigger()
    assert readers
    assert threading.main_thread() not in readers


def test_the_open_dialog_begins_in_a_folder_that_is_there(start_with, write, qtbot, tmp_path):
    window = start_with(tmp_path / "stick" / "a.mei", write(mei()))
    qtbot.waitUntil(lambda: window.files.recent.folder is not None)
    window.commands["open"].trigger()
    assert Path(dialog(qtbot, window, QFileDialog).directory().path()) == tmp_path
