"""What version 0.1.0 wrote opens whole. The files beside this were written by it, in a folder /tmp/lesson."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from platformdirs.macos import MacOS
from PySide6.QtCore import QSettings

import player
from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.base import cache, folders
from player.cli import main
from player.ui.common import theme
from player.ui.common.settings import Settings
from player.ui.window import MainWindow
from tests.released.helpers import holds

WRITTEN = Path(__file__).with_name("0.1.0")
REPORT = json.loads((WRITTEN / "lesson.json").read_text(encoding="utf-8"))


@pytest.fixture
def lesson(tmp_path):
    folder = shutil.copytree(WRITTEN, tmp_path / "lesson")
    with zipfile.ZipFile(folder / "lesson.zip") as archive:
        (folder / "Flügel 1.ogg").write_bytes(archive.read("media/Flügel 1.ogg"))
    return folder


@pytest.mark.parametrize("name", ["lesson.mei", "lesson.zip"])
def test_files_read_as_they_did(lesson, capsys, name):
    assert main(["inspect", str(lesson / name), "--json", "--at", "5.6"]) == 0
    assert holds(json.loads(capsys.readouterr().out), REPORT)


def test_saving_keeps_every_byte(lesson):
    player.open(lesson / "lesson.mei").save()
    assert (lesson / "lesson.mei").read_bytes() == (WRITTEN / "lesson.mei").read_bytes()


def test_audio_that_a_saved_file_has_in_the_cache_outlives_emptying_it(lesson, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(lesson / "cache"))
    folder = re.search(r'target="([^"]*)/media/', (lesson / "from-zip.mei").read_text(encoding="utf-8"))[1]
    shutil.unpack_archive(lesson / "lesson.zip", lesson / folder)
    cache.trim([], limit_bytes=0)
    assert player.open(lesson / "from-zip.mei").problems == []


@pytest.mark.slow
@pytest.mark.parametrize("system", ["as before", "macOS"])
def test_settings_and_unsaved_work_are_found(lesson, qtbot, monkeypatch, tmp_path, system):
    former = tmp_path / ".config" / "mei-player"
    (former / "recovery").mkdir(parents=True)
    for name, place in (("mei-player.ini", former), ("unsaved.recovery", former / "recovery")):
        (place / name).write_bytes((lesson / name).read_bytes().replace(b"/tmp/lesson", lesson.as_posix().encode()))
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(former.parent))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(former.parent))
    if system == "macOS":
        monkeypatch.delenv("XDG_CONFIG_HOME")
        monkeypatch.setattr(folders, "PlatformDirs", MacOS)
        for name in ("HOME", "USERPROFILE"):
            monkeypatch.setenv(name, str(tmp_path))
    settings = Settings()
    assert ("Application Support" in settings.folder.parts) == (system == "macOS")
    window = MainWindow(settings, Engine(lambda name: SilentOutput()))
    try:
        window.show()
        assert (theme.current(), window.frame.transport.volume.value()) == (theme.DARK, 40)
        assert (window.session.engine.latency_offset_s, settings.text("author")) == (0.12, "Zoë")
        assert settings.recent_files() == [lesson / "lesson.mei"]
        window.files.autosave.offer()
        window.notices.button("recovery unsaved", "Restore them").click()
        qtbot.waitUntil(lambda: window.session.timeline is not None and not window.opener.request)
        assert (window.score.zoom.factor, window.commands["annotations"].isChecked()) == (1.15, False)
        with qtbot.waitSignal(window.files.saver.saved):
            window.files.saver.save()
    finally:
        window.close_without_asking()
        window.deleteLater()
    piece = player.open(lesson / "lesson.mei")
    assert (piece.problems, len(piece.recordings[0].points)) == ([], len(REPORT["recordings"][0]["points"]) + 1)
