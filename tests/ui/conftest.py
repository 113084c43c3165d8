import pytest

from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import MainWindow


@pytest.fixture
def new_window(qtbot, tmp_path):
    windows = []

    def make():
        window = MainWindow(Settings(tmp_path / "settings.ini"), Engine(lambda name: SilentOutput()))
        windows.append(window)
        window.resize(1200, 800)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    yield make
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
