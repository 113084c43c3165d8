"""The frame around a panel."""

from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QVBoxLayout, QWidget

from player.ui.common import theme
from player.ui.common.widgets import Label, tool_button


class Dock(QDockWidget):
    """A panel that the user can move or close, with a heading or without."""

    def __init__(self, name: str, title: str, content: QWidget, headed: bool = True) -> None:
        super().__init__(title)
        # The stored layout of the window knows a panel by this name.
        self.setObjectName(name)
        self.setWidget(content)
        self.setFeatures(self.DockWidgetFeature.DockWidgetClosable | self.DockWidgetFeature.DockWidgetMovable)
        self._heading = QWidget()
        self._no_heading = QWidget()
        close = tool_button(f"Hide the {title.lower()} panel", 14)
        close.setIcon(theme.icon("close", "#858a93"))
        close.clicked.connect(self.toggleViewAction().trigger)
        layout = QHBoxLayout(self._heading)
        layout.setContentsMargins(12, 8, 8, 4)
        layout.addWidget(Label(title, "heading"), 1)
        layout.addWidget(close)
        self.set_headed(headed)

    def set_headed(self, headed: bool) -> None:
        """Shows or hides the heading with its close button."""
        self.setTitleBarWidget(self._heading if headed else self._no_heading)


class LateDock(Dock):
    """A panel whose content comes later. It must exist from the start, for the stored layout to put it in its place."""

    def __init__(self, name: str, title: str, headed: bool = True) -> None:
        holder = QWidget()
        super().__init__(name, title, holder, headed)
        self._column = QVBoxLayout(holder)
        self._column.setContentsMargins(0, 0, 0, 0)

    def fill(self, content: QWidget) -> None:
        self._column.addWidget(content)
