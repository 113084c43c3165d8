import pytest
from PySide6.QtWidgets import QApplication

from player.base.assets import DEMO


@pytest.mark.parametrize("way_back", ["compare", "timeline"])
def test_the_timeline_comes_back_as_high_as_it_was(show, qtbot, way_back):
    window = show(DEMO)
    height_px = window.timeline.height()
    window.commands["compare"].trigger()
    qtbot.waitUntil(lambda: window.comparison.panel.is_settled)
    window.commands[way_back].trigger()
    QApplication.processEvents()
    assert (window.timeline.isVisible(), window.comparison.panel.isVisible()) == (True, False)
    assert window.timeline.height() == height_px
