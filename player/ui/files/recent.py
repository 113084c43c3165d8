"""The recent files, in the menu and on the start screen, and what to do about one that has moved."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from player.base.assets import DEMO
from player.base.file_uses import Use
from player.base.notifier import Notifier
from player.ui.common.commands import Actions
from player.ui.common.dialogs import ask, choose_file, file_filter
from player.ui.common.notices import Notices
from player.ui.common.settings import Settings
from player.ui.common.widgets import menu_text
from player.ui.files.opening import Request
from player.ui.files.start_screen import StartScreen
from player.ui.files.whereabouts import Finding, Presence, Whereabouts

_NOTICE = "looking for a file"
_SLOW_AFTER_MS = 400
_TOPICS_KEPT_FOR_A_FILE = "zooms", "comparisons"


class RecentFiles:
    """The list of recent files. `chosen` is emitted with the request to open one.

    A file that is not found stays on the list until the user locates or removes it.
    """

    def __init__(
        self, window: QWidget, settings: Settings, start_screen: StartScreen, notices: Notices, actions: Actions
    ) -> None:
        self.chosen: Notifier[Request] = Notifier()
        self._window = window
        self._settings = settings
        self._rows = start_screen.recent
        self._notices = notices
        self._actions = actions
        self._entries: dict[Path, QAction] = {}
        self._awaited: dict[Path, Callable[[Path, Finding], None]] = {}
        """The file that the user is waiting for, if any, with what to do once it has been looked for."""
        self._slow = QTimer(window, singleShot=True, interval=_SLOW_AFTER_MS)
        self._slow.timeout.connect(self._say_it_is_slow)
        self._whereabouts = Whereabouts(window)
        self._whereabouts.found.connect(self._take_finding)
        self._rows.chosen.connect(self._choose)
        self._rows.locate_asked.connect(lambda path: self._look_then(path, self._locate))
        self._rows.remove_asked.connect(self.remove)
        start_screen.came_into_view.connect(self._look_for_all)
        actions.submenus["recent"].aboutToShow.connect(self._look_for_all)
        self._list()

    @property
    def folder(self) -> Path | None:
        """The folder of the latest file that is known to be there. A dialog would hang on a folder out of reach."""
        return next((path.parent for path in self._entries if self._whereabouts.is_there(path)), None)

    def add(self, path: Path) -> None:
        """Puts a file that was just opened or saved at the top of the list, unless it is the demo."""
        if path != DEMO:
            self._whereabouts.note_there(path)
            self._settings.add_recent_file(path)
            self._list()

    def remove(self, path: Path) -> None:
        """Takes a file off the list. The file itself is not touched."""
        if path in self._awaited:
            self.stop_waiting()
        self._settings.set("recent", [str(one) for one in self._settings.recent_files() if one != path])
        self._list()

    def stop_waiting(self) -> None:
        """Gives up the file that the user chose, so that it does not open when its drive answers at last."""
        self._awaited = {}
        self._slow.stop()
        self._notices.withdraw(_NOTICE)

    def _list(self) -> None:
        """Shows the list in the menu and on the start screen."""
        paths = self._settings.recent_files()
        menu = self._actions.submenus["recent"]
        menu.clear()
        self._entries = {path: menu.addAction("", partial(self._choose, path)) for path in paths}
        self._rows.set_paths(paths)
        self._actions.context.set_recent_files(len(paths))
        for path in paths:
            self._show_presence(path)

    def _show_presence(self, path: Path) -> None:
        """Shows in the menu and on the start screen whether a listed file was found."""
        is_missing = self._whereabouts.is_missing(path)
        text = "{name} — not found…" if is_missing else "{name} — {folder}"
        self._entries[path].setText(menu_text(text.format(name=path.name, folder=path.parent.name)))
        self._rows.set_missing(path, is_missing)

    def _look_for_all(self) -> None:
        for path in self._entries:
            self._whereabouts.look(path)

    def _choose(self, path: Path) -> None:
        self._look_then(path, self._open_or_ask)

    def _look_then(self, path: Path, then: Callable[[Path, Finding], None]) -> None:
        """Looks for a file afresh, since its drive may have come or gone, and then calls `then`."""
        self.stop_waiting()
        self._awaited = {path: then}
        self._slow.start()
        self._whereabouts.look(path)

    def _say_it_is_slow(self) -> None:
        for path in self._awaited:
            text = f"Looking for {path.name}. Its drive or network folder is slow to answer."
            self._notices.post(_NOTICE, text, ("Cancel", self.stop_waiting), closable=False)

    def _take_finding(self, path: Path, finding: Finding) -> None:
        if path in self._entries:
            self._show_presence(path)
        if then := self._awaited.get(path):
            self.stop_waiting()
            then(path, finding)

    def _open_or_ask(self, path: Path, finding: Finding) -> None:
        """Opens a file that is there, or else says why it may be missing and asks what to do."""
        locate = "Locate…", partial(self._locate, path, finding)
        remove = "Remove from the list", partial(self.remove, path)
        if finding.presence is Presence.THERE:
            self.chosen.emit(Request(path))
        elif finding.presence is Presence.GONE:
            question = f"{path.name} is no longer in {path.parent}. It may have been moved or renamed."
            ask(self._window, question, locate, remove)
        else:
            question = (
                f"{path.name} was in {path.parent}, which cannot be reached.\n\n"
                "If that folder is on a drive or a network, connect it and try again. If it has moved, locate the file."
            )
            ask(self._window, question, locate, ("Try again", partial(self._choose, path)), remove)

    def _locate(self, path: Path, finding: Finding) -> None:
        """Asks where a file is now, beginning as near as possible to where it was."""
        kinds = file_filter(Use.SCORE, Use.PAGES, Use.RECORDING)
        choose_file(self._window, f"Locate {path.name}", finding.nearest_folder, kinds, partial(self._follow, path))

    def _follow(self, old: Path, new: Path) -> None:
        """Opens a located file with the settings that it had. Its old entry goes only once it has opened."""
        for topic in _TOPICS_KEPT_FOR_A_FILE:
            if values := self._settings.recall(topic, old):
                self._settings.remember(topic, new, values | self._settings.recall(topic, new))
        self.chosen.emit(Request(new, moved_from=old))
