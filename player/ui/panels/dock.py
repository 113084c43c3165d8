"""The frame around a panel."""

from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QWidget

from player.ui import theme
from player.ui.widgets import Label, tool_button


class Dock(QDockWidget):
    def __init__(self, title: str, content: QWidget, headed: bool = True) -> None:
        super().__init__(title)
        self.setObjectName(title.lower())
        self.setWidget(content)
        self.setFeatures(self.DockWidgetFeature.DockWidgetClosable | self.DockWidgetFeature.DockWidgetMovable)
        heading = QWidget()
        if headed:
            close = tool_button(f"Hide the {title.lower()} panel", 14)
            close.setIcon(theme.icon("close", "#858a93"))
            close.clicked.connect(self.close)
            layout = QHBoxLayout(heading)
            layout.setContentsMargins(12, 8, 8, 4)
            layout.addWidget(Label(title, "heading"), 1)
            layout.addWidget(close)
        self.setTitleBarWidget(heading)
