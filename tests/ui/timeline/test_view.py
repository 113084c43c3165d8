import pytest
from PySide6.QtCore import QPointF

from player.base.assets import DEMO
from tests.ui.gestures import LEFT


def test_the_timeline_seeks_zooms_and_follows(show, qtbot):
    window = show(DEMO)
    view = window.timeline
    qtbot.mouseClick(view, LEFT, pos=QPointF(view.axis.x(40), view.axis.times.center().y()).toPoint())
    assert window.session.seconds == pytest.approx(40, abs=0.1)
    view.zoom_by(10)
    assert view.axis.first_s < 40 < view.axis.last_s < view.axis.first_s + 9
    window.session.seek(5)
    assert view.axis.first_s < 5 < view.axis.last_s
