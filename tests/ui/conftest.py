import pytest
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication

from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import MainWindow
from tests.builders import write_silence
from tests.played import pianists
from tests.printed import blank_picture, zoned
from tests.ui.gestures import drop
from tests.ui.printed.helpers import TIMED
from tests.ui.recordings.helpers import wait_for_alignment


@pytest.fixture
def new_window(qtbot, tmp_path):
    windows = []
    pointer = QCursor.pos()

    def make():
        window = MainWindow(Settings(tmp_path / "settings.ini"), Engine(lambda name: SilentOutput()))
        windows.append(window)
        # Tests send their clicks straight to widgets, so the window never sees the one that would make it do this.
        window.opener.opened.connect(lambda _: window.late_features.build_all())
        window.resize(1200, 800)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    yield make
    # Off screen there is one pointer for all tests. Left over the score, it would hold a later test's pop-up open.
    QCursor.setPos(pointer)
    QApplication.processEvents()
    for window in windows:
        window.close_without_asking()
        window.deleteLater()


@pytest.fixture
def window(new_window):
    return new_window()


@pytest.fixture
def show(window, qtbot, write):
    """Opens a path or an MEI text, and waits until it is on screen."""

    def open_file(content, **options):
        window.open(Request(write(content) if isinstance(content, str) else content, **options))
        qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
        return window

    return open_file


@pytest.fixture
def eight(window, qtbot, tmp_path):
    (tmp_path / "all" / "score.mei").write_text(pianists(tmp_path / "all", 8), encoding="utf-8")
    write_silence(tmp_path / "all" / "tuning up.wav", 3)
    drop(window, tmp_path / "all")
    wait_for_alignment(qtbot, window)
    return window


@pytest.fixture
def pages(show, tmp_path):
    for number in (1, 2):
        blank_picture(tmp_path / f"p{number}.png")
    window = show(zoned(12, TIMED))
    window.score.zoom.set(0.5)
    window.score.follower.scroller.jump(0)
    return window
