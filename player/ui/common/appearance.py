"""The choice between the light and the dark theme."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup, QGuiApplication

from player.base.notifier import Notifier
from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.settings import Settings

_THEMES = {"system": "&As the computer is set", "light": "&Light", "dark": "&Dark"}


class Appearance(QObject):
    """The Theme menu. It applies the chosen theme, and `changed` tells the views to repaint."""

    def __init__(self, parent: QObject, settings: Settings, actions: Actions) -> None:
        super().__init__(parent)
        self.changed: Notifier[()] = Notifier()
        self._settings = settings
        self._actions = actions
        group = QActionGroup(self)
        for choice, text in _THEMES.items():
            action = actions.submenus["theme"].addAction(text, partial(self.set_theme, choice))
            action.setCheckable(True)
            action.setChecked(choice == settings.text("theme", "system"))
            group.addAction(action)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def set_theme(self, choice: str) -> None:
        """Stores and applies a choice of theme: `light`, `dark` or `system`."""
        self._settings.set("theme", choice)
        self._apply()

    def _apply(self) -> None:
        """Applies the stored theme, and tells the views."""
        theme.apply(self._settings.text("theme", "system"))
        self._actions.restyle()
        self.changed.emit()
