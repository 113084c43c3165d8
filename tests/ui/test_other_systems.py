"""The window under other systems' behaviour."""

import logging
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import wakepy
from PySide6.QtCore import QEvent, QLocale, QPointF, Qt
from PySide6.QtGui import QFileOpenEvent, QFontDatabase, QKeyEvent, QNativeGestureEvent, QPointingDevice
from PySide6.QtWidgets import QApplication, QMessageBox

from player.base import cache, log
from player.base.assets import DEMO
from player.ui.application import FinderOpens
from player.ui.common import dialogs, fonts
from player.ui.common.commands import COMMANDS, MENUS, key_text, keys_of
from player.ui.frame.help_commands import AboutDialog
from player.ui.paper.pdf_writer import usual_paper
from tests.builders import mei, write_silence
from tests.ui.gestures import CTRL, PLAIN, answer, press
from tests.ui.test_authoring import SECTIONED

# The keys that are L, [, M and S on a US keyboard.
CODES = {"linux": (46, 34, 58, 39), "win32": (38, 26, 50, 31), "darwin": (37, 33, 46, 1)}


@pytest.mark.parametrize("system", CODES)
def test_keys_work_by_their_place_in_a_russian_layout(show, qtbot, monkeypatch, system):
    window = show(SECTIONED, at_s=3)
    monkeypatch.setattr("player.ui.common.keyboard.sys", SimpleNamespace(platform=system))

    def strike(letter, modifier=PLAIN):
        code = CODES[system]["дхьы".index(letter)]
        event = QKeyEvent(QEvent.Type.KeyPress, ord(letter.upper()), modifier, code, code, 0, letter)
        QApplication.sendEvent(QApplication.focusWidget(), event)

    for letter in "дхь":
        strike(letter)
    listening = window.session.playback_options
    assert (listening.loop_s, listening.speed, len(window.session.timeline.points)) == ((2, 8), 0.9, 4)
    press("A")
    strike("ь")
    with qtbot.waitSignal(window.files.saver.saved):
        strike("ы", CTRL)
    assert [cue.annotation.text for cue in window.session.timeline.cues] == ["ь"]


@pytest.mark.parametrize(("locale", "paper"), [("en_US", "Letter"), ("fr_CA", "Letter"), ("de_DE", "A4")])
def test_the_paper_is_that_of_the_users_country(locale, paper):
    before = QLocale()
    QLocale.setDefault(QLocale(locale))
    try:
        assert usual_paper() == paper
    finally:
        QLocale.setDefault(before)


def test_each_menu_has_a_letter_of_its_own():
    assert len({re.search("&(.)", menu.text)[1].lower() for menu in MENUS}) == len(MENUS)


def test_on_macos_f11_is_left_to_the_system(qapp, monkeypatch):
    present = next(command for command in COMMANDS if command.name == "present")
    monkeypatch.setattr("player.ui.common.commands.sys", SimpleNamespace(platform="darwin"))
    assert ([keys.toString() for keys in keys_of(present)], key_text(present)[-1]) == (["Ctrl+Shift+P", "F5"], "P")


def test_a_menu_bar_that_stays_reachable_cannot_edit_in_a_presentation(show):
    window = show(SECTIONED, at_s=3)
    press("M")
    window.commands["present"].trigger()
    window.session.refresh()
    for name in ("undo", "add_point", "split", "remove_recording", "close"):
        window.commands[name].trigger()
    assert [step.name for step in window.session.edition.history.done] == ["Add point"]
    window.commands["present"].trigger()
    assert window.commands["undo"].isEnabled()


def test_the_display_stays_awake_for_as_long_as_a_presentation(show, qtbot, monkeypatch):
    states, presenting = [], wakepy.keep.presenting

    @contextmanager
    def watched(**options):
        with presenting(**options) as mode:
            states.append(mode.active)
            yield mode
        states.append("released")

    monkeypatch.setattr(wakepy.keep, "presenting", watched)
    window = show(mei(), present=True)
    qtbot.waitUntil(lambda: states == [True])
    window.commands["present"].trigger()
    qtbot.waitUntil(lambda: states == [True, "released"])


def test_a_score_and_audio_dropped_on_the_dock_icon_open_together(window, qtbot, write, tmp_path):
    finder = FinderOpens(window)
    for path in (write(mei()), write_silence(tmp_path / "take.wav", 2)):
        finder.eventFilter(window, QFileOpenEvent(str(path)))
    qtbot.waitUntil(lambda: bool(window.session.timeline and window.session.timeline.takes))
    assert len(window.session.edition.score.bars) == 8


def test_a_pinch_zooms_the_score_and_the_timeline(show):
    window, spot = show(DEMO), QPointF(300, 60)
    zoom, device = window.score.zoom.factor, QPointingDevice.primaryPointingDevice()
    for widget in (window.score.viewport(), window.timeline):
        pinch = QNativeGestureEvent(
            Qt.NativeGestureType.ZoomNativeGesture, device, 2, spot, spot, spot, 0.25, QPointF()
        )
        QApplication.sendEvent(widget, pinch)
    assert (window.score.zoom.factor, window.timeline.is_zoomed) == (1.25 * zoom, True)


def test_the_sound_dialog_sees_a_new_device_and_on_macos_asks_for_no_delay(window, qtbot, monkeypatch):
    names = ["Speakers"]
    monkeypatch.setattr(dialogs, "device_names", lambda: list(names))
    monkeypatch.setattr(dialogs, "_LOOK_AGAIN_MS", 10)
    monkeypatch.setattr(dialogs, "sys", SimpleNamespace(platform="darwin"))
    window.commands["sound"].trigger()
    dialog = window.findChild(dialogs.SoundDialog)
    qtbot.waitUntil(lambda: dialog.devices.count() == 2)
    names.append("Projector")
    qtbot.waitUntil(lambda: dialog.devices.findText("Projector") == 2)
    assert "250" not in dialog.hint.text()
    dialog.close()


@pytest.mark.skipif(sys.platform != "linux", reason="takes the fonts away through fontconfig")
def test_without_system_fonts_pictures_still_have_text(write):
    code = "from player.ui.application import headless_application as start; from PySide6.QtGui import QRawFont;"
    code += "print(QRawFont.fromFont(start().font()).supportsCharacter(ord('ř')))"
    bare = os.environ | {"FONTCONFIG_FILE": str(write("<fontconfig/>", "fonts.conf"))}
    assert subprocess.run([sys.executable, "-c", code], env=bare, capture_output=True).stdout == b"True\n"


@pytest.mark.parametrize(("cached", "conversions"), [("sound", 0), ("damaged", 1), ("missing", 1)])
def test_where_qt_refuses_woff2_a_font_is_converted_only_if_the_cache_fails(qapp, monkeypatch, cached, conversions):
    (woff2,) = fonts.font_files("Leipzig")
    convert = fonts.as_truetype
    add_font = QFontDatabase.addApplicationFontFromData
    if cached != "missing":
        convert(woff2)
    if cached == "damaged":
        cache.font_path(woff2).write_bytes(b"not a font")
    monkeypatch.setattr(
        QFontDatabase, "addApplicationFontFromData", lambda data: -1 if data == woff2 else add_font(data)
    )
    monkeypatch.setattr(fonts, "as_truetype", counted := Mock(wraps=convert))
    assert fonts.family.__wrapped__("Leipzig") == "Leipzig"
    assert counted.call_count == conversions


def test_diagnostics_hold_versions_and_the_log_but_not_the_users_name(show, monkeypatch, tmp_path):
    monkeypatch.setattr(logging.getLogger("player"), "handlers", [])
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    log.start_logging()
    for _ in range(9000):
        logging.getLogger("player.test").info("%s", "long ago" * 10)
    show(mei()).commands["diagnostics"].trigger()
    logging.getLogger("player").handlers[0].close()
    text = QApplication.clipboard().text()
    assert (f"opening ~{os.sep}piece.mei" in text, "verovio 6." in text, str(tmp_path) in text) == (True, True, False)
    assert sum(path.stat().st_size for path in log.log_file().parent.iterdir()) < 410_000


@pytest.mark.parametrize("bundled", [False, True])
def test_the_bundle_says_that_it_is_under_the_gpl(window, monkeypatch, bundled):
    monkeypatch.setattr("player.ui.frame.help_commands.sys", SimpleNamespace(frozen=bundled))
    window.commands["about"].trigger()
    assert ("General Public License, version 3" in window.findChild(AboutDialog).licence.text()) == bundled


def test_the_cache_is_emptied_after_asking(window, qtbot):
    download = write_silence(cache.download_path("somewhere"), 1)
    window.commands["empty_cache"].trigger()
    qtbot.waitUntil(lambda: window.findChild(QMessageBox) is not None)
    assert download.exists()
    answer(window, "Empty the cache")
    qtbot.waitUntil(lambda: not download.exists())
