import pytest
from PySide6.QtCore import Qt

from player.base.assets import DEMO
from player.ui.compare.figure_dialog import FigureDialog
from player.ui.export.handout_dialog import HandoutDialog
from player.ui.export.publish_commands import GuideDialog
from tests.builders import bars, mei, movement, points, recording
from tests.ui.gestures import choose


def test_a_guide_holds_the_recordings_that_are_ticked(show, qtbot, tmp_path):
    window = show(DEMO)
    window.commands["guide"].trigger()
    dialog = window.findChild(GuideDialog)
    dialog.recordings.item(0).setCheckState(Qt.CheckState.Unchecked)
    dialog.clips.item(0).setCheckState(Qt.CheckState.Checked)
    dialog.accept()
    choose(window, tmp_path / "guide.html")
    qtbot.waitUntil(lambda: not window.jobs.running)
    page = (tmp_path / "guide.html").read_text(encoding="utf-8")
    assert ("Harpsichord (synthesised)" in page, "Piano (synthesised)" in page) == (True, False)
    assert window.notices.button("done", "Open it").isVisible()


@pytest.mark.parametrize("kind", [FigureDialog, HandoutDialog])
def test_typed_bars_belong_to_the_movement_that_is_shown(show, qtbot, kind):
    body = movement(bars(1, 4)) + movement(bars(5, 8))
    window = show(mei(None, recording(points(*((2 * n, f"m{n + 1}") for n in range(8))), 'end="16"'), body=body))
    command = window.commands["handout"] if kind is HandoutDialog else window.commands.submenus["export"].actions()[0]
    command.trigger()
    qtbot.waitUntil(lambda: bool(window.findChild(kind)))
    dialog = window.findChild(kind)
    assert dialog.movement.currentText() == "All"
    dialog.bars.setText("2-3")
    assert dialog.movement.currentIndex() == 1
    dialog.movement.setCurrentText("All")
    assert (dialog.movement.currentText(), dialog.bars.text()) == ("All", "")
