"""Where the panels stand, and the commands that show them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QToolBar, QWidget

from player.ui.common.actions import Actions
from player.ui.panels.dock import Dock

_BELOW = ("timeline", "compare")
_HIDDEN_AT_FIRST = ("problems", "video", "compare")
# Low enough for all of them to fit a small screen at 200 % scale.
_LEAST_SIDE_SIZE_PX = 200, 40


def bars_and_panels(window: QMainWindow) -> list[QWidget]:
    parts: list[QWidget] = [*window.findChildren(QToolBar), *window.findChildren(QDockWidget)]
    return [part for part in parts if part.parent() is window]


def arrange(window: QMainWindow, docks: dict[str, Dock], actions: Actions) -> None:
    for name, dock in docks.items():
        if name in _BELOW:
            window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
        else:
            window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            dock.widget().setMinimumSize(*_LEAST_SIDE_SIZE_PX)
        actions[name].triggered.connect(dock.toggleViewAction().trigger)
        dock.toggleViewAction().toggled.connect(actions[name].setChecked)
        if name in _HIDDEN_AT_FIRST:
            dock.hide()
    # The chart takes the timeline's place: there is not the height for both.
    actions["compare"].triggered.connect(lambda shown: docks["timeline"].setVisible(not shown))
    actions["timeline"].triggered.connect(docks["compare"].hide)
    actions["problems"].triggered.connect(
        lambda: window.resizeDocks([docks["annotations"], docks["problems"]], [100, 200], Qt.Orientation.Vertical)
    )
