import difflib
import os
import random
import re
import shutil
from functools import partial

import pytest
from PySide6.QtCore import QLocale
from PySide6.QtGui import QFont

import player
from player.base.assets import DEMO
from player.engrave.fonts import TEXT_FONT
from player.project.edition import Edition
from player.ui.application import application
from player.ui.common.fonts import family
from tests.builders import needs_corpus
from tests.printed import minuet_text, print_score
from tests.validity import needs_jing

# Nothing of the desktop may reach the tests: not its screen, scale or theme, nor its country's paper and decimal mark.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
for variable in ("QT_SCALE_FACTOR", "QT_SCREEN_SCALE_FACTORS", "QT_FONT_DPI", "QT_QPA_PLATFORMTHEME"):
    os.environ.pop(variable, None)
QLocale.setDefault(QLocale.c())

SLOW_FIXTURES = {"window", "new_window", "shared_window", "minuet_pdf"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks as slow each test that opens a window, prints the minuet, or needs the corpus."""
    for item in items:
        reads_corpus = any(mark in (needs_corpus.mark, needs_jing.mark) for mark in item.iter_markers("skipif"))
        if reads_corpus or SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)


def use_folders_in(home, monkeypatch):
    for name in ("CACHE", "CONFIG", "STATE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / name.lower()))


@pytest.fixture(scope="session", autouse=True)
def own_folders_for_shared_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as monkeypatch:
        use_folders_in(tmp_path_factory.mktemp("home"), monkeypatch)
        yield


@pytest.fixture(scope="session", autouse=True)
def qapp(own_folders_for_shared_fixtures):
    """Qt, with a font that comes with Verovio, so that text takes the same room on every machine.

    Every test has it. Otherwise a command that draws would have this font only after a test of the window.
    """
    app = application()
    font = QFont(family(TEXT_FONT), 11)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    app.setFont(font)
    return app


@pytest.fixture
def qtbot(qtbot):
    """Its own five seconds are too few on a busy machine."""
    for name in ("waitUntil", "waitSignal", "waitActive"):
        setattr(qtbot, name, partial(getattr(qtbot, name), timeout=60_000))
    return qtbot


@pytest.fixture(autouse=True)
def own_folders_and_no_proxy(tmp_path_factory, monkeypatch):
    use_folders_in(tmp_path_factory.mktemp("home"), monkeypatch)
    monkeypatch.setenv("no_proxy", "*")
    # The real desktop is not asked to stay awake.
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "yes")


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="piece.mei"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def edition_of(write):
    return lambda content: Edition.open(write(content))


@pytest.fixture(scope="session")
def minuet_pdf(tmp_path_factory, qapp):
    return print_score(minuet_text(), tmp_path_factory.mktemp("printed") / "minuet.pdf")


@pytest.fixture
def changes(write):
    """Opens a text; the function that comes with it saves, and gives the lines removed and added."""

    def open_text(text):
        path = write(text)
        piece = player.open(path)

        def diff():
            piece.save()
            lines = difflib.ndiff(text.splitlines(), path.read_text(encoding="utf-8").splitlines())
            return [line for line in lines if line[0] in "+-"]

        return piece, diff

    return open_text


@pytest.fixture
def chance():
    return random.Random(int(os.environ.get("FUZZ_SEED", 1)))


@pytest.fixture
def demo_without_clips(tmp_path):
    """A copy of the demo in which only the form makes sections."""
    path = shutil.copytree(DEMO.parent, tmp_path / "demo") / DEMO.name
    path.write_text(re.sub(r"<clip .*/>", "", DEMO.read_text(encoding="utf-8")), encoding="utf-8")
    return path
