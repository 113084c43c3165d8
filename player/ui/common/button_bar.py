"""A toolbar of commands."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton, QWidget


class ButtonBar(QToolBar):
    """A fixed toolbar. `name` is its id in the stored layout and the style sheet."""

    def __init__(self, name: str) -> None:
        super().__init__(name.capitalize())
        self.setObjectName(name)
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)

    def add_button(self, action: QAction) -> QToolButton:
        """Adds a button for a command, and returns it. The button never takes the keyboard focus."""
        self.addAction(action)
        button = self.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setAccessibleName(action.text())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return button

    def add_space(self, width_px: int) -> None:
        space = QWidget()
        space.setFixedWidth(width_px)
        self.addWidget(space)
