from player.ui.common import theme
from tests.builders import bars, mei
from tests.ui.gestures import LEFT


def test_layout_theme_and_recent_files_are_remembered(show, new_window, qtbot):
    window = show(mei(bars(1, 2, extra={1: "<annot>Here</annot>"})))
    window.commands["timeline"].trigger()
    window.commands["annotations"].trigger()
    window.shared.appearance.set_theme("dark")
    window.frame.transport.volume.setValue(40)
    window.close()
    theme.apply("light")
    again = new_window()
    assert (theme.current(), again.frame.transport.volume.value()) == (theme.DARK, 40)
    qtbot.mouseClick(again.files.start_screen.recent.rows[0], LEFT)
    qtbot.waitUntil(lambda: again.session.edition is not None)
    assert (again.docks["annotations"].isVisible(), again.docks["timeline"].isVisible()) == (False, True)
