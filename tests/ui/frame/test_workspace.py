from player.ui.common import theme
from tests.builders import mei
from tests.ui.gestures import LEFT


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
