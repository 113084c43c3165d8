"""The recent files, in the menu and on the start screen."""

from functools import partial
from pathlib import Path

from player.base.assets import DEMO
from player.base.notifier import Notifier
from player.ui.common.commands import Actions
from player.ui.common.settings import Settings
from player.ui.common.widgets import menu_text
from player.ui.files.start_screen import StartScreen


class RecentFiles:
    """The list of recent files. `chosen` is emitted with the one that the user picks."""

    def __init__(self, settings: Settings, start_screen: StartScreen, actions: Actions) -> None:
        self.chosen: Notifier[Path] = Notifier()
        self._settings = settings
        self._start_screen = start_screen
        self._actions = actions
        start_screen.recent_chosen.connect(self.chosen.emit)
        self._list()

    @property
    def folder(self) -> Path | None:
        """The folder of the latest file, if there is one."""
        return next((path.parent for path in self._settings.recent_files()), None)

    def add(self, path: Path) -> None:
        """Puts a file at the top of the list, unless it is the demo."""
        if path != DEMO:
            self._settings.add_recent_file(path)
            self._list()

    def _list(self) -> None:
        """Shows the list in the menu and on the start screen."""
        paths = self._settings.recent_files()
        menu = self._actions.submenus["recent"]
        self._start_screen.set_recent(paths)
        menu.clear()
        self._actions.context.set_recent_files(len(paths))
        for path in paths:
            menu.addAction(menu_text(f"{path.name} — {path.parent.name}"), partial(self.chosen.emit, path))
