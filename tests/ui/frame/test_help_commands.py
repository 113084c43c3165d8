import logging
import os
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from player.base import cache, log
from player.ui.frame.help_commands import AboutDialog
from tests.builders import mei, write_silence
from tests.ui.gestures import answer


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
