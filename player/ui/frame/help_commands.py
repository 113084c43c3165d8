"""The Help menu."""

import sys

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from player.base import cache
from player.base.log import diagnostics
from player.base.version import VERSION
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.commands import Actions
from player.ui.common.dialogs import FormDialog, KeysDialog, ask
from player.ui.common.widgets import Label
from player.ui.frame.command_search import CommandSearch
from player.ui.frame.manual import ManualDialog

_SOURCE_LICENCE = "Free software under the MIT licence."
_BUNDLE_LICENCE = (
    "This application is distributed under the GNU General Public License, version 3,\n"
    "and comes with no warranty. mei-player's own source is under the MIT licence.\n"
    "See COPYING and THIRD-PARTY-NOTICES.txt, which came with it."
)


class AboutDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About mei-player")
        self.licence = Label(_BUNDLE_LICENCE if getattr(sys, "frozen", False) else _SOURCE_LICENCE)
        self.form.addRow(Label(f"mei-player {VERSION}", "heading", 1.4))
        self.form.addRow(Label("Listen to music with its score."))
        self.form.addRow(self.licence)
        self.form.addRow(Label("Built on Verovio, Qt, PortAudio, libsndfile and FFmpeg.", "muted"))
        self.add_buttons()


class HelpCommands(QObject):
    """The commands for the search, the manual, the list of keys, diagnostics, the cache and the About box."""

    def __init__(self, window: QWidget, session: Session, actions: Actions) -> None:
        super().__init__(window)
        self._window = window
        self._session = session
        self._background = Background(self)
        actions.bind(
            {
                "find_command": lambda: CommandSearch(window, actions).open(),
                "manual": lambda: ManualDialog(window).show(),
                "keys": lambda: KeysDialog(window).show(),
                "diagnostics": self._copy_diagnostics,
                "empty_cache": lambda: self._background.run(cache.size_bytes, self._ask_to_empty),
                "about": lambda: AboutDialog(window).open(),
            }
        )

    def _copy_diagnostics(self) -> None:
        """Copies a report for fault finding to the clipboard, with the screens and the sound device."""
        engine = self._session.engine
        screens = (
            f"{s.size().width()}×{s.size().height()} at {s.devicePixelRatio():g}" for s in QGuiApplication.screens()
        )
        text = diagnostics(
            f"Screens ({QGuiApplication.platformName()}): {', '.join(screens)}",
            f"Sound: {engine.device_fault or engine.device or 'the default device'}; dropouts: {engine.dropouts}",
        )
        QGuiApplication.clipboard().setText(text)
        self._session.notice.emit("done", "Diagnostics were copied, to paste into a message. They name recent files.")

    def _ask_to_empty(self, size_bytes: int) -> None:
        """Asks whether to empty the cache, which holds `size_bytes`, or says that it is empty already."""
        if not size_bytes:
            self._session.notice.emit("done", "The cache is empty.")
            return
        question = (
            f"The cache holds {max(size_bytes / 1e6, 1):,.0f} MB of downloaded recordings and unpacked zip files. "
            "Empty it?\n\nYour own files are not touched, and what the open file needs is kept. "
            "Online recordings will have to be downloaded again."
        )
        ask(self._window, question, ("Empty the cache", self._empty))

    def _empty(self) -> None:
        """Empties the cache in the background, except for what the open file needs."""
        edition = self._session.edition
        in_use = edition.files.cached_paths() if edition else []
        self._background.run(
            lambda: cache.trim(in_use, limit_bytes=0),
            lambda _: self._session.notice.emit("done", "The cache was emptied."),
        )
