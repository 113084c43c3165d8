"""Where the panels stand, and the commands that show them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QToolBar, QWidget

from player.ui.common.commands import Actions
from player.ui.common.dock import Dock

_BELOW = ("timeline", "compare")
_HIDDEN_AT_FIRST = ("problems", "video", "compare", "recordings")
# Low enough for all of them to fit a small screen at 200 % scale.
_LEAST_SIDE_SIZE_PX = 200, 40


def bars_and_panels(window: QMainWindow) -> list[QWidget]:
    """Returns the window's own toolbars and panels."""
    parts: list[QWidget] = [*window.findChildren(QToolBar), *window.findChildren(QDockWidget)]
    return [part for part in parts if part.parent() is window]


def arrange(window: QMainWindow, docks: dict[str, Dock], actions: Actions) -> None:
    """Puts the panels in their first places, and connects each to the command that shows it."""
    for name, dock in docks.items():
        if name in _BELOW:
            window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
        else:
            window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            dock.widget().setMinimumSize(*_LEAST_SIDE_SIZE_PX)
        if name != "compare":
            actions[name].triggered.connect(dock.toggleViewAction().trigger)
            dock.toggleViewAction().toggled.connect(actions[name].setChecked)
        if name in _HIDDEN_AT_FIRST:
            dock.hide()
    _share_a_place(window, docks["annotations"], docks["recordings"])
    actions["problems"].triggered.connect(
        lambda: window.resizeDocks([docks["annotations"], docks["problems"]], [100, 200], Qt.Orientation.Vertical)
    )


def _share_a_place(window: QMainWindow, usual: Dock, guest: Dock) -> None:
    """Makes two panels take turns, since each needs all the height.

    The usual one comes back, as wide as it was, when the guest is closed.
    """
    usual_width_px = 0

    def guest_toggled(is_shown: bool) -> None:
        """Hides the usual panel while the guest is shown, and brings it back at its old width afterwards."""
        nonlocal usual_width_px
        if is_shown:
            usual_width_px = usual.width() if usual.isVisible() else 0
            usual.hide()
            window.resizeDocks(
                [guest], [min(guest.widget().sizeHint().width(), window.width() * 2 // 5)], Qt.Orientation.Horizontal
            )
        elif usual_width_px:
            usual.show()
            window.resizeDocks([usual], [usual_width_px], Qt.Orientation.Horizontal)

    guest.toggleViewAction().triggered.connect(guest_toggled)
    usual.toggleViewAction().triggered.connect(guest.hide)
