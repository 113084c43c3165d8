"""The window as it is launched: the features that the first page does not need are not there yet."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.session.modes import Mode
from player.ui.common.menus import COMMANDS
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import LATE_FEATURES, MainWindow
from tests.builders import bars, mei, recording
from tests.printed import blank_picture, zoned

MISSING_AUDIO = mei(None, recording('<avFile target="gone.wav"/>'))


@pytest.fixture
def launch(qtbot, write, tmp_path):
    window = MainWindow(Settings(tmp_path / "settings.ini"), Engine(lambda name: SilentOutput()))

    def open_file(text, **options):
        window.resize(1200, 800)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        window.open(Request(write(text), **options))
        qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
        return window

    yield open_file
    window.close_without_asking()
    window.deleteLater()


def built(window):
    return [name for name in LATE_FEATURES if window.late_features.is_built(name)]


def test_a_score_is_shown_played_and_closed_without_them(launch):
    window = launch(mei())
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_Space)
    assert window.session.playing
    window.close()
    assert not built(window)


def test_the_same_commands_are_enabled_before_they_are_built(launch):
    window = launch(mei())
    before = [command.name for command in COMMANDS if window.commands[command.name].isEnabled()]
    window.late_features.build_all()
    assert [command.name for command in COMMANDS if window.commands[command.name].isEnabled()] == before


def test_a_command_works_on_first_use(launch):
    window = launch(mei())
    window.commands["present"].trigger()
    assert window.modes.is_in(Mode.PRESENTING)
    assert window.commands["present"].isChecked()


@pytest.mark.parametrize(
    "use",
    [
        lambda window: QTest.keyClick(window.windowHandle(), Qt.Key.Key_Right),
        lambda window: QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton),
        lambda window: window.commands.submenus["export"].aboutToShow.emit(),
    ],
    ids=["key", "click", "menu"],
)
def test_the_first_use_builds_them_all(launch, use):
    window = launch(mei())
    use(window)
    assert built(window) == list(LATE_FEATURES)


def test_an_idle_window_builds_them_and_they_learn_of_the_open_file(launch, qtbot):
    window = launch(MISSING_AUDIO)
    window.late_features.build_when_idle(window.is_idle)
    qtbot.waitUntil(lambda: window.late_features.are_built)
    assert window.notices.button("media", "Locate…")
    assert window.commands["problems"].isEnabled()


def test_one_that_is_built_late_works_on_the_open_file(launch):
    window = launch(mei(bars(1, 4)))
    assert window.printed.source.document is window.session.edition.document


def test_printed_pages_are_shown_at_once(launch, tmp_path):
    for number in (1, 2):
        blank_picture(tmp_path / f"p{number}.png")
    window = launch(zoned(12))
    assert window.score.page.is_picture


def test_a_presentation_can_start_at_once(launch):
    assert launch(mei(), present=True).modes.is_in(Mode.PRESENTING)
