from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtWidgets import QApplication

from player.base.assets import DEMO
from tests.ui.score.helpers import LONG, bar_rect, is_visible


def test_a_pinch_zooms_the_score_and_the_timeline(show):
    window, spot = show(DEMO), QPointF(300, 60)
    zoom, device = window.score.zoom.factor, QPointingDevice.primaryPointingDevice()
    for widget in (window.score.viewport(), window.timeline):
        pinch = QNativeGestureEvent(
            Qt.NativeGestureType.ZoomNativeGesture, device, 2, spot, spot, spot, 0.25, QPointF()
        )
        QApplication.sendEvent(widget, pinch)
    assert (window.score.zoom.factor, window.timeline.is_zoomed) == (1.25 * zoom, True)


def test_zooming_reflows_and_keeps_the_sounding_bar_in_view(show, qtbot):
    window = show(LONG, at_s=121)
    systems = len(window.score.page.rows)
    window.score.zoom.set(1.6)
    qtbot.waitUntil(lambda: window.score.is_settled)
    assert len(window.score.page.rows) > systems
    assert is_visible(window, bar_rect(window, 61))
